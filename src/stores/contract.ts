// The contract that every store implements. `boxturtle/testing` has its tests.

import type { Quad, Term } from '@rdfjs/types'
import type { Path, Selection, Sort } from '../model/query.js'

/**
 * A resource as a store holds it: one named graph, which is read, written and versioned as a whole.
 */
export interface StoredResource {
  readonly iri: string
  /** Its triples, with the resource's IRI as their graph. */
  readonly quads: readonly Quad[]
  /** Letters, digits, `_` and `-`. It must differ whenever the quads do. */
  readonly revision: string
  /** @internal Its types, where `quads` is decoded only on first use. */
  readonly types?: readonly string[]
}

/** How much of a resource its reader will use. By default, all. */
export type Need = 'types'

/** A link that some resource has to a given IRI. */
export interface Backlink {
  readonly subject: string
  readonly property: string
}

/** One page of the resources that a selection matches. */
export interface MemberQuery extends Selection {
  /** The sort keys, the most significant first. Ties are broken by ascending IRI. */
  readonly order: readonly Sort[]
  readonly offset: number
  /** The most IRIs to return. It may be 0 or `Infinity`. */
  readonly limit: number
}

/** The answer to a `MemberQuery`: the page's IRIs in order, and the number of all matches. */
export interface Members {
  readonly iris: readonly string[]
  readonly total: number
}

/** One resource's part in a commit. */
export interface Change {
  readonly iri: string
  /** The resource's whole new content. An empty list deletes it. */
  readonly quads: readonly Quad[]
  /**
   * The revision that the resource must have, or `null` if it must not exist. If absent, anything
   * will do.
   */
  readonly expected?: string | null
}

/**
 * A precondition of a commit, about resources that it does not change. `stored` requires that one
 * exists.
 */
export type Guard =
  | { readonly is: 'stored'; readonly iri: string }
  | {
      /** No resource of these types has this value, apart from those that the commit changes. */
      readonly is: 'unused'
      readonly types: readonly string[]
      readonly path: Path
      readonly value: Term
      /** As on `equal`. */
      readonly byTerm?: boolean
    }

/**
 * The new revision of each resource that was put, or `'conflict'` if a revision or a guard failed
 * and nothing was changed.
 */
export type CommitResult = ReadonlyMap<string, string> | 'conflict'

/**
 * What Boxturtle needs of a store. Implement it to serve data from somewhere else. Terms must come
 * back exactly as they were committed, blank node labels included. To fail with a chosen status,
 * throw a `Problem`.
 */
export interface ResourceStore {
  /** Where true, the built-in writes are not offered. */
  readonly readOnly?: boolean
  /**
   * Returns the resources that exist, by IRI. Missing ones are left out. Where `need` is `'types'`,
   * it may leave out all but the `rdf:type` triples of a resource, and give any revision.
   */
  read(iris: readonly string[], need?: Need): Promise<ReadonlyMap<string, StoredResource>>
  /** What the store can do beyond these four methods. */
  readonly capabilities?: StoreCapabilities
  /**
   * Returns the resources that have `iri` as a value of one of the properties. Only their own
   * triples count, not those of their nested nodes.
   */
  linksTo(iri: string, properties: readonly string[]): Promise<readonly Backlink[]>
  /** Returns one page of the resources that match, and their total. */
  members(query: MemberQuery): Promise<Members>
  /**
   * Makes every change or none. Revisions and guards must be checked in the same atomic step, also
   * against other processes.
   */
  commit(changes: readonly Change[], guards?: readonly Guard[]): Promise<CommitResult>
}

/**
 * A resource before and after a commit. An empty list means that it did not, or does not, exist.
 */
export interface ChangedResource {
  readonly iri: string
  readonly before: readonly Quad[]
  readonly after: readonly Quad[]
}

/**
 * Called for each commit before it resolves. A large commit comes in parts, with `hasMore` on all
 * but the last. It must not throw.
 */
export type Watcher = (touched: readonly ChangedResource[], hasMore?: boolean) => void

/**
 * What a store may do beyond the four methods. Boxturtle makes up for each that is missing, or does
 * without.
 */
export interface StoreCapabilities {
  /** Whether `members` takes a sort with an empty path, which goes by IRI. */
  readonly sortsByIri?: boolean
  /**
   * Whether `like`, and a sort with `folded`, ignore accents and Unicode form as well as case. A word
   * then starts after anything but a letter or a digit.
   */
  readonly foldsText?: boolean
  /**
   * Whether times of day and durations compare by value, and years and months as their first day. A
   * month of a duration has 2,629,746 seconds, and the zone of a day, month or year is ignored.
   */
  readonly comparesTimes?: boolean
  /**
   * Whether a sort with `languages` goes by a resource's values in the first of them that it has, or
   * else by all. `de` covers `de-CH` where there is no plain `de`, and '' stands for no tag.
   */
  readonly sortsByLanguage?: boolean
  /**
   * Whether it takes the step `urn:boxturtle:items` in any path, which leads from an RDF list to its
   * items and from any other value to itself, and `linkedBy` with `inList`, which ends in that step.
   */
  readonly followsLists?: boolean
  /** Whether it takes `byTerm`, by which it may look a string up as it is, and miss one with a language. */
  readonly matchesTerms?: boolean
  /** Whether it takes `present` with `alsoOn`, which holds if one node is on both paths. */
  readonly comparesNodes?: boolean
  /**
   * Returns the IRIs of the resources that are this IRI with a fragment. Every GET asks, so it must be
   * cheap where there are none. Without it, a document does not show them.
   */
  readonly fragmentsOf?: (document: string) => Promise<readonly string[]>
  /**
   * As `read`, but resolves to undefined as soon as the resources pass about so many bytes. It
   * bounds the memory of a page.
   */
  readAtMost?(
    iris: readonly string[],
    bytes: number,
  ): Promise<ReadonlyMap<string, StoredResource> | undefined>
  /**
   * Returns the same store, whose reads stop when the signal aborts. A GET uses it for a client
   * that leaves.
   */
  withSignal?(signal: AbortSignal): ResourceStore
  /**
   * Tells a watcher of each commit, before the commit resolves. Returns a function that stops that.
   */
  watch?(watcher: Watcher): () => void
  /**
   * Whether nothing changes the data without `watch` telling of it. Only then are responses cached.
   */
  readonly seesEveryWrite?: boolean
  /**
   * Lasting storage for the notes of what descriptions have hidden. Without it, a removed field's
   * values are served.
   */
  readonly notes?: NoteStorage
  /**
   * @internal Returns the same data as seen from another base, for a store that keeps IRIs in
   * relative form.
   */
  atBase?(base: string): ResourceStore
  /**
   * @internal Makes this the store's base unless it has one. Resolves to a warning if its data does
   * not suit that base.
   */
  adoptBase?(base: string): Promise<string | undefined>
  /** @internal Returns the same data with the IRIs that it has under a store base. */
  atStoreBase?(storeBase: string): Promise<ResourceStore>
}

/** A set of short texts that a store keeps beside its resources. */
export interface NoteStorage {
  list(): Promise<string[]>
  update(added: readonly string[], removed: readonly string[]): Promise<void>
}
