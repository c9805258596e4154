// Reports when each call to a store starts and ends.

import type { Found } from './bounded-read.js'
import type { ResourceStore } from './contract.js'
import { StoreWrapper } from './store-wrapper.js'

type Call = 'read' | 'linksTo' | 'members' | 'commit'
type Outcome = 'ok' | 'error'

/** Calls `start` before each call, and the function that it returns afterwards. */
export class TimedStore extends StoreWrapper {
  constructor(
    store: ResourceStore,
    private readonly start: (call: Call) => (outcome: Outcome) => void,
  ) {
    super(store)
  }

  override read: ResourceStore['read'] = (iris, need) =>
    this.#time('read', () => this.store.read(iris, need))

  override linksTo: ResourceStore['linksTo'] = (iri, properties) =>
    this.#time('linksTo', () => this.store.linksTo(iri, properties))

  override members: ResourceStore['members'] = (query) =>
    this.#time('members', () => this.store.members(query))

  override commit: ResourceStore['commit'] = (changes, guards) =>
    this.#time('commit', () => this.store.commit(changes, guards))

  protected override readAtMost(
    iris: readonly string[],
    bytes: number,
  ): Promise<Found | undefined> {
    return this.#time('read', () => super.readAtMost(iris, bytes))
  }

  async #time<Result>(call: Call, work: () => Promise<Result>): Promise<Result> {
    const stop = this.start(call)
    try {
      const result = await work()
      stop('ok')
      return result
    } catch (error) {
      stop('error')
      throw error
    }
  }
}
