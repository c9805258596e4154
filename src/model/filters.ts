// The one table of filters: which fields each `box:filter` fits, and which query parameters it
// adds. `hydra:search`, OpenAPI, GraphQL and the explorer all derive their parameters from it.

import { datatypeOf } from '../rdf/datatypes/table.js'
import type { TextMatch } from './query.js'

/** The local name of a value of `box:filter`. */
export type FilterKind =
  'Exact' | 'Partial' | 'Start' | 'End' | 'WordStart' | 'Range' | 'Exists' | 'Text'

const COMPARISONS = ['gt', 'gte', 'lt', 'lte', 'ne', 'between'] as const
const DATE_COMPARISONS = ['before', 'after', 'strictly_before', 'strictly_after'] as const

/**
 * What a filter's parameter tests. `operations/query/filter-conditions.ts` turns each into a store
 * condition.
 */
export type FilterTest =
  'equal' | 'exists' | TextMatch | (typeof COMPARISONS)[number] | (typeof DATE_COMPARISONS)[number]

/** The part of a field that decides which filters fit it. */
interface FieldValues {
  readonly isIri: boolean
  readonly datatype: string | undefined
  readonly branches: readonly { readonly datatype: string | undefined; readonly isIri: boolean }[]
}

/** What one value of `box:filter` means. */
export interface FilterTraits {
  readonly fits: (field: FieldValues) => boolean
  /** Returns the parameters that it adds for a field's key. */
  readonly parameters: (
    key: string,
    field: FieldValues,
  ) => (readonly [name: string, test: FilterTest])[]
  /** Whether it defines what `?key=` means. A field can have only one such filter. */
  readonly ownsKey?: boolean
  /** Whether `?q=` searches the field. */
  readonly isSearched?: boolean
  /** Whether trusted code may use it without its being declared. */
  readonly isOpenToCode?: boolean
}

/** Whether it declares links outright. One whose `sh:or` has only links may have any filter. */
const isLink = ({ isIri, branches }: FieldValues): boolean => isIri && branches.length === 0

const isText = (field: FieldValues): boolean =>
  !isLink(field) && datatypeOf(field.datatype).isTextual === true

const holdsTimes = (field: FieldValues): boolean =>
  [field, ...field.branches].some(({ datatype }) =>
    ['instant', 'time'].includes(datatypeOf(datatype).group),
  )

const textMatch = (match: TextMatch): FilterTraits => ({
  fits: isText,
  parameters: (key) => [[key, match]],
  ownsKey: true,
})

/** The filters, in the order in which documents list their parameters. */
export const FILTERS: Readonly<Record<FilterKind, FilterTraits>> = {
  Exact: {
    fits: () => true,
    parameters: (key) => [[key, 'equal']],
    ownsKey: true,
    isOpenToCode: true,
  },
  Partial: textMatch('partial'),
  Start: textMatch('start'),
  End: textMatch('end'),
  WordStart: textMatch('wordStart'),
  Range: {
    fits: (field) => !isLink(field),
    parameters: (key, field) => [
      [key, 'equal'],
      ...[...(holdsTimes(field) ? DATE_COMPARISONS : []), ...COMPARISONS].map(
        (test) => [`${key}[${test}]`, test] as const,
      ),
    ],
    isOpenToCode: true,
  },
  Exists: {
    fits: () => true,
    parameters: (key) => [[`exists[${key}]`, 'exists']],
    isOpenToCode: true,
  },
  Text: { fits: isText, parameters: () => [], isSearched: true },
}

/** The keys of `FILTERS`, in order. */
export const FILTER_KINDS = Object.keys(FILTERS) as readonly FilterKind[]

/**
 * What a parameter takes: `values` of the field, any of which may match; one `value` of the field;
 * an `interval` such as `5..50`; a `boolean`; or the `direction` of a sort.
 */
export type Operand = 'values' | 'value' | 'interval' | 'boolean' | 'direction'

/** The operand of each test, and of a sort. */
// prettier-ignore
export const OPERANDS: Readonly<Record<FilterTest | 'order', Operand>> = {
  equal: 'values', partial: 'values', start: 'values', end: 'values', wordStart: 'values',
  gt: 'value', gte: 'value', lt: 'value', lte: 'value', ne: 'value', between: 'interval',
  before: 'value', after: 'value', strictly_before: 'value', strictly_after: 'value',
  exists: 'boolean', order: 'direction',
}
