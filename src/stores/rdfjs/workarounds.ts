// Reads and writes RDF/JS Stores around the known faults of rdf-store-fs and quadstore.

import type { EventEmitter } from 'node:events'
import type { DatasetCore, Quad, Store, Stream, Term } from '@rdfjs/types'
import { collect, ended, toStream } from '../../rdf/streams.js'
import { blankNode, inGraph, mapTerms, namedNode } from '../../rdf/terms.js'

/** What rdf-store-fs keeps under its Store interface. */
interface GraphFiles {
  graphs(): Promise<Iterable<Term>>
  read(graph: Term): Promise<DatasetCore>
}

/** `store.match`, with the faults of well-known stores mended. */
export async function matchQuads(
  store: Store,
  predicate: Term | null,
  object: Term | null,
  graph: Term | null = null,
): Promise<Quad[]> {
  const files = (store as { datastore?: Partial<GraphFiles> }).datastore
  let quads: Quad[] = []
  if (files?.graphs && files.read) {
    // rdf-store-fs 2 loses a quad that is the only match in its graph.
    for (const name of graph ? [graph] : await files.graphs()) {
      for (const quad of (await files.read(name)).match(null, predicate, object))
        quads.push(mapTerms(quad, labelAsInFile))
    }
  } else quads = await collect(store.match(null, predicate, object, graph))
  // quadstore matches loosely: the literal "urn:v" finds <urn:v>.
  return object ? quads.filter((quad) => object.equals(quad.object)) : quads
}

/**
 * Removes the prefix that rdf-store-fs gives a blank node on every read, since a nested value is
 * identified by its label.
 */
function labelAsInFile(term: Term): Term {
  return term.termType === 'BlankNode' ? blankNode(term.value.replace(/^b\d+_(?=.)/, '')) : term
}

export async function replaceGraph(
  store: Store,
  iri: string,
  quads: readonly Quad[],
): Promise<void> {
  await ended(store.deleteGraph(namedNode(iri)))
  if (quads.length === 0) return
  // rdf-store-fs 2 crashes when it merges into a graph. Other stores ignore the option.
  const sink: { import(quads: Stream, options: object): EventEmitter } = store
  await ended(sink.import(toStream(inGraph(quads, iri)), { truncate: true }))
}
