// The base of the stores that stand in front of another and change a part of what it does.

import { readAtMost, type Found } from './bounded-read.js'
import type {
  Backlink,
  Change,
  CommitResult,
  Guard,
  MemberQuery,
  Members,
  Need,
  ResourceStore,
  StoreCapabilities,
} from './contract.js'

/** Passes every call on to another store. A subclass overrides what it changes. */
export abstract class StoreWrapper implements ResourceStore {
  constructor(protected readonly store: ResourceStore) {}

  get readOnly(): boolean | undefined {
    return this.store.readOnly
  }

  /**
   * Only what a request uses. The other capabilities belong to the store that the API is mounted
   * on.
   */
  get capabilities(): StoreCapabilities {
    const { sortsByIri, foldsText, comparesTimes, sortsByLanguage, followsLists, comparesNodes } =
      this.store.capabilities ?? {}
    return {
      sortsByIri,
      foldsText,
      comparesTimes,
      sortsByLanguage,
      followsLists,
      comparesNodes,
      matchesTerms: this.store.capabilities?.matchesTerms,
      fragmentsOf: this.store.capabilities?.fragmentsOf,
      readAtMost: (iris, bytes) => this.readAtMost(iris, bytes),
    }
  }

  read(iris: readonly string[], need?: Need): Promise<Found> {
    return this.store.read(iris, need)
  }

  protected readAtMost(iris: readonly string[], bytes: number): Promise<Found | undefined> {
    return readAtMost(this.store, iris, bytes)
  }

  linksTo(iri: string, properties: readonly string[]): Promise<readonly Backlink[]> {
    return this.store.linksTo(iri, properties)
  }

  members(query: MemberQuery): Promise<Members> {
    return this.store.members(query)
  }

  commit(changes: readonly Change[], guards?: readonly Guard[]): Promise<CommitResult> {
    return this.store.commit(changes, guards)
  }
}
