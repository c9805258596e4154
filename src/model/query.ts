// What is asked of a collection: conditions and sorts as a store gets them, and the fields to show.

import type { Term } from '@rdfjs/types'

/** Properties to follow from a resource, one after another, through the nodes of its own graph. */
export type Path = readonly string[]

/**
 * A step of a path that leads from an RDF list to its items, and from any other value to itself. Only
 * a store that declares `followsLists` gets it.
 */
export const LIST_ITEMS = 'urn:boxturtle:items'

/** Where in a value a text must stand. `wordStart` means at the start or after a space. */
export type TextMatch = 'partial' | 'start' | 'end' | 'wordStart'

/** One end of a range. */
export interface Bound {
  readonly value: Term
  readonly inclusive: boolean
}

/**
 * A test of one resource. One with a path holds if any value on that path passes. Numbers compare
 * by their exact value, booleans by value, dates and date-times by their instant (with no
 * zone, in UTC), and all else as text, by code point and without its language. A range holds only values of its bounds' kind.
 * `like` ignores case. `linking` holds if a value is a resource in `to`, and `linkedBy` if a
 * resource in `from` links here. `StoreCapabilities` has what a store may do beyond this.
 */
export type Condition =
  | { readonly is: 'all' | 'any'; readonly of: readonly Condition[] }
  | { readonly is: 'not'; readonly of: Condition }
  | { readonly is: 'among'; readonly iris: readonly string[] }
  | { readonly is: 'present'; readonly path: Path; readonly alsoOn?: Path }
  | {
      readonly is: 'equal'
      readonly path: Path
      readonly values: readonly Term[]
      /** Whether the path holds only `xsd:string`. Only for a store that declares `matchesTerms`. */
      readonly byTerm?: boolean
    }
  | { readonly is: 'within'; readonly path: Path; readonly min?: Bound; readonly max?: Bound }
  | { readonly is: 'like'; readonly path: Path; readonly match: TextMatch; readonly text: string }
  | { readonly is: 'linking'; readonly path: Path; readonly to: Selection }
  | {
      readonly is: 'linkedBy'
      readonly property: string
      readonly from: Selection
      readonly inList?: boolean
    }

/**
 * The resources that have one of the types and meet every condition. With no types, any resource
 * may match.
 */
export interface Selection {
  readonly types: readonly string[]
  readonly where: readonly Condition[]
}

/**
 * A sort key. Of a resource's several values, the one that sorts first counts. Resources with no
 * value come last in both directions. The order between values of different kinds is the store's own.
 */
export interface Sort {
  readonly path: Path
  readonly descending: boolean
  /** Whether case and accents are ignored. Only for a store that declares `foldsText`. */
  readonly folded?: boolean
  /** The languages whose values count, the best first. Only for one that declares `sortsByLanguage`. */
  readonly languages?: readonly string[]
  /** The datatype that the values are declared to have, as a hint. Only for one that declares `comparesTimes`. */
  readonly datatype?: string
}

/** A URL's query, decoded. */
export type Pairs = readonly (readonly [name: string, value: string])[]

type FilterValue = string | number | boolean
/** A query as an object: `{ 'price[lt]': 10, genre: ['science', 'history'] }`. */
export type Filters = Readonly<Record<string, FilterValue | readonly FilterValue[]>>

/** The keys to show. Each maps to the keys to show of its values, or to undefined for all. */
export type SelectedKeys = Map<string, SelectedKeys | undefined>

/** A collection's query, parsed. */
export interface Query {
  readonly where: readonly Condition[]
  readonly order: readonly Sort[]
  readonly page: number
  readonly pageSize: number
  readonly selectedKeys: SelectedKeys | undefined
}
