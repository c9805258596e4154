import type { Assertion, Field, Operation, EffectiveType } from './model.js'
import type { Query } from './query.js'
import type { Resource } from './resource.js'
import type { ResourceNode } from './tree.js'

/** What makes a resource a member of a collection. */
export interface Membership {
  readonly assertions: readonly Assertion[]
  /** What the asserted types make of every member. */
  readonly members: EffectiveType
}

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
  /** Whose keys it uses: the resource's, or its members'. */
  readonly effectiveType: EffectiveType
  readonly state: string
  /** The other resources that it shows. */
  readonly embedded: ReadonlyMap<string, unknown>
  readonly page?: Page
  /** Whether the query asked for some of its fields only. */
  readonly isPartial?: boolean
}

/** Says which inverse fields a format will not show, so that they are not looked up. */
export type SkipPredicate = (field: Field, effectiveType: EffectiveType) => boolean
