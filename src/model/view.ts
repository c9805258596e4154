// What a read hands to a format: a resource or a page, ready to be written.

import type { Assertion, Field, Operation, EffectiveType } from './model.js'
import type { Query } from './query.js'
import type { Resource } from './resource.js'
import type { ResourceNode } from './tree.js'

/** What decides which resources are members of a collection. */
export interface Membership {
  readonly assertions: readonly Assertion[]
  /** The effective type of the asserted types, which every member has. */
  readonly members: EffectiveType
}

/** The members that one query found, by IRI. */
export interface Page {
  readonly membership: Membership
  readonly query: Query
  readonly iris: readonly string[]
  readonly total: number
  readonly operation: Operation | undefined
}

/** A resource, or a page of a collection, as a client sees it. */
export interface View {
  readonly node: ResourceNode
  readonly resource: Resource
  /** The type whose keys the document uses: the resource's or, for a page, the members'. */
  readonly effectiveType: EffectiveType
  /** The first part of its ETag, which names the revisions that it shows. */
  readonly state: string
  /** The other resources that it shows. */
  readonly embedded: ReadonlyMap<string, unknown>
  readonly page?: Page
  /** For a document with more fragment resources than it shows: the URL of the next ones. */
  readonly next?: string
  /** Whether the query asked for some of its fields only. */
  readonly isPartial?: boolean
}

/** Tells which inverse fields a format will not show, so that they need not be looked up. */
export type SkipPredicate = (field: Field, effectiveType: EffectiveType) => boolean
