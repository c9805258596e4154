// Applies the `@type` of a body.

import type { Term } from '@rdfjs/types'
import { quote } from '../../../errors/wording.js'
import { rangesOf } from '../../../model/fields.js'
import type { Field, Shape } from '../../../model/model.js'
import type { ResourceNode } from '../../../model/tree.js'
import { hasScheme, localName } from '../../../rdf/iri.js'
import { rdf } from '../../../rdf/namespaces.js'
import { namedNode } from '../../../rdf/terms.js'
import type { Edit } from './edit.js'

/**
 * Returns the types that a body gives a node. In a field, one may be the local name of one of its
 * classes, and a new value with none gets the first class of an `sh:or` that has all its keys.
 */
export function typesInField(
  { types, entries }: ResourceNode,
  field: Field | undefined,
  isStored: boolean,
): string[] {
  if (!field) return types
  if (types.length === 0 && !isStored) {
    const fits = ({ byKey, byProperty }: Shape): boolean =>
      entries.every(({ property }) => byKey.has(property) || byProperty.has(property))
    const branches = field.branches.length > 0 ? rangesOf(field) : []
    return branches
      .filter((type) => field.variants.has(type) && fits(field.variants.get(type) as Shape))
      .slice(0, 1)
  }
  const classes = [...new Set([...rangesOf(field), ...field.variants.keys()])]
  return types.map((type) => {
    const [only, rival] = hasScheme(type) ? [] : classes.filter((iri) => localName(iri) === type)
    return only && !rival ? only : type
  })
}

export function cannotBeGiven(type: string): string {
  return `This resource cannot be given the class ${quote(type)}.`
}

/**
 * Gives a node the types that a body states for it, and returns a message for each that it cannot
 * have.
 */
export function setTypes(
  { graph, before, model, effectiveType, root }: Edit,
  node: Term,
  types: readonly string[],
): string[] {
  const faults: string[] = []
  // A body cannot add or drop one of the API's classes on the resource itself, since they decide
  // its operations and rules.
  const isFixed = (type: string): boolean => node.equals(root) && model.classes.has(type)
  const given = types.filter((type) => {
    const fault = !hasScheme(type)
      ? `There is no class ${quote(type)}.`
      : isFixed(type) &&
        !effectiveType.classes.some(({ iri }) => iri === type) &&
        cannotBeGiven(type)
    if (fault) faults.push(fault)
    // Naming a superclass says nothing new, and storing it would add that class's rules.
    return !fault && !(isFixed(type) && before.graph.describes(root))
  })
  const kept = graph
    .values(node, rdf.type)
    .filter((type) => type.termType !== 'NamedNode' || isFixed(type.value))
  graph.set(node, rdf.type, [...kept, ...given.map(namedNode)])
  return faults
}
