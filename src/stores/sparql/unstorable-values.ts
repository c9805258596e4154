// Finds the values that a SPARQL engine would refuse or silently change.

import type { Quad, Term } from '@rdfjs/types'
import type { Problem } from '../../errors/problem.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import { distinctTerms } from '../../rdf/graph.js'
import { hasScheme } from '../../rdf/iri.js'
import { xsd } from '../../rdf/namespaces.js'
import { literal } from '../../rdf/terms.js'
import { unstorable } from '../storable.js'
import { mayBeRespelled } from './bookkeeping.js'
import type { Endpoint } from './client/endpoint.js'
import { isFaultOfRequest } from './client/failures.js'
import { join, sparql, type Part, type Sparql } from './syntax.js'

const REASON = 'the SPARQL engine does not take it'

export function triples(quads: readonly Quad[]): Sparql {
  // Spell out `xsd:string` on text that looks like an IRI. In a template, Virtuoso may otherwise
  // turn it into that IRI.
  const datatype = (term: Term): Part =>
    term.termType === 'Literal' && term.datatype.value === xsd.string && hasScheme(term.value)
      ? sparql`^^${term.datatype}`
      : undefined
  return sparql`${quads.map(({ subject, predicate, object }) => sparql`${subject} ${predicate} ${object}${datatype(object)} .`)}`
}

/**
 * Throws 422 for a term that the engine would silently change. Virtuoso stores an integer of twenty
 * digits as another number, and Jena removes the dot segments of an IRI.
 */
export async function checkChangeable(endpoint: Endpoint, quads: readonly Quad[]): Promise<void> {
  const hasDots = ({ termType, value }: Term): boolean =>
    termType === 'NamedNode' && /\/\.\.?([/?#]|$)/.test(value)
  for (const term of distinctTerms(quads.flatMap(termsOf).filter(hasDots)))
    if (!term.equals(await echo(endpoint, [term]))) throw unstorable(term, REASON)
  const isLong = (term: Term): boolean =>
    term.termType === 'Literal' &&
    term.value.length > 18 &&
    datatypeOf(term.datatype.value).jsonSchema['type'] === 'integer'
  for (const term of distinctTerms(quads.map(({ object }) => object).filter(isLong))) {
    const echoed = await echo(endpoint, [term])
    if (!(Math.abs(Number(echoed?.value) / Number(term.value) - 1) < 1e-9))
      throw unstorable(term, REASON)
  }
}

/** Whether the engine gives durations back. Virtuoso refuses some, and turns others into numbers. */
export async function keepsDurations(endpoint: Endpoint): Promise<boolean> {
  const sample = literal('P1Y2M', xsd.duration)
  return sample.equals(await echo(endpoint, [sample]))
}

const termsOf = ({ subject, predicate, object }: Quad): Term[] => [subject, predicate, object]

/** After a refused write, returns the 422 for the term that the engine cannot read. */
export async function findUnstorable(
  endpoint: Endpoint,
  quads: readonly Quad[],
): Promise<Problem | undefined> {
  const term = await findRefused(endpoint, quads.flatMap(termsOf))
  return term && unstorable(term, REASON)
}

/** Finds, by bisection, a term that the engine cannot read. */
export async function findRefused(
  endpoint: Endpoint,
  terms: readonly Term[],
): Promise<Term | undefined> {
  let suspects = distinctTerms(
    terms.filter((term) => term.termType === 'NamedNode' || mayBeRespelled(term)),
  )
  if (suspects.length === 0 || !(await echo(endpoint, []))) return undefined
  while (suspects.length > 1) {
    const half = suspects.splice(0, Math.min(100, suspects.length >> 1))
    if (!(await echo(endpoint, half))) suspects = half
  }
  return (await echo(endpoint, suspects)) ? undefined : suspects[0]
}

/**
 * Sends some terms through the engine. Returns the first as it came back, or undefined if the
 * engine refuses any.
 */
async function echo(endpoint: Endpoint, terms: readonly Term[]): Promise<Term | undefined> {
  const branches = [...terms, 0].map((term) => sparql`{ BIND(${term} AS ?value) }`)
  try {
    const rows = await endpoint.select(sparql`SELECT ?value WHERE { ${join(branches, 'UNION')} }`)
    return (rows.find(({ value }) => value?.value !== '0') ?? rows[0])?.['value']
  } catch (error) {
    if (!isFaultOfRequest(error)) throw error
    return undefined
  }
}
