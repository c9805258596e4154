// Applies the `@type` of a body.

import type { Term } from '@rdfjs/types'
import { quote } from '../../../errors/wording.js'
import { hasScheme } from '../../../rdf/iri.js'
import { rdf } from '../../../rdf/namespaces.js'
import { namedNode } from '../../../rdf/terms.js'
import type { Edit } from './edit.js'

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
