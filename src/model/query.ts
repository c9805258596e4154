import type { Term } from '@rdfjs/types'

/** Properties to follow from a resource, through nodes of its own graph. */
export type Path = readonly string[]

export type TextMatch = 'partial' | 'start' | 'end' | 'wordStart'

export interface Bound {
  readonly value: Term
  readonly inclusive: boolean
}

/**
 * A test of one resource, met where any value on the path meets it. Numbers, dates and booleans
 * compare by value, and strings without their language. `like` ignores case.
 */
export type Condition =
  | { readonly is: 'all' | 'any'; readonly of: readonly Condition[] }
  | { readonly is: 'not'; readonly of: Condition }
  | { readonly is: 'among'; readonly iris: readonly string[] }
  | { readonly is: 'present'; readonly path: Path }
  | { readonly is: 'equal'; readonly path: Path; readonly values: readonly Term[] }
  | { readonly is: 'within'; readonly path: Path; readonly min?: Bound; readonly max?: Bound }
  | { readonly is: 'like'; readonly path: Path; readonly match: TextMatch; readonly text: string }
  | { readonly is: 'linking'; readonly path: Path; readonly to: Selection }
  | { readonly is: 'linkedBy'; readonly property: string; readonly from: Selection }

/** The resources that have one of the types (with none: any type) and meet every condition. */
export interface Selection {
  readonly types: readonly string[]
  readonly where: readonly Condition[]
}

/** Of several values, the one that comes first counts. Resources with none come last. */
export interface Sort {
  readonly path: Path
  readonly descending: boolean
}

export type Pairs = readonly (readonly [name: string, value: string])[]

type FilterValue = string | number | boolean
/** A query as an object: `{ 'price[lt]': 10, genre: ['science', 'history'] }`. */
export type Filters = Readonly<Record<string, FilterValue | readonly FilterValue[]>>

/** The keys to show, each with the keys to show of its values, where not all. */
export type SelectedKeys = Map<string, SelectedKeys | undefined>

export interface Query {
  readonly where: readonly Condition[]
  readonly order: readonly Sort[]
  readonly page: number
  readonly pageSize: number
  readonly selectedKeys: SelectedKeys | undefined
}
