// Makes a description's mentions of data agree with how that data is served under a store base.

import type { Quad, Term } from '@rdfjs/types'
import { AuthoringError } from '../errors/diagnostics.js'
import { messageOf } from '../errors/problem.js'
import { distinctTerms, Graph } from '../rdf/graph.js'
import { parseBase, PENDING_BASE } from '../rdf/iri.js'
import { box, hydra, rdf, rdfs, sh } from '../rdf/namespaces.js'
import { locationOf, rebaseQuads } from '../rdf/parse/files.js'
import { mapTerms } from '../rdf/terms.js'

/** Returns the description's `box:storeBase`, with a final slash. Throws unless that is one URL. */
export function declaredStoreBase(quads: readonly Quad[]): string | undefined {
  const [given, other] = distinctTerms(
    quads.flatMap((q) => (q.predicate.value === box.storeBase ? q.object : [])),
  )
  try {
    if (other) throw new Error('The description has more than one box:storeBase.')
    if (given?.value.startsWith(PENDING_BASE)) throw new Error('box:storeBase cannot be relative.')
    return given && parseBase(given.value)
  } catch (error) {
    const at = given && locationOf(other ?? given)
    throw new AuthoringError([{ severity: 'error', message: messageOf(error), at }])
  }
}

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
