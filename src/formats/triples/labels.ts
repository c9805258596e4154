// Labels stored blank nodes, so that a client can say which item of a list it edited.

import { hash } from 'node:crypto'
import type { BlankNode, Term } from '@rdfjs/types'
import { holdsProtected } from '../../model/fields.js'
import type { Field, Model } from '../../model/model.js'
import { shapesOfValue } from '../../model/shapes.js'
import { isData, type Entry, type Item, type Label, type ResourceNode } from '../../model/tree.js'
import { nativeValue } from '../../rdf/datatypes/literal-values.js'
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
 * says that a read hook or `hydra:returns` may have removed values from them.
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
  const unnamed = items.filter(({ id }) => !id)
  if (isFiltered || mayHoldProtected(model, entry, items)) {
    for (const item of unnamed) if (item.source) item.id = lastingLabel(resource, item.source)
    return
  }
  const needsPlainId =
    items.some(
      (item) => typesKey(item.types) !== typesKey(items[0]?.types) || holdsControls(item),
    ) || differInDatatypes(items)
  const listItem = { resource, needsPlainId }
  for (const item of unnamed) item.listItem = listItem
}

/** Whether a node has, at any depth, a Hydra control, which plain JSON leaves out. */
function holdsControls({ entries }: ResourceNode): boolean {
  return entries.some((entry) => !isData(entry) || nodesAmong(entry.values).some(holdsControls))
}

/** Returns the datatype or term type of a value that plain JSON shows as text, if its field leaves that open. */
export function unstatedKindOf(value: Item, field: Field | undefined): string | undefined {
  if (field?.datatype) return undefined
  if (value.termType === 'NamedNode') return field?.isIri ? undefined : value.termType
  const isText = value.termType === 'Literal' && !value.language && nativeValue(value) === undefined
  return isText ? value.datatype.value : undefined
}

/** Whether some property has values of several kinds among those that plain JSON shows as text. */
function differInDatatypes(items: readonly ResourceNode[]): boolean {
  const kinds = new Map<string, string>()
  return items.some(({ entries }) =>
    entries.some(({ property, field, values }) =>
      values.some((value) => {
        const kind = unstatedKindOf(value, field)
        if (!kind) return false
        return (kinds.get(property) ?? kinds.set(property, kind).get(property)) !== kind
      }),
    ),
  )
}

const typesKey = (types: readonly string[] = []): string => types.toSorted().join(' ')

/** Returns a node's id or, for any list item, its label. */
export function labelOf({ id, listItem, source }: ResourceNode): string | undefined {
  const term = id ?? (listItem && source && lastingLabel(listItem.resource, source))
  return term && termKey(term)
}

/** Returns a node's id in plain JSON and the formats that build on it. */
export function plainIdOf(node: ResourceNode): string | undefined {
  return node.id || node.listItem?.needsPlainId ? labelOf(node) : undefined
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
    model.retired.some(({ above }) => above.includes(property))
  )
}
