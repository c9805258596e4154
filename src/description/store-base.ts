// Makes a description's mentions of data agree with how that data is served under a store base.

import type { Quad, Term } from '@rdfjs/types'
import { Graph } from '../rdf/graph.js'
import { PENDING_BASE } from '../rdf/iri.js'
import { box, hydra, rdf, rdfs, sh } from '../rdf/namespaces.js'
import { rebaseQuads } from '../rdf/parse/files.js'
import { mapTerms } from '../rdf/terms.js'

/**
 * Moves under the API's base those IRIs of the store base that the description has as values or codes.
 * Classes and properties keep theirs.
 */
export function withServedValues(
  quads: readonly Quad[],
  storeBase: string | undefined,
): readonly Quad[] {
  if (storeBase === undefined) return quads
  const graph = new Graph(quads)
  const objects = (...predicates: string[]): Term[] =>
    predicates.flatMap((predicate) => graph.using(predicate)).map(({ object }) => object)
  const iris = (terms: readonly Term[]): Set<string> =>
    new Set(terms.flatMap(({ termType, value }) => (termType === 'NamedNode' ? value : [])))
  const classes = iris([
    ...objects(rdf.type, sh.class, sh.targetClass, rdfs.subClassOf),
    ...[box.collection, rdfs.subClassOf, sh.property].flatMap((predicate) =>
      graph.subjects(predicate),
    ),
  ])
  const values = iris([
    ...objects(
      sh.hasValue,
      sh.defaultValue,
      sh.targetNode,
      hydra.subject,
      hydra.object,
      box.collection,
    ),
    ...objects(sh.in).flatMap((list) => graph.list(list) ?? []),
    ...objects(sh.class).flatMap((type) => graph.subjects(rdf.type, type)),
  ])
  const isValue = ({ termType, value }: Term): boolean =>
    termType === 'NamedNode' && values.has(value) && !classes.has(value)
  const moved = rebaseQuads(quads, storeBase, PENDING_BASE)
  return quads.map((q, at) =>
    mapTerms(q, (term) => {
      const position = (['subject', 'object'] as const).find((one) => q[one] === term)
      return position && isValue(term) ? (moved[at] as Quad)[position] : term
    }),
  )
}
