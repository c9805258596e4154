// Tells watchers of commits.

import type {
  Change,
  ChangedResource,
  CommitResult,
  Guard,
  ResourceStore,
  StoreCapabilities,
  StoredResource,
  Watcher,
} from './contract.js'
import { StoreWrapper } from './store-wrapper.js'

export class Watchers {
  readonly #all = new Set<Watcher>()

  get any(): boolean {
    return this.#all.size > 0
  }

  add(watcher: Watcher): () => void {
    this.#all.add(watcher)
    return () => void this.#all.delete(watcher)
  }

  notify(touched: readonly ChangedResource[], hasMore = false): void {
    for (const watcher of this.#all) watcher(touched, hasMore)
  }

  /**
   * Runs a commit and tells the watchers of it. It reads the old state first, for stores whose
   * commit does not see that.
   */
  async around(
    store: ResourceStore,
    changes: readonly Change[],
    commit: () => Promise<CommitResult>,
    known: ReadonlyMap<string, StoredResource> = new Map(),
  ): Promise<CommitResult> {
    if (!this.any) return commit()
    // One that must not exist has no old state.
    const unknown = changes.filter(({ iri, expected }) => expected !== null && !known.has(iri))
    const old = new Map([...known, ...(await store.read(unknown.map(({ iri }) => iri)))])
    const result = await commit()
    if (result !== 'conflict')
      this.notify(
        changes.map(({ iri, quads }) => ({ iri, before: old.get(iri)?.quads ?? [], after: quads })),
      )
    return result
  }
}

/**
 * Returns a store that has the `watch` capability. For one that lacks it, only the commits made
 * through the result are seen.
 */
export function watchable(store: ResourceStore): ResourceStore {
  return store.capabilities?.watch ? store : new WatchedStore(store, new Watchers())
}

class WatchedStore extends StoreWrapper {
  constructor(
    store: ResourceStore,
    private readonly watchers: Watchers,
  ) {
    super(store)
  }

  override get capabilities(): StoreCapabilities {
    const own = this.store.capabilities
    return {
      ...super.capabilities,
      notes: own?.notes,
      watch: (watcher) => this.watchers.add(watcher),
      withSignal:
        own?.withSignal &&
        ((signal) => new WatchedStore(own.withSignal?.(signal) ?? this.store, this.watchers)),
    }
  }

  override commit(changes: readonly Change[], guards?: readonly Guard[]): Promise<CommitResult> {
    return this.watchers.around(this.store, changes, () => this.store.commit(changes, guards))
  }
}
