/** Runs tasks one after another, in the order given. */
export class Mutex {
  #last: Promise<unknown> = Promise.resolve()

  runExclusive<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.#last.then(task)
    this.#last = result.catch(() => undefined)
    return result
  }

  /** Settles once the tasks given so far have. */
  async idle(): Promise<void> {
    await this.#last
  }
}
