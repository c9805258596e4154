import type { Quad, Term } from '@rdfjs/types'
import type { Path, Selection, Sort } from '../model/query.js'

/** One named graph: the unit of reading, writing and revision. */
export interface StoredResource {
  readonly iri: string
  readonly quads: readonly Quad[]
  /** Letters, digits, `_` and `-`. Differs whenever the quads do. */
  readonly revision: string
}

export interface Backlink {
  readonly subject: string
  readonly property: string
}

export interface MemberQuery extends Selection {
  /** Ties go by IRI. */
  readonly order: readonly Sort[]
  readonly offset: number
  readonly limit: number
}

export interface Members {
  readonly iris: readonly string[]
  readonly total: number
}

export interface Change {
  readonly iri: string
  /** The resource's whole new content. No quads delete it. */
  readonly quads: readonly Quad[]
  /** The revision that it must have; `null` where it must not exist; absent for either. */
  readonly expected?: string | null
}

/** What must hold, when a commit happens, of the resources that it does not change. */
export type Guard =
  | { readonly is: 'stored'; readonly iri: string }
  | {
      /** No resource of these types has this value. */
      readonly is: 'unused'
      readonly types: readonly string[]
      readonly path: Path
      readonly value: Term
    }

/** The new revision of each resource that was put, or `'conflict'` with nothing changed. */
export type CommitResult = ReadonlyMap<string, string> | 'conflict'

/** Implement this to serve data from somewhere else. */
export interface ResourceStore {
  /** Where true, the built-in writes are not offered. */
  readonly readOnly?: boolean
  /** The resources that exist, by IRI. */
  read(iris: readonly string[]): Promise<ReadonlyMap<string, StoredResource>>
  /** What the store can do beyond these four methods. */
  readonly capabilities?: StoreCapabilities
  /** The resources that link to `iri` by one of the properties, from their own graph. */
  linksTo(iri: string, properties: readonly string[]): Promise<readonly Backlink[]>
  members(query: MemberQuery): Promise<Members>
  /** Makes every change or none. Revisions and guards are checked as part of it. */
  commit(changes: readonly Change[], guards?: readonly Guard[]): Promise<CommitResult>
}

/** One resource that a commit has changed. No quads mean that it was not, or is not, there. */
export interface ChangedResource {
  readonly iri: string
  readonly before: readonly Quad[]
  readonly after: readonly Quad[]
}

/** Hears of a commit before its writer does, and of a large one in several parts. It must not throw. */
export type Watcher = (touched: readonly ChangedResource[], hasMore?: boolean) => void

/** What a store may do beyond the four methods. Boxturtle makes up for each that is missing, or does without. */
export interface StoreCapabilities {
  /** Whether `members` takes a sort with an empty path, which goes by IRI. */
  readonly sortsByIri?: boolean
  /** As `read`, but resolves to undefined as soon as the resources pass about so many bytes. It bounds the memory of a page. */
  readAtMost?(
    iris: readonly string[],
    bytes: number,
  ): Promise<ReadonlyMap<string, StoredResource> | undefined>
  /** Returns the same store, whose reads stop when the signal aborts. A GET uses it for a client that leaves. */
  withSignal?(signal: AbortSignal): ResourceStore
  /** Tells a watcher of each commit, before the commit resolves. Returns a function that stops that. */
  watch?(watcher: Watcher): () => void
  /** Whether nothing changes the data without `watch` telling of it. Only then are responses cached. */
  readonly seesEveryWrite?: boolean
  /** Lasting storage for the notes of what descriptions have hidden. Without it, a removed field's values are served. */
  readonly notes?: NoteStorage
  /** @internal Returns the same data as seen from another base, for a store that keeps IRIs in relative form. */
  atBase?(base: string): ResourceStore
  /** @internal Makes this the store's base unless it has one. Resolves to a warning if its data does not suit that base. */
  adoptBase?(base: string): Promise<string | undefined>
}

/** A set of short texts that a store keeps beside its resources. */
export interface NoteStorage {
  list(): Promise<string[]>
  update(added: readonly string[], removed: readonly string[]): Promise<void>
}
