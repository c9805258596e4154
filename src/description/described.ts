// Collects the resources that stand in the description itself.

import type { Quad } from '@rdfjs/types'
import type { Assertion, EffectiveType } from '../model/model.js'
import { Graph } from '../rdf/graph.js'
import { hydra, rdf } from '../rdf/namespaces.js'
import { blankNode, inGraph, quad } from '../rdf/terms.js'
import { publishable } from './publishable.js'
import { readAssertions } from './read/assertion.js'
import type { Reader } from './read/reader.js'

/**
 * Returns the triples of each resource under the base that the description holds and some operation
 * serves.
 */
export function readDescribed(
  reader: Reader,
  effectiveType: (types: readonly string[]) => EffectiveType,
): Map<string, Quad[]> {
  const graph = publishable(reader.graph)
  const own = (iri: string): Quad[] =>
    new Graph(
      graph.describe(iri).filter((q) => q.predicate.value !== hydra.supportedOperation),
    ).describe(iri)
  const described = new Map<string, Quad[]>()

  for (const node of reader.graph.subjects(rdf.type)) {
    const iri = node.value
    const { operations } = effectiveType(graph.out(iri, rdf.type).map((type) => type.value))
    if (!iri.startsWith(reader.base) || iri.includes('#') || operations.length === 0) continue
    if (!readAssertions(graph, iri)) {
      reader.warn(
        node,
        `A member assertion of ${reader.name(iri)} cannot be used, so box:List will not serve it.`,
        'Give it hydra:property, and either hydra:subject or hydra:object.',
      )
    }
    // An entry point tells clients what each of its collections holds.
    const summaries = graph.out(iri, hydra.collection).flatMap(({ value: collection }) => {
      const types = graph.out(collection, rdf.type).map((type) => type.value)
      const inherited = effectiveType(types).classes.flatMap((c) => c.assertions)
      return [
        ...types.map((type) => quad(collection, rdf.type, type)),
        ...assertionTriples(collection, [
          ...(readAssertions(graph, collection) ?? []),
          ...inherited,
        ]),
      ]
    })
    described.set(iri, inGraph([...own(iri), ...summaries], iri))
  }
  return described
}

/**
 * Returns member assertions as triples, under both `hydra:memberAssertion` and `hydra:manages`,
 * since clients know one or the other.
 */
export function assertionTriples(collection: string, assertions: readonly Assertion[]): Quad[] {
  return [hydra.memberAssertion, hydra.manages].flatMap((predicate) =>
    assertions.flatMap((assertion) => {
      const node = blankNode()
      return [
        quad(collection, predicate, node),
        quad(node, hydra.property, assertion.property),
        'object' in assertion
          ? quad(node, hydra.object, assertion.object)
          : quad(node, hydra.subject, assertion.subject),
      ]
    }),
  )
}
