// Keeps the notes of protected properties on an endpoint.

import { literal, quad } from '../../rdf/terms.js'
import { META } from './bookkeeping.js'
import type { Endpoint } from './client/endpoint.js'
import { selectAll, type Select } from './complete.js'
import { iri, sparql, type Sparql } from './syntax.js'
import { triples } from './unstorable-values.js'

export async function listNotes(select: Select): Promise<string[]> {
  const pattern = sparql`GRAPH ${iri(META.graph)} { ${iri(META.graph)} ${iri(META.protected)} ?o }`
  return (await selectAll(select, pattern)).flatMap(({ o }) => o?.value ?? [])
}

export async function updateNotes(
  endpoint: Endpoint,
  added: readonly string[],
  removed: readonly string[],
): Promise<void> {
  const data = (notes: readonly string[]): Sparql =>
    sparql`DATA { GRAPH ${iri(META.graph)} { ${triples(notes.map((note) => quad(META.graph, META.protected, literal(note))))} } }`
  if (added.length > 0) await endpoint.update(sparql`INSERT ${data(added)}`)
  if (removed.length > 0) await endpoint.update(sparql`DELETE ${data(removed)}`)
}
