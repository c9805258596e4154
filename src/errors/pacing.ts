const SLICE_MS = 20

/** When the event loop's present turn first called `pause`. */
let turnBegan: number | undefined

/**
 * Lets other requests run if the present turn of the event loop has lasted a while. Long work
 * awaits this between its steps: awaiting any other settled promise lets nobody else in.
 */
export function pause(): Promise<void> | undefined {
  if (turnBegan === undefined) {
    turnBegan = performance.now()
    setImmediate(() => (turnBegan = undefined))
  } else if (performance.now() - turnBegan > SLICE_MS) {
    return new Promise((resolve) => setImmediate(() => resolve(pause())))
  }
  return undefined
}
