// Writes N-Triples and N-Quads.

import type { Quad, Term } from '@rdfjs/types'
import { Writer } from 'n3'
import { flatten } from '../../model/tree.js'
import { escapeIri } from '../../rdf/iri.js'
import { blankNode, mapIri, mapTerms } from '../../rdf/terms.js'
import { mapPaced } from '../../util/pacing.js'
import type { RenderInput } from '../format.js'
import { withoutRepeats } from './repeats.js'
import { reading } from './turtle-writer.js'

const writer = new Writer({ format: 'N-Quads' })

export function toLine(quad: Quad): string {
  const { subject, predicate, object, graph } = mapTerms(quad, (term) => mapIri(term, escapeIri))
  return writer.quadToString(subject, predicate, object, graph)
}

/**
 * Writes one triple on each line. Blank nodes are numbered, so that a resource always gives the
 * same bytes.
 */
async function write({ node }: RenderInput): Promise<string> {
  let count = 0
  const numbered = (label?: string): Term => blankNode(label ?? `n${count++}`)
  return (await mapPaced(flatten(withoutRepeats(node), numbered), toLine)).join('')
}

export const nTriples = {
  mediaType: 'application/n-triples',
  name: 'nt',
  label: 'N-Triples',
  rdf: true,
  read: reading('N-Triples'),
  write,
}

export const nQuads = {
  mediaType: 'application/n-quads',
  rdf: true,
  read: reading('N-Quads'),
  write,
}
