// Writes the rows of a sheet through the service.

import type { Quad } from '@rdfjs/types'
import { visibleQuads } from '../../access/shape-map.js'
import { AS_DECLARED } from '../../access/permissions.js'
import { unlessRefused } from '../../errors/failure.js'
import { OperatorError } from '../../errors/operator-error.js'
import { validationFailed } from '../../errors/problem.js'
import { didYouMean, quote } from '../../errors/wording.js'
import { CLASS_COLUMN, columnFor, splitColumn, valuesByColumn } from '../../formats/csv.js'
import { DIALECTS } from '../../formats/dialects.js'
import type { Content } from '../../formats/format.js'
import { frame } from '../../formats/triples/frame.js'
import { isInstance } from '../../model/classes.js'
import { isHidden } from '../../model/fields.js'
import type { ApiClass, Shape } from '../../model/model.js'
import type { Resource } from '../../model/resource.js'
import { widestShapeOf } from '../../model/shapes.js'
import type { Item } from '../../model/tree.js'
import { runHooks } from '../../operations/hooks.js'
import { iriFor, type OperationContext } from '../../operations/operation-context.js'
import { runWrite } from '../../operations/service.js'
import { isJsonObject, type Json, type JsonObject } from '../../rdf/json.js'
import { namedNode } from '../../rdf/terms.js'
import { locate } from '../../stores/resources.js'
import { append } from '../../util/collections.js'
import { unguarded } from './cells.js'
import { fieldNamed, isIdColumn, loose, subclassNamed } from './columns.js'
import { readCells, type Cell, type ValueColumn } from './field-cells.js'

/**
 * What a column holds: a field, an undeclared property, the id, the class, a derived value that is ignored, or
 * nothing.
 */
type SheetColumn = ValueColumn | 'id' | 'class' | 'derived' | undefined

/**
 * The values of a stored resource by their column: as stored, and as an export shows them after its
 * read hooks.
 */
type StoredColumns = readonly [
  ReadonlyMap<string, readonly Item[]>,
  ReadonlyMap<string, readonly Item[]>,
]

/** Turns the rows of a sheet into writes of one class, through its built-ins. */
export class Rows {
  #columns: readonly SheetColumn[] = []

  private get context(): OperationContext {
    return this.newContext()
  }

  private constructor(
    /** Each row is a request of its own, so that nothing of it is kept. */
    private readonly newContext: () => OperationContext,
    private readonly target: ApiClass & { collection: string },
    private readonly delimiter: string,
  ) {}

