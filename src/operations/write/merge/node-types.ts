// Applies the `@type` of a body.

import type { Term } from '@rdfjs/types'
import { quote } from '../../../errors/wording.js'
import type { Field } from '../../../model/model.js'
import { hasScheme, localName } from '../../../rdf/iri.js'
import { rdf } from '../../../rdf/namespaces.js'
import { namedNode } from '../../../rdf/terms.js'
import type { Edit } from './edit.js'

/** Returns the IRI of a type, which in a field may also be the local name of one of its classes. */
export function typeInField(type: string, field: Field | undefined): string {
  if (!field || hasScheme(type)) return type
  const classes = new Set([field.range ?? '', ...field.variants.keys()])
  const [only, rival] = [...classes].filter((iri) => localName(iri) === type)
  return only && !rival ? only : type
}

/**
 * Gives a node the types that a body states for it, and returns a message for each that it cannot
 * have.
 */
export function setTypes(
  { graph, model, effectiveType, root }: Edit,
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
        `This resource cannot be given the class ${quote(type)}.`
    if (fault) faults.push(fault)
    return !fault
  })
  const kept = graph
    .values(node, rdf.type)
    .filter((type) => type.termType !== 'NamedNode' || isFixed(type.value))
  graph.set(node, rdf.type, [...kept, ...given.map(namedNode)])
  return faults
}
