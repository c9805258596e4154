// Says which item of a list a violation is about, by its index in the body.

import type { Quad, Term } from '@rdfjs/types'
import { indexAmongNulls } from '../../formats/json-ld/keyed-json.js'
import { joinKeys } from '../../model/fields.js'
import type { Field, Shape } from '../../model/model.js'
import { widestShapeOf } from '../../model/shapes.js'
import type { Item } from '../../model/tree.js'
import { termKey } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import type { Finding } from './shacl.js'

/** A value of a body, and where it stood. */
export interface PlacedValue {
  readonly value: Term
  /** The path of its field, such as `row`. */
  readonly fieldPath: string
  /** Its own path, such as `row[1]`. */
  readonly path: string
  readonly isNested: boolean
}

const itemPath = (fieldPath: string, index: number): string => `${fieldPath}[${index}]`

/** Returns the path of each value of a field. It has an index where JSON gave them in an array. */
export function pathsOfItems(
  items: readonly Item[],
  { path, field, isArray }: { path: string; field?: Field; isArray?: boolean },
  { isJson }: { isJson: boolean },
): (item: Item) => string {
  // A lone plain value is told by its field.
  const isLoneObject = isArray && items[0]?.termType === 'Node'
  const isList = isJson && field?.many && (items.length > 1 ? isArray !== false : isLoneObject)
  const indexes = new Map(isList ? items.map((item, index) => [item, index]) : [])
  return (item) => {
    const index = indexes.get(item) ?? (isJson && field?.many ? indexAmongNulls(item) : undefined)
    return index === undefined ? path : itemPath(path, index)
  }
}

/** The paths of a body's values. */
export class ItemPaths {
  readonly #ofNodes = new Map<string, string>()
  readonly #ofValues = new Map<string, string>()

  constructor(values: readonly PlacedValue[]) {
    for (const { value, fieldPath, path, isNested } of values.toReversed()) {
      this.#ofValues.set(`${fieldPath} ${termKey(value)}`, path)
      if (isNested) this.#ofNodes.set(termKey(value), path)
    }
  }

  /** Returns a finding's path with indexes. `above` is the path of its resource. */
  of({ propertyPath, origin }: Finding, above = ''): string {
    const holder = origin && this.#ofNodes.get(termKey(origin.node))
    const path = holder ? joinKeys(holder, origin.keys) : joinKeys(above, propertyPath)
    return (origin?.value && this.#ofValues.get(`${path} ${termKey(origin.value)}`)) ?? path
  }
}

/** Returns the values below a node, counted in the order of the triples. */
export function placeValues(quads: readonly Quad[], root: Term, shape: Shape): PlacedValue[] {
  const byField = groupBy(quads, (q) => `${termKey(q.subject)} ${q.predicate.value}`)
  const placed: PlacedValue[] = []
  const nodes = new Map([[termKey(root), { path: '', shape }]])
  for (const [node, holder] of nodes) {
    for (const field of holder.shape.fields) {
      const [fieldPath, inner] = [joinKeys(holder.path, field.key), widestShapeOf(field)]
      byField.get(`${node} ${field.property}`)?.forEach(({ object: value }, index, all) => {
        const path =
          field.many && (all.length > 1 || inner) ? itemPath(fieldPath, index) : fieldPath
        const isNested = inner !== undefined && !nodes.has(termKey(value))
        if (isNested) nodes.set(termKey(value), { path, shape: inner })
        placed.push({ value, fieldPath, path, isNested })
      })
    }
  }
  return placed
}
