// The in-memory table of some types' resources, with a column for each path that queries use.

import type { Quad } from '@rdfjs/types'
import { LRUCache } from 'lru-cache'
import type { Sort } from '../../model/query.js'
import { inBestLanguage, matchesLanguage } from '../../rdf/languages.js'
import { typesOf } from '../../rdf/terms.js'
import { compareText } from '../../util/text.js'
import { valuesAt } from '../conditions.js'
import { keyOf, nameOfColumn, specOfSort, splitTagged, type ColumnSpec } from './column-keys.js'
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

export interface Column extends ColumnSpec {
  /** The language tags that its values have ever had, if it is `tagged`. */
  readonly tags: Set<string>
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

  hasColumn(spec: ColumnSpec): boolean {
    return this.#columns.has(nameOfColumn(spec))
  }

  column(spec: ColumnSpec): Column {
    const column = this.#columns.get(nameOfColumn(spec))
    if (!column) throw new Error(`The column ${nameOfColumn(spec)} was never loaded.`)
    return column
  }

  /** Fills a column from each resource's triples on its path. A failed load leaves no trace. */
  async addColumn(
    spec: ColumnSpec,
    triples: AsyncIterable<Iterable<[string, Quad[]]>>,
  ): Promise<void> {
    const column: Column = { ...spec, slot: this.#columns.size, repeats: false, tags: new Set() }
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
    this.#columns.set(nameOfColumn(spec), column)
  }

  /** Every value of the column, in order. */
  entries(column: Column): SortedList<IndexEntry> {
    return (column.entries ??= new SortedList(
      [...this.rows.values()].flatMap((row) => entriesOf(row, column)),
      (a, b) => compareText(a.key, b.key) || compareText(a.row.iri, b.row.iri),
    ))
  }

  ordered(order: readonly Sort[]): SortedList<Row> {
    const name = JSON.stringify(
      order.map((sort) => [sort.path, sort.descending, sort.folded, this.#languagesIn(sort)]),
    )
    const list = this.#orders.get(name) ?? new SortedList(this.rows.values(), this.comparer(order))
    this.#orders.set(name, list)
    return list
  }

  comparer(order: readonly Sort[]): (a: Row, b: Row) => number {
    const sorts = order.flatMap((sort) =>
      sort.path.length > 0 ? { sortKey: this.#sortKeyFor(sort), descending: sort.descending } : [],
    )
    const way = order.some(({ path, descending }) => path.length === 0 && descending) ? -1 : 1
    return (a, b) => {
      for (const { sortKey, descending } of sorts) {
        const left = sortKey(a)
        const right = sortKey(b)
        if (left === right) continue
        if (left === undefined || right === undefined) return left === undefined ? 1 : -1
        return left < right === descending ? 1 : -1
      }
      return way * compareText(a.iri, b.iri)
    }
  }

  /** Returns those of a sort's languages that some value has, so that like requests share an order. */
  #languagesIn(sort: Sort): string[] | undefined {
    const tags = sort.languages && [...this.column(specOfSort(sort)).tags]
    return sort.languages?.filter((language) => tags?.some((tag) => matchesLanguage(tag, language)))
  }

  /** Returns a function from a row to the one key by which it is sorted. */
  #sortKeyFor(sort: Sort): (row: Row) => string | undefined {
    const { slot } = this.column(specOfSort(sort))
    const first = (cell: Cell): string | undefined =>
      typeof cell === 'string' ? cell : cell?.at(sort.descending ? -1 : 0)
    const languages = this.#languagesIn(sort)
    if (!languages) return ({ cells }) => first(cells[slot])
    const chosen = new WeakMap<Row, string | undefined>()
    return (row) => {
      const known = chosen.get(row)
      if (known !== undefined) return known
      const best = inBestLanguage(
        keysOf(row.cells[slot]).map(splitTagged),
        languages,
        ([tag]) => tag,
      )
      return chosen.set(row, first(best.map(([, key]) => key).sort())).get(row)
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
  const values = valuesAt(quads, iri, column.path)
  const keys = [...new Set(values.map((value) => keyOf(value, column)))].sort().map(keep)
  for (const key of column.tagged ? keys : []) column.tags.add(splitTagged(key)[0])
  column.repeats ||= keys.length > 1
  return keys.length > 1 ? keys : keys[0]
}

function entriesOf(row: Row, { slot }: Column): IndexEntry[] {
  return keysOf(row.cells[slot]).map((key) => ({ key, row }))
}
