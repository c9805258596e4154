// Compiles store conditions into filters on an index table.

import type { Condition, Selection, TextMatch } from '../../model/query.js'
import { valueKey } from '../../rdf/datatypes/literal-values.js'
import { fold } from '../../util/folding.js'
import { linkPathOf } from '../conditions.js'
import { specsOfTest } from './column-keys.js'
import { keysOf, type Column, type Row, type Table } from './index-table.js'

/** A condition, ready to run on one table. */
export interface Filter {
  readonly test: (row: Row) => boolean
  /** The matching rows, if they are known without testing every row. */
  readonly matches?: Matches
  /** Set if the filter asks for one value in a column where no row has several. */
  readonly only?: { readonly column: Column; readonly key: string }
}

export interface Matches {
  readonly count: number
  rows(): Row[]
}

/** Keys from `from` up to, but not including, `to`. */
type Span = readonly [from: string, to: string]

/**
 * The filter that every row passes. Access rules yield many such conditions, which must not cost a
 * scan.
 */
export const EVERY_ROW: Filter = { test: () => true }

export type TableLookup = (types: readonly string[]) => Table

function selectRows(selection: Selection, tableOf: TableLookup): Row[] {
  const table = tableOf(selection.types)
  const filter = compileFilter({ is: 'all', of: selection.where }, table, tableOf)
  return matchesOf(filter, table).rows()
}

export function matchesOf(filter: Filter, table: Table): Matches {
  return filter.matches ?? listed([...table.rows.values()].filter(filter.test))
}

export function compileFilter(condition: Condition, table: Table, tableOf: TableLookup): Filter {
  const compile = (part: Condition): Filter => compileFilter(part, table, tableOf)
  switch (condition.is) {
    case 'all':
      return allOf(condition.of.map(compile))
    case 'any':
      return anyOf(condition.of.map(compile))
    case 'not': {
      const { test, matches } = compile(condition.of)
      return matches?.count === 0 ? EVERY_ROW : { test: (row) => !test(row) }
    }
    case 'among':
      return among(table, condition.iris)
    case 'linkedBy': {
      const { slot } = tableOf(condition.from.types).column({ path: linkPathOf(condition) })
      const keys = selectRows(condition.from, tableOf).flatMap((row) => keysOf(row.cells[slot]))
      const iris = keys.filter((key) => key.startsWith('i')).map((key) => key.slice(1))
      return among(table, iris)
    }
  }
  const [column, other] = specsOfTest(condition).map((spec) => table.column(spec)) as [
    Column,
    Column?,
  ]
  switch (condition.is) {
    case 'present':
      if (!other) return { test: (row) => row.cells[column.slot] !== undefined }
      return {
        test: ({ cells }) =>
          keysOf(cells[column.slot]).some((key) => keysOf(cells[other.slot]).includes(key)),
      }
    case 'equal':
      return oneOf(table, column, condition.values.map(valueKey))
    case 'linking': {
      const keys = selectRows(condition.to, tableOf).map((row) => `i${row.iri}`)
      return oneOf(table, column, keys)
    }
    case 'within': {
      const [from, to] = spanOf(condition)
      const test = someKey(column, (key) => key >= from && key < to)
      return { test, matches: inSpans(table, column, [[from, to]]) }
    }
    case 'like': {
      const matches = TEXT_MATCHES[condition.match]
      const text = fold(condition.text)
      return { test: someKey(column, (key) => key[0] === 's' && matches(key.slice(1), text)) }
    }
  }
}

const TEXT_MATCHES: Record<TextMatch, (value: string, text: string) => boolean> = {
  partial: (value, text) => value.includes(text),
  start: (value, text) => value.startsWith(text),
  end: (value, text) => value.endsWith(text),
  wordStart: (value, text) => {
    for (let at = value.indexOf(text); at !== -1; at = value.indexOf(text, at + 1))
      if (!/[\p{L}\p{N}\p{M}]$/u.test(value.slice(Math.max(0, at - 2), at))) return true
    return false
  },
}

const justAfter = (key: string): string => `${key}\0`

/**
 * Returns the keys that a range covers. An open end stops where the other end's kind of value does,
 * so no string is greater than 5.
 */
function spanOf({ min, max }: Condition & { is: 'within' }): Span {
  const [low, high] = [min, max].map((bound) => bound && valueKey(bound.value))
  const kind = (low ?? high ?? '').slice(0, 1)
  return [
    low === undefined ? kind : min?.inclusive ? low : justAfter(low),
    high === undefined ? `${kind}\uffff` : max?.inclusive ? justAfter(high) : high,
  ]
}

function allOf(given: Filter[]): Filter {
  const filters = given.filter((filter) => filter !== EVERY_ROW)
  if (filters.length < 2) return filters[0] ?? EVERY_ROW
  const test = (row: Row): boolean => filters.every((filter) => filter.test(row))
  const [fewest] = filters.flatMap(({ matches }) => matches ?? []).sort((a, b) => a.count - b.count)
  return { test, matches: fewest && listed(fewest.rows().filter(test)) }
}

function anyOf(filters: Filter[]): Filter {
  if (filters.includes(EVERY_ROW)) return EVERY_ROW
  const [only] = filters
  if (only && filters.length === 1) return only
  const test = (row: Row): boolean => filters.some((filter) => filter.test(row))
  if (!filters.every(({ matches }) => matches)) return { test }
  const rows = new Set(filters.flatMap(({ matches }) => matches?.rows() ?? []))
  return { test, matches: listed([...rows]) }
}

function among(table: Table, iris: readonly string[]): Filter {
  const rows = new Set(iris.flatMap((iri) => table.rows.get(iri) ?? []))
  return { test: (row) => rows.has(row), matches: listed([...rows]) }
}

function oneOf(table: Table, column: Column, keys: string[]): Filter {
  const wanted = new Set(keys)
  const spans = [...wanted].map((key): Span => [key, justAfter(key)])
  const test = someKey(column, (key) => wanted.has(key))
  const [key] = wanted.size === 1 && !column.repeats ? wanted : []
  return {
    test,
    matches: inSpans(table, column, spans, wanted.size === 1),
    only: key === undefined ? undefined : { column, key },
  }
}

function someKey({ slot }: Column, test: (key: string) => boolean): Filter['test'] {
  return ({ cells }) => {
    const cell = cells[slot]
    return typeof cell === 'string' ? test(cell) : (cell?.some(test) ?? false)
  }
}

/**
 * Returns the rows with a key in some spans. They are counted by binary search, unless a row could
 * appear twice.
 */
function inSpans(table: Table, column: Column, spans: Span[], oneKey = false): Matches {
  const entries = table.entries(column)
  const seek = (key: string): number => entries.seek((entry) => entry.key < key)
  const ranges = spans.map(([from, to]) => [seek(from), seek(to)] as const)
  const rows = (): Row[] =>
    ranges.flatMap(([start, end]) => entries.items.slice(start, end).map(({ row }) => row))
  if (column.repeats && !oneKey) return listed([...new Set(rows())])
  return { count: ranges.reduce((sum, [start, end]) => sum + Math.max(0, end - start), 0), rows }
}

function listed(rows: Row[]): Matches {
  return { count: rows.length, rows: () => rows }
}
