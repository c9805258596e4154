import type { Quad } from '@rdfjs/types'
import { readAtMost } from './bounded-read.js'
import type { Change, CommitResult, ResourceStore } from './contract.js'

/** One resource that a commit has changed. No quads mean that it was not, or is not, there. */
export interface ChangedResource {
  readonly iri: string
  readonly before: readonly Quad[]
  readonly after: readonly Quad[]
}

/** Hears of a commit before its writer does, and of a large one in several parts. It must not throw. */
export type Watcher = (touched: readonly ChangedResource[], hasMore?: boolean) => void

export interface WatchableStore extends ResourceStore {
  /** Gives the way to stop. */
  watch(watcher: Watcher): () => void
}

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

  /** For a store whose commit does not see the old state: it is read first, if anyone is watching. */
  async around(
    store: ResourceStore,
    changes: readonly Change[],
    commit: () => Promise<CommitResult>,
  ): Promise<CommitResult> {
    if (!this.any) return commit()
    const old = await store.read(changes.map(({ iri }) => iri))
    const result = await commit()
    if (result !== 'conflict')
      this.notify(
        changes.map(({ iri, quads }) => ({ iri, before: old.get(iri)?.quads ?? [], after: quads })),
      )
    return result
  }
}

/** Someone else's store, of which only the commits made here can be watched. */
export function watchable(store: ResourceStore): WatchableStore {
  const watchers = new Watchers()
  return {
    readOnly: store.readOnly,
    sortsByIri: store.sortsByIri,
    read: (iris) => store.read(iris),
    readAtMost: (iris, bytes) => readAtMost(store, iris, bytes),
    linksTo: (iri, properties) => store.linksTo(iri, properties),
    members: (query) => store.members(query),
    commit: (changes, guards) =>
      watchers.around(store, changes, () => store.commit(changes, guards)),
    watch: (watcher) => watchers.add(watcher),
  }
}
