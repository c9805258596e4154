const SLICE_MS = 20
/** So many light steps take well under a slice. */
const STEPS = 500

let lastTurn = 0
let nextTurn: Promise<void> | undefined

/**
 * Lets other requests run, unless they could a moment ago. Long work awaits this between its steps:
 * awaiting any other settled promise lets nobody else in.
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

/** Gives a long list in pieces, with pauses between them. */
export async function* inPieces<Item>(items: readonly Item[], size = STEPS): AsyncIterable<Item[]> {
  for (let at = 0; at < items.length; at += size) {
    if (at > 0) await pause()
    yield items.slice(at, at + size)
  }
}

/** The items of a long list as promises that settle in turn, with pauses, for a consumer that cannot pause itself. */
export function staggered<Item>(items: Item[]): (Item | Promise<Item>)[] {
  if (items.length <= STEPS / 5) return items
  let turn: Promise<void> = Promise.resolve()
  return items.map((item) => (turn = turn.then(pause)).then(() => item))
}
