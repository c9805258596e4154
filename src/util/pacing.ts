// Splits long work into slices, so that one request does not hold up the event loop.

const SLICE_MS = 20
/** How many light steps run between two pauses. They take well under a slice. */
const STEPS = 500

let lastTurn = 0
let nextTurn: Promise<void> | undefined

/**
 * Yields to the event loop, unless that was done less than a slice ago. Long work awaits this
 * between its steps, since awaiting a settled promise does not let other requests run.
 */
export function pause(): Promise<void> | undefined {
  if (performance.now() - lastTurn < SLICE_MS) return undefined
  // The first immediate may run before the event loop has looked at its sockets again.
  return (nextTurn ??= new Promise((resolve) => {
    setImmediate(() =>
      setImmediate(() => {
        lastTurn = performance.now()
        nextTurn = undefined
        resolve()
      }),
    )
  }))
}

/** As `Array.from`, with pauses where there are many items. */
export async function mapPaced<Item, Result>(
  items: Iterable<Item>,
  map: (item: Item) => Result,
): Promise<Result[]> {
  const results: Result[] = []
  for (const item of items) if (results.push(map(item)) % STEPS === 0) await pause()
  return results
}

/** Yields a long list in pieces, with pauses between them. */
export async function* inPieces<Item>(items: readonly Item[], size = STEPS): AsyncIterable<Item[]> {
  for (let at = 0; at < items.length; at += size) {
    if (at > 0) await pause()
    yield items.slice(at, at + size)
  }
}

/**
 * Returns a long list's items as promises that resolve in turn, with pauses. It is for consumers
 * that cannot pause themselves, such as GraphQL's executor.
 */
export function staggered<Item>(items: Item[]): (Item | Promise<Item>)[] {
  if (items.length <= STEPS / 5) return items
  let turn: Promise<void> = Promise.resolve()
  return items.map((item) => (turn = turn.then(pause)).then(() => item))
}
