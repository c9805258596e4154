// A resource that is embedded twice stands twice in a tree, and must stand once in a graph.
// Otherwise each copy would bring blank nodes of its own, and its nested values would multiply.

import type { Term } from '@rdfjs/types'
import { arcOf, iriOf, objectsIn, type Item, type ResourceNode } from '../../model/tree.js'
import { termKey } from '../../rdf/terms.js'
import { lastingLabel } from './labels.js'

/**
 * Returns the tree with each property of a named node stated once, for the formats that write
 * triples.
 */
export function withoutRepeats(root: ResourceNode): ResourceNode {
  const stated = new Set<string>()
  const isNew = (key: string): boolean => stated.size < stated.add(key).size
  const displaced: ResourceNode[] = []

  function pruneNode(node: ResourceNode, isInCopy = false): ResourceNode {
    const name = node.id && termKey(node.id)
    const isCopy = node.isResource ? !isNew(`${name} resource`) : isInCopy
    if (name) stated.add(`${name} node`)
    const types = name ? node.types.filter((type) => isNew(`${name} a ${type}`)) : node.types
    const entries = node.entries.flatMap((entry) => {
      const { predicate, reversed } = arcOf(entry)
      if (name && !isNew(`${name} ${reversed} ${predicate}`) && (isCopy || entry.list))
        return (entry.values.forEach(rescue), [])
      // A link may be stated from its other end, by an inverse field.
      const values = entry.values.filter((item) => {
        const other = iriOf(item)
        if (!name || !other || entry.list) return true
        const ends = reversed ? [other, name] : [name, other]
        return isNew(`${ends[0]} ${predicate} ${ends[1]}`) || (rescue(item), false)
      })
      return { ...entry, values: values.map((item) => pruneItem(item, isCopy)) }
    })
    const included = node.included.filter(
      (other) =>
        !isCopy ||
        isNew(`${name} ${other.source && termKey(other.source)}`) ||
        (rescue(other), false),
    )
    for (const { source } of included) stated.add(`${name} ${source && termKey(source)}`)
    return { ...node, types, entries, included: included.map((other) => pruneNode(other, isCopy)) }
  }

  function pruneItem(item: Item, isInCopy: boolean): Item {
    if (item.termType === 'List')
      return { ...item, items: item.items.map((inner) => pruneItem(inner, isInCopy)) }
    return item.termType === 'Node' ? pruneNode(item, isInCopy) : item
  }

  /**
   * Keeps the named nodes under a statement that is dropped, since this copy may embed more than
   * the first.
   */
  function rescue(item: Item): void {
    if (item.termType === 'List') item.items.forEach(rescue)
    else if (item.termType !== 'Node') return
    else if (item.id) displaced.push(item)
    else for (const { values } of item.entries) values.forEach(rescue)
  }

  const pruned = pruneNode(root)
  for (const node of displaced)
    pruned.included.push(
      pruneNode(node, !node.isResource && stated.has(`${termKey(node.id as Term)} node`)),
    )
  return pruned
}

/**
 * Marks the copies of one resource for JSON-LD, which shows each in full. Their blank nodes get
 * the same labels. A list cannot have a label, so it is marked as a repeat from the second time on.
 */
export function markRepeats(iri: string, copies: readonly ResourceNode[]): void {
  const lists = new Set<string>()
  const markItem = (item: Item): void => {
    if (item.termType === 'List') item.items.forEach(markItem)
    else if (item.termType === 'Node' && !item.isResource) markNode(item)
  }
  const markNode = (node: ResourceNode): void => {
    if (!node.id && node.source) node.alias = lastingLabel(iri, node.source)
    for (const entry of node.entries) {
      const heads = objectsIn(entry).flatMap((item) =>
        item.termType === 'List' && item.source?.termType === 'BlankNode' ? item.source.value : [],
      )
      if (heads.some((head) => lists.size === lists.add(head).size)) entry.repeated = true
      entry.values.forEach(markItem)
    }
    node.included.forEach(markNode)
  }
  copies.forEach(markNode)
}
