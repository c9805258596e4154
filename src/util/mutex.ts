// Runs asynchronous tasks one at a time.

/** Runs tasks one after another, in the order given. */
export class Mutex {
  #last: Promise<unknown> = Promise.resolve()

  runExclusive<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.#last.then(task)
    this.#last = result.catch(() => undefined)
    return result
  }

  /** Resolves once the tasks given so far have ended. */
  async idle(): Promise<void> {
    await this.#last
  }
}
