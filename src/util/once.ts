// Remembers a function's first result.

/** Returns a function that calls `make` the first time, and then returns that same result. */
export function once<Result>(make: () => Result): () => Result {
  let made: { result: Result } | undefined
  return () => (made ??= { result: make() }).result
}
