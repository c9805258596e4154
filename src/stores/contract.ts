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
  /** @internal As `read`, but undefined if that would take more than about so many bytes. */
  readAtMost?(
    iris: readonly string[],
    bytes: number,
  ): Promise<ReadonlyMap<string, StoredResource> | undefined>
  /** @internal Whether a sort with an empty path, which goes by IRI, is understood. */
  readonly sortsByIri?: boolean
  /** The resources that link to `iri` by one of the properties, from their own graph. */
  linksTo(iri: string, properties: readonly string[]): Promise<readonly Backlink[]>
  members(query: MemberQuery): Promise<Members>
  /** Makes every change or none. Revisions and guards are checked as part of it. */
  commit(changes: readonly Change[], guards?: readonly Guard[]): Promise<CommitResult>
}
