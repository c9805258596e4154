// Labels stored blank nodes, so that a client can say which item of a list it edited.

import { hash } from 'node:crypto'
import type { BlankNode, Term } from '@rdfjs/types'
import { fieldsWithin, holdsProtected } from '../../model/fields.js'
import type { Model } from '../../model/model.js'
import { shapesOfValue } from '../../model/shapes.js'
import type { Entry, Item, Label, ResourceNode } from '../../model/tree.js'
import { blankNode, termKey } from '../../rdf/terms.js'

/** Returns a label in the form that the server recognizes as its own. */
export function shownLabel(seed: string): BlankNode {
  return blankNode(`bt${hash('sha1', seed).slice(0, 14)}`)
}

/** Returns a label for a stored blank node that stays the same when its resource changes. */
export function lastingLabel(resource: string, node: Term): Label {
  return Object.assign(shownLabel(`${resource} ${termKey(node)}`), { source: node })
}

/**
 * Labels the items of a list if they may hold something that a client cannot send back. `isFiltered`
 * says that a read hook may have removed values from them.
 */
export function labelItems(
  model: Model,
  resource: string,
  entry: Entry,
  isFiltered: boolean,
): void {
  const { field, values } = entry
  if (!field?.many && values.length < 2 && values[0]?.termType !== 'List') return
  const items = nodesAmong(values)
  if (items.length === 0) return
  const isProtected = isFiltered || mayHoldProtected(model, entry, items)
  if (!isProtected && new Set(items.map(({ types }) => types.toSorted().join(' '))).size < 2) return
  for (const item of items) {
    if (!item.id && item.source)
      item[isProtected ? 'id' : 'plainId'] = lastingLabel(resource, item.source)
  }
}

function nodesAmong(items: readonly Item[]): ResourceNode[] {
  return items.flatMap((item) => {
    if (item.termType === 'List') return nodesAmong(item.items)
    return item.termType === 'Node' ? item : []
  })
}

/**
 * Whether the description gives these items hidden, read-only or guarded fields. It ignores their
 * values, since a label would then reveal that a hidden value exists.
 */
function mayHoldProtected(
  model: Model,
  { property, field }: Entry,
  items: readonly ResourceNode[],
): boolean {
  const nested = field?.nested
  return (
    (nested !== undefined && holdsProtected(nested)) ||
    items.some(
      ({ types }) => types.length > 0 && shapesOfValue(model, types).some(holdsProtected),
    ) ||
    model.retired.some(
      ({ parent }) =>
        parent === property ||
        (nested && fieldsWithin(nested).some((inner) => inner.property === parent)),
    )
  )
}
