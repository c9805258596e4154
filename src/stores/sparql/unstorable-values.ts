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
import { refusalOf, type Endpoint } from './endpoint.js'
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
 * Throws 422 for a long integer that the engine would change. Virtuoso silently stores one of
 * twenty digits as another number.
 */
export async function checkLongIntegers(endpoint: Endpoint, quads: readonly Quad[]): Promise<void> {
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

/**
 * After a refused write, finds by bisection the value that the engine cannot read, and returns the
 * 422 for it.
 */
export async function findUnstorable(
  endpoint: Endpoint,
  quads: readonly Quad[],
): Promise<Problem | undefined> {
  let suspects = distinctTerms(quads.map(({ object }) => object).filter(mayBeRespelled))
  if (!(await echo(endpoint, []))) return undefined
  while (suspects.length > 1) {
    const half = suspects.splice(0, Math.min(100, suspects.length >> 1))
    if (!(await echo(endpoint, half))) suspects = half
  }
  return suspects[0] && !(await echo(endpoint, suspects))
    ? unstorable(suspects[0], REASON)
    : undefined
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
    if (!refusalOf(error)) throw error
    return undefined
  }
}
