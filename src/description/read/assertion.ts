// Reads `hydra:memberAssertion` and `hydra:manages`.

import type { Term } from '@rdfjs/types'
import type { Assertion } from '../../model/model.js'
import type { Graph } from '../../rdf/graph.js'
import { hydra } from '../../rdf/namespaces.js'

/**
 * Returns the member assertions of a collection or a class, or undefined if any of them is
 * malformed.
 */
export function readAssertions(graph: Graph, holder: Term | string): Assertion[] | undefined {
  const assertions: Assertion[] = []
  for (const node of graph.out(holder, hydra.memberAssertion, hydra.manages)) {
    const [subject, property, object] = [hydra.subject, hydra.property, hydra.object].map((part) =>
      graph.one(node, part),
    )
    if (property && object && !subject) assertions.push({ property: property.value, object })
    else if (property && subject && !object) {
      assertions.push({ property: property.value, subject: subject.value })
    } else return undefined
  }
  return assertions
}