  /**
   * Throws where a column is no field and none of the rows' resources has it, before anything is
   * written.
   */
  static async open(
    newContext: () => OperationContext,
    target: ApiClass & { collection: string },
    [header = [], ...body]: readonly (readonly string[])[],
    delimiter: string,
  ): Promise<Rows> {
    const rows = new Rows(newContext, target, delimiter)
    const names = header.map(unguarded)
    const split = names.map(splitColumn)
    const undeclared = await rows.#undeclaredAmong(
      split.map(([name]) => name),
      body,
    )
    rows.#columns = split.map(([name, language]) => {
      const column = undeclared.has(name) ? { key: name } : rows.#columnNamed(name)
      if (!language) return column
      if (typeof column === 'object' && column.field?.tags !== 'refused')
        return { ...column, language }
      throw new OperatorError(
        `The column ${quote(name)} takes no text with a language, such as @${language}.`,
      )
    })
    const twice = names.find((_, at) => {
      const column = rows.#columns[at]
      return (
        column &&
        column !== 'derived' &&
        rows.#columns.findIndex((other) => nameOf(other) === nameOf(column)) < at
      )
    })
    if (twice) throw new OperatorError(`The column ${quote(twice)} is there twice.`)
    return rows
  }

  /**
   * Writes one row. A row with an id changes only the cells that differ from that resource's
   * export, so a sheet can be loaded again.
   */
  async write(cells: readonly string[]): Promise<unknown> {
    const { context, target } = this
    const iri = this.iriIn(cells)
    const resource = iri === undefined ? undefined : await locate(context, iri)
    const stored = resource && (await this.#read(resource))
    const body: JsonObject = {}
    const byKey = new Map<string, Cell[]>()
    for (const [at, given] of cells.entries()) {
      const [column, cell] = [this.#columns[at], unguarded(given)]
      if (!column && cell)
        throw validationFailed([
          {
            propertyPath: '',
            message: `${quote(cell)} stands in column ${at + 1}, which has no name.`,
          },
        ])
      if (typeof column === 'object') append(byKey, column.key, { ...column, text: given })
    }
    for (const [key, own] of byKey) {
      const [values = [], shown = []] = stored?.map((columns) => columns.get(key)) ?? []
      const isHidden = !stored || this.#isHidden(key)
      const json = readCells(own, { values, shown, isHidden, delimiter: this.delimiter })
      if (json !== undefined) place(body, this.#pathOf({ key }), json)
    }
    if (stored) dropEmptied(body, [...stored[0].keys()])
    const named = unguarded(cells[this.#columns.indexOf('class')] ?? '')
    const type = named ? subclassNamed(context.model, target, named) : target.iri
    const content = (): Content => ({
      // Naming the class refuses a row whose resource has another.
      json:
        (iri ?? named) && !(resource && isInstance(context.model, resource, type))
          ? { '@type': type, ...body }
          : body,
      dialect: DIALECTS.sheet,
    })
    const builtIn = iri === undefined ? 'Create' : resource ? 'Patch' : 'Replace'
    return runWrite(
      context,
      { builtIn, target: resource ?? iri ?? target.collection, fromCode: true },
      content,
    )
  }

  /** Returns the IRI in a row's id column, if it has one. */
  iriIn(cells: readonly string[]): string | undefined {
    return this.#iriOf(cells[this.#columns.indexOf('id')])
  }

  #columnNamed(name: string): SheetColumn {
    const {
      context: { model },
      target,
    } = this
    const placed = fieldNamed(model, target, name)
    if (placed) return placed
    if (this.#shapes().some(({ byKey }) => byKey.get(name)?.inverse)) return 'derived'
    if (loose(name) === '') return undefined
    if (isIdColumn(name)) return 'id'
    if (name === CLASS_COLUMN) return 'class'
    if (target.shape.fields.length === 0) return { key: name }
    const keys = model.fields.filter(({ owner }) => owner === target).map(({ key }) => key)
    throw new OperatorError(
      `The column ${quote(name)} is no field of ${target.name}. ${didYouMean(name, keys) ?? `It has ${keys.join(', ')}.`}`,
    )
  }

  /**
   * Returns the columns that are no field, but a stored property of some row's resource. An export
   * has those too.
   */
  async #undeclaredAmong(
    names: readonly string[],
    body: readonly (readonly string[])[],
  ): Promise<Set<string>> {
    const { context, target } = this
    const keys = new Set([
      CLASS_COLUMN,
      ...this.#shapes().flatMap(({ byKey }) => [...byKey.keys()]),
      ...context.model.fields.flatMap(({ owner, key }) =>
        target.selfAndSubclasses.includes(owner.iri) ? key : [],
      ),
    ])
    const id = names.includes('@id')
      ? names.indexOf('@id')
      : names.findIndex((name) => isIdColumn(name) && !keys.has(name))
    const unknown = new Set(names.filter((name, at) => name !== '' && at !== id && !keys.has(name)))
    const found = new Set<string>()
    for (const cells of id === -1 ? [] : body) {
      if (found.size === unknown.size) break
      const iri = this.#iriOf(cells[id])
      const resource = iri === undefined ? undefined : await locate(context, iri)
      for (const values of resource ? await this.#read(resource) : [])
        for (const name of unknown)
          if (values.has(name) || resource?.effectiveType.shape.byKey.has(name)) found.add(name)
    }
    return found
  }

  async #read(resource: Resource): Promise<StoredColumns> {
    const { context } = this
    const columns = (quads: readonly Quad[]): Map<string, readonly Item[]> =>
      new Map(
        valuesByColumn(
          frame(quads, namedNode(resource.iri), context.model, resource.effectiveType.shape),
        ).map(([key, values]) => [key, values]),
      )
    const hooked = await runHooks({ ...context, trusted: false }, 'AfterRead', {
      ...resource,
      action: 'read',
    }).catch(unlessRefused)
    const shown = visibleQuads(
      context.model,
      { ...resource, quads: hooked ?? resource.quads },
      AS_DECLARED,
    )
    return [columns(resource.quads), columns(shown)]
  }

  #iriOf(cell = ''): string | undefined {
    const id = unguarded(cell)
    if (!id) return undefined
    return /[:/]/.test(id)
      ? iriFor(this.context, id)
      : `${this.target.collection.replace(/\/$/, '')}/${encodeURIComponent(id)}`
  }

  /** Splits a column's dotted key into its steps. An undeclared key may have dots of its own. */
  #pathOf({ key }: { key: string }): string[] {
    const path: string[] = []
    let rest = key
    for (let shape = this.#shapes().find(({ byKey }) => byKey.has(key.split('.')[0] ?? '')); ;) {
      const [step = ''] = rest.split('.', 1)
      shape = step === rest ? undefined : widestShapeOf(shape?.byKey.get(step))
      if (!shape) return [...path, rest]
      path.push(step)
      rest = rest.slice(step.length + 1)
    }
  }

  /** Returns the shapes of the class and of its subclasses. */
  #shapes(): Shape[] {
    const { model } = this.context
    return this.target.selfAndSubclasses.map((iri) => model.effectiveType([iri]).shape)
  }

  #isHidden(key: string): boolean {
    return this.context.model.fields.some(
      ({ owner, field, key: own }) =>
        this.target.selfAndSubclasses.includes(owner.iri) &&
        isHidden(field) &&
        `${key}.`.startsWith(`${own}.`),
    )
  }
}
const nameOf = (column: SheetColumn): string | undefined =>
  typeof column === 'object' ? `.${columnFor(column.key, column.language ?? '')}` : column

function place(holder: JsonObject, [key = '', ...below]: readonly string[], value: Json): void {
  if (below.length === 0) holder[key] = value
  else place((holder[key] ??= {}) as JsonObject, below, value)
}

/** Removes a nested value whose every stored column has been emptied. */
function dropEmptied(body: JsonObject, columns: readonly string[]): void {
  for (const [key, part] of Object.entries(body)) {
    const inner = columns.flatMap((column) =>
      column.startsWith(`${key}.`) ? column.slice(key.length + 1) : [],
    )
    if (!isJsonObject(part) || inner.length === 0) continue
    dropEmptied(part, inner)
    const isEmptied = (value: Json | undefined): boolean =>
      value === null || (Array.isArray(value) && value.length === 0)
    if (
      Object.values(part).every(isEmptied) &&
      inner.every((column) => isEmptied(part[column.split('.')[0] ?? '']))
    )
      body[key] = null
  }
}
