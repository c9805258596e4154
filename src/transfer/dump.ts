// The syntaxes in which `export` writes resources.

import type { Quad, Term } from '@rdfjs/types'
import { OperatorError } from '../errors/operator-error.js'
import { toLine } from '../formats/triples/n-triples.js'
import { Graph } from '../rdf/graph.js'
import { isUnlinkedGraph } from '../rdf/grouping.js'
import { escapeIri, withoutFragment } from '../rdf/iri.js'
import type { JsonObject } from '../rdf/json.js'
import { xsd } from '../rdf/namespaces.js'
import { inGraph, mapIri, mapTerms, termKey, tripleKey } from '../rdf/terms.js'
import type { StoredResource } from '../stores/contract.js'
import { groupBy } from '../util/collections.js'
import { asComments, asJsonLdNodes } from './notes.js'

/** Writes resources one after another. */
export interface Dump {
  /** The text before the first resource, with the store's notes in it. */
  head(notes: readonly string[], isEmpty: boolean): string
  readonly between?: string
  readonly tail?: string
  /** Writes IRIs under `base` in relative form, where the syntax has one. */
  write(resource: StoredResource, base: string | undefined): string
}

/**
 * Returns an IRI under the base in relative form, as seed files have it, so that a dump can be
 * loaded under any base.
 */
function relative(iri: string, base: string | undefined): string {
  if (base === undefined) return iri
  const path = iri.slice(base.length - 1)
  // Keep the IRI whole if it has `//` or dot segments, which a parser would resolve.
  return iri.startsWith(base) && !/^\/\/|\/\.\.?([/?#]|$)/.test(path) ? path : iri
}

function relativeTriples({ quads }: StoredResource, base: string | undefined): Quad[] {
  return inGraph(quads, '').map((q) =>
    mapTerms(q, (term) => mapIri(term, (iri) => relative(iri, base))),
  )
}

const lines = (quads: readonly Quad[]): string => quads.map(toLine).join('')

export const DUMPS = {
  trig: {
    head: asComments,
    write: (resource, base) =>
      `${resource.iri && `<${escapeIri(relative(resource.iri, base))}> `}{\n${lines(relativeTriples(resource, base))}}\n`,
  },
  nq: { head: asComments, write: ({ quads }) => lines(quads) },
  ttl: {
    head: asComments,
    write(resource, base) {
      if (regroups(resource)) return `${lines(relativeTriples(resource, base))}\n`
      throw new OperatorError(
        `<${resource.iri}> holds other subjects, which Turtle cannot keep with it. Export TriG.`,
      )
    },
  },
  jsonld: {
    head: (notes, isEmpty) =>
      `[\n${[...asJsonLdNodes(notes), ...(isEmpty ? [] : [''])].join(',\n')}`,
    between: ',\n',
    tail: '\n]\n',
    write(resource, base) {
      const nodes = Array.from(
        groupBy(relativeTriples(resource, base), (q) => termKey(q.subject)),
        ([id, own]) => {
          const properties = Array.from(
            groupBy(own, (q) => q.predicate.value),
            ([property, triples]) => [
              // A key cannot be relative.
              base && property.startsWith('/') ? base + property.slice(1) : property,
              triples.map(({ object }) => expanded(object)),
            ],
          )
          return { '@id': id, ...(Object.fromEntries(properties) as JsonObject) }
        },
      )
      // The default graph has no name.
      if (resource.iri === '') return nodes.map((node) => JSON.stringify(node)).join(',\n')
      return JSON.stringify({ '@id': relative(resource.iri, base), '@graph': nodes })
    },
  },
} satisfies Record<string, Dump>

/**
 * Whether a resource survives a syntax without graphs: grouping its triples by subject must give it
 * back whole.
 */
function regroups({ iri, quads }: StoredResource): boolean {
  const graph = new Graph(quads)
  const own = quads.filter(
    ({ subject }) =>
      subject.termType === 'NamedNode' &&
      [subject.value, withoutFragment(subject.value)].includes(iri),
  )
  if (isUnlinkedGraph(iri) && quads.every(({ subject }) => subject.termType === 'BlankNode'))
    return true
  const reached = [...new Set(own.map(({ subject }) => subject.value))].flatMap((subject) =>
    graph.describe(subject),
  )
  return new Set(reached.map(tripleKey)).size === graph.quads.length
}

function expanded(term: Term): JsonObject {
  if (term.termType !== 'Literal') return { '@id': termKey(term) }
  if (term.language) return { '@value': term.value, '@language': term.language }
  return term.datatype.value === xsd.string
    ? { '@value': term.value }
    : { '@value': term.value, '@type': term.datatype.value }
}
