// Leaves out of a node the fields that were not asked for.

import type { Shape } from '../../model/model.js'
import type { SelectedKeys } from '../../model/query.js'
import type { ResourceNode } from '../../model/tree.js'
import { localName } from '../../rdf/iri.js'

/** The part of a node that an operation or a query asks for. */
export interface Projection {
  readonly shape?: Shape
  readonly selectedKeys?: SelectedKeys
}

/**
 * Drops the entries that the projection excludes, and returns the projection for each remaining
 * one.
 */
export function applyProjection(
  node: ResourceNode,
  { shape, selectedKeys }: Projection,
): Projection[] {
  const below: Projection[] = []
  if (!shape && !selectedKeys) return below
  node.included = []
  node.entries = node.entries.filter(({ property, field }) => {
    const inShape = shape?.fields.find(
      (f) => f.readable && f.property === property && f.inverse === (field?.inverse ?? false),
    )
    const key = selectedKeys?.has(property) ? property : (field?.key ?? localName(property))
    if ((shape && !inShape) || (selectedKeys && !selectedKeys.has(key))) return false
    return below.push({
      shape: inShape?.nested?.fields.length ? inShape.nested : undefined,
      selectedKeys: selectedKeys?.get(key),
    })
  })
  return below
}
