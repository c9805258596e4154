// Finds which of the fragments that a body mentions are resources of their own.

import type { Item, ResourceNode } from '../../../model/tree.js'
import { isWellFormedIri, withoutFragment } from '../../../rdf/iri.js'
import { namedNode } from '../../../rdf/terms.js'
import { readEach, type ApiInstance } from '../../../stores/resources.js'
import type { OwnNames } from './own-names.js'

const mentions = new WeakMap<ResourceNode, ReadonlySet<string>>()

/** Returns the IRIs in a body that are fragments of one resource, and are stored apart from it. */
export async function findSeparateFragments(
  api: ApiInstance,
  body: ResourceNode,
  names: OwnNames,
): Promise<Set<string>> {
  const mentioned = mentions.get(body) ?? fragmentsIn(body)
  mentions.set(body, mentioned)
  const candidates = Array.from(mentioned, (text) => names.resolve(namedNode(text))).filter(
    (term) => withoutFragment(term.value) === names.iri && !names.isStoredInside(term),
  )
  const separate = new Set<string>()
  for await (const { iri } of readEach(api, [...new Set(candidates.map(({ value }) => value))]))
    separate.add(iri)
  return separate
}

/** Returns the names and texts in a tree that could be IRIs with a fragment. */
function fragmentsIn(root: ResourceNode): Set<string> {
  const found = new Set<string>()
  const queue: Item[] = [root]
  for (const item of queue) {
    const text =
      item.termType === 'Node' ? item.id?.value : item.termType === 'List' ? '' : item.value
    if (text?.includes('#') && isWellFormedIri(text)) found.add(text)
    const inner =
      item.termType === 'Node'
        ? [item.included, ...item.entries.map(({ values }) => values)]
        : [item.termType === 'List' ? item.items : []]
    for (const items of inner) for (const next of items) queue.push(next)
  }
  return found
}
