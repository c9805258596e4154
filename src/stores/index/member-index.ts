// Answers member queries from in-memory tables, for the embedded store and RDF/JS Stores.

import type { Quad } from '@rdfjs/types'
import type { Condition, Path, Selection } from '../../model/query.js'
import { linkPathOf, propertiesOn } from '../conditions.js'
import type { MemberQuery, Members } from '../contract.js'
import { specOfSort, specsOfTest, type ColumnSpec } from './column-keys.js'
import { Table, type Row } from './index-table.js'
import {
  compileFilter,
  EVERY_ROW,
  matchesOf,
  type Filter,
  type TableLookup,
} from './row-filters.js'

/** Where an index gets its contents. It must not change while it is being read. */
export interface IndexSource {
  /** The resources of one of the types; with no types, all of them. */
  resources(types: readonly string[]): Promise<Iterable<string>>
  /** Batches of resources, each with all its triples that use one of the properties. */
  triples(properties: Path): AsyncIterable<Iterable<[string, Quad[]]>>
}

interface Need {
  readonly types: readonly string[]
  readonly column?: ColumnSpec
}

const nameOf = (types: readonly string[]): string => types.toSorted().join(' ')

/**
 * An index of only the types and paths that have been asked for. Call `load` before `answer` unless
 * `covers` is true.
 */
export class MemberIndex {
  readonly #tables = new Map<string, Table>()

  constructor(private readonly source: IndexSource) {}

  covers(query: MemberQuery): boolean {
    return needsOf(query).every(({ types, column }) => {
      const table = this.#tables.get(nameOf(types))
      return table && (!column || table.hasColumn(column))
    })
  }

  async load(query: MemberQuery): Promise<void> {
    for (const { types, column } of needsOf(query)) {
      const name = nameOf(types)
      const table = this.#tables.get(name) ?? new Table(types, await this.source.resources(types))
      this.#tables.set(name, table)
      if (column && !table.hasColumn(column))
        await table.addColumn(column, this.source.triples(propertiesOn(column.path)))
    }
  }

  update(changed: ReadonlyMap<string, { readonly quads: readonly Quad[] }>): void {
    for (const table of this.#tables.values()) table.update(changed)
  }

  answer({ types, where, order, offset, limit }: MemberQuery): Members {
    const table = this.#tableOf(types)
    const page = (rows: readonly Row[], total: number, skip = offset): Members => ({
      iris: rows.slice(skip, skip + limit).map((row) => row.iri),
      total,
    })

    const filter = compileFilter({ is: 'all', of: where }, table, this.#tableOf)
    if (filter === EVERY_ROW) return page(table.ordered(order).items, table.rows.size)
    const matches = matchesOf(filter, table)
    const { count } = matches
    if (offset >= count || limit === 0) return page([], count)

    // Sort the matches if they are few. If they are many, walking the table's sorted order until
    // the page is full is quicker.
    const end = Math.min(offset + limit, count)
    const stepsToWalk = (Math.min(end, count - offset) * table.rows.size) / count
    if (count * Math.log2(count) < stepsToWalk) {
      return page(matches.rows().sort(table.comparer(order)), count)
    }
    if (filter.only) {
      // In an order that starts with the filter's column, the matches stand together and are sorted
      // already.
      const { column, key } = filter.only
      const grouped = table.ordered([{ path: column.path, descending: false }, ...order])
      const start = grouped.seek(({ cells }) => (cells[column.slot] ?? key) < key)
      return page(grouped.items.slice(start + offset, start + end), count, 0)
    }
    const rows = table.ordered(order).items
    return end <= count - offset
      ? page(firstMatches(rows, filter, end, 1), count)
      : page(firstMatches(rows, filter, count - offset, -1).reverse(), count, 0)
  }

  readonly #tableOf: TableLookup = (types) => {
    const table = this.#tables.get(nameOf(types))
    if (!table) throw new Error(`The table ${nameOf(types)} was never loaded.`)
    return table
  }
}

function firstMatches(rows: readonly Row[], filter: Filter, wanted: number, step: 1 | -1): Row[] {
  const found: Row[] = []
  for (let at = step > 0 ? 0 : rows.length - 1; found.length < wanted; at += step) {
    const row = rows[at]
    if (!row) break
    if (filter.test(row)) found.push(row)
  }
  return found
}

function needsOf(query: MemberQuery): Need[] {
  return [
    ...selectionNeeds(query),
    ...query.order.flatMap((sort) =>
      sort.path.length > 0 ? { types: query.types, column: specOfSort(sort) } : [],
    ),
  ]
}

function selectionNeeds({ types, where }: Selection): Need[] {
  const needs = (condition: Condition): Need[] => {
    switch (condition.is) {
      case 'all':
      case 'any':
        return condition.of.flatMap(needs)
      case 'not':
        return needs(condition.of)
      case 'among':
        return []
      case 'linking':
        return [{ types, column: { path: condition.path } }, ...selectionNeeds(condition.to)]
      case 'linkedBy': {
        const { from } = condition
        return [
          { types: from.types, column: { path: linkPathOf(condition) } },
          ...selectionNeeds(from),
        ]
      }
      default:
        return specsOfTest(condition).map((column) => ({ types, column }))
    }
  }
  return [{ types }, ...where.flatMap(needs)]
}
