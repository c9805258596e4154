// The in-memory table of some types' resources, with a column for each path that queries use.

import type { Quad } from '@rdfjs/types'
import { LRUCache } from 'lru-cache'
import type { Path, Sort } from '../../model/query.js'
import { valueKey } from '../../rdf/datatypes/literal-values.js'
import { typesOf } from '../../rdf/terms.js'
import { compareText } from '../../util/text.js'
import { valuesAt } from '../conditions.js'
import { SortedList } from './sorted-list.js'

/**
 * The value keys of one resource on one path, sorted. A single one is kept without an array, to
 * save memory.
 */
export type Cell = string | readonly string[] | undefined

export interface Row {
  readonly iri: string
  cells: readonly Cell[]
}

export interface IndexEntry {
  readonly key: string
  readonly row: Row
}

export interface Column {
  readonly path: Path
  /** Its place among a row's cells. */
  readonly slot: number
  /** Whether some row has ever had several values. */
  repeats: boolean
  entries?: SortedList<IndexEntry>
}

const ORDERS_KEPT = 16
const NO_CELLS: readonly Cell[] = []

export function keysOf(cell: Cell): readonly string[] {
  return typeof cell === 'string' ? [cell] : (cell ?? [])
}

/** The resources of some types, with the values and orders that queries have asked for. */
export class Table {
  readonly rows = new Map<string, Row>()
  readonly #columns = new Map<string, Column>()
  readonly #orders = new LRUCache<string, SortedList<Row>>({ max: ORDERS_KEPT })

  constructor(
    readonly types: readonly string[],
    iris: Iterable<string>,
  ) {
    for (const iri of Array.from(iris, detach)) this.rows.set(iri, { iri, cells: NO_CELLS })
  }

  hasColumn(path: Path): boolean {
    return this.#columns.has(path.join(' '))
  }

  column(path: Path): Column {
    const column = this.#columns.get(path.join(' '))
    if (!column) throw new Error(`The column ${path.join(' ')} was never loaded.`)
    return column
  }

  /** Fills a column from each resource's triples on the path. A failed load leaves no trace. */
  async addColumn(path: Path, triples: AsyncIterable<Iterable<[string, Quad[]]>>): Promise<void> {
    const column: Column = { path, slot: this.#columns.size, repeats: false }
    const shared = new Map<string, string>()
    const share = (key: string): string => {
      if (!shared.has(key)) shared.set(key, detach(key))
      return shared.get(key) ?? key
    }
    const cells = new Map<string, Cell>()
    for await (const batch of triples) {
      for (const [iri, quads] of batch) {
        const row = this.rows.get(iri)
        if (row) cells.set(row.iri, cellOf(iri, column, quads, share))
      }
    }
    // Use `concat`, since an array that grows by assignment reserves room for sixteen more items.
    for (const row of this.rows.values()) row.cells = row.cells.concat([cells.get(row.iri)])
    this.#columns.set(path.join(' '), column)
  }

  /** Every value of the column, in order. */
  entries(column: Column): SortedList<IndexEntry> {
    return (column.entries ??= new SortedList(
      [...this.rows.values()].flatMap((row) => entriesOf(row, column)),
      (a, b) => compareText(a.key, b.key) || compareText(a.row.iri, b.row.iri),
    ))
  }

  ordered(order: readonly Sort[]): SortedList<Row> {
    const name = JSON.stringify(order)
    const list = this.#orders.get(name) ?? new SortedList(this.rows.values(), this.comparer(order))
    this.#orders.set(name, list)
    return list
  }

  comparer(order: readonly Sort[]): (a: Row, b: Row) => number {
    const sorts = order.flatMap(({ path, descending }) =>
      path.length > 0 ? { ...this.column(path), descending } : [],
    )
    const way = order.some(({ path, descending }) => path.length === 0 && descending) ? -1 : 1
    return (a, b) => {
      for (const { slot, descending } of sorts) {
        const left = sortKey(a.cells[slot], descending)
        const right = sortKey(b.cells[slot], descending)
        if (left === right) continue
        if (left === undefined || right === undefined) return left === undefined ? 1 : -1
        return left < right === descending ? 1 : -1
      }
      return way * compareText(a.iri, b.iri)
    }
  }

  /** Applies a commit. A resource with no quads is removed. */
  update(changed: ReadonlyMap<string, { readonly quads: readonly Quad[] }>): void {
    const [removed, added]: [Row[], Row[]] = [[], []]
    const columns = [...this.#columns.values()]
    for (const [iri, { quads }] of changed) {
      const old = this.rows.get(iri)
      if (old) removed.push(old)
      this.rows.delete(iri)
      if (!this.#holds(iri, quads)) continue
      const row: Row = {
        iri: detach(iri),
        cells: columns.map((column) => cellOf(iri, column, quads, detach)),
      }
      this.rows.set(row.iri, row)
      added.push(row)
    }
    for (const list of this.#orders.values()) list.replace(removed, added, (row) => row)
    for (const column of columns) {
      const entries = (rows: readonly Row[]): IndexEntry[] =>
        rows.flatMap((row) => entriesOf(row, column))
      column.entries?.replace(entries(removed), entries(added), ({ row }) => row)
    }
  }

  #holds(iri: string, quads: readonly Quad[]): boolean {
    if (this.types.length === 0) return quads.length > 0 && iri !== ''
    return typesOf({ iri, quads }).some((type) => this.types.includes(type))
  }
}

/**
 * Copies a string. One that was made by slicing or joining would keep its larger sources in memory.
 */
function detach(text: string): string {
  return JSON.parse(JSON.stringify(text)) as string
}

function cellOf(
  iri: string,
  column: Column,
  quads: readonly Quad[],
  keep: (key: string) => string,
): Cell {
  const keys = [...new Set(valuesAt(quads, iri, column.path).map(valueKey))].sort().map(keep)
  column.repeats ||= keys.length > 1
  return keys.length > 1 ? keys : keys[0]
}

function entriesOf(row: Row, { slot }: Column): IndexEntry[] {
  return keysOf(row.cells[slot]).map((key) => ({ key, row }))
}

function sortKey(cell: Cell, descending: boolean): string | undefined {
  return typeof cell === 'string' ? cell : cell?.at(descending ? -1 : 0)
}
