// Drafts a description from RDF data.

import type { Quad, Term } from '@rdfjs/types'
import type { Graph } from '../../rdf/graph.js'
import { PENDING_BASE, rebase } from '../../rdf/iri.js'
import { rdf } from '../../rdf/namespaces.js'
import { rebaseQuads } from '../../rdf/parse/files.js'
import { mapTerms, namedNode } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import { collectionFor, type DraftClass, type DraftField } from './draft.js'

const MAX_DEPTH = 3

/** Returns the value if all are the same, and otherwise undefined. */
function agreed<Value>(values: readonly Value[]): Value | undefined {
  return new Set(values).size === 1 ? values[0] : undefined
}

const resourcesIn = (graph: Graph): Term[] =>
  graph
    .subjects(rdf.type)
    .filter(({ termType, value }) => termType === 'NamedNode' && !value.includes('#'))

/**
 * Moves the resources under the base if they all have one other origin, since only IRIs there are
 * served. Classes and properties keep theirs.
 */
export function moveUnderBase(graph: Graph): { quads: readonly Quad[]; from?: string } {
  const from = agreed(resourcesIn(graph).map(({ value }) => /^https?:\/\/[^/]+\//.exec(value)?.[0]))
  if (!from || from === PENDING_BASE) return { quads: graph.quads }
  const vocabulary = new Set(
    graph.quads.flatMap(({ predicate, object }) => [
      predicate.value,
      predicate.value === rdf.type ? object.value : '',
    ]),
  )
  const moved = rebaseQuads(graph.quads, from, PENDING_BASE)
  const restore = (term: Term): Term => {
    const old = term.termType === 'NamedNode' ? rebase(term.value, PENDING_BASE, from) : ''
    return old && vocabulary.has(old) ? namedNode(old) : term
  }
  return { quads: moved.map((q) => mapTerms(q, restore)), from }
}

/**
 * Drafts a class for each type in the data, with the narrowest fields that all its instances meet.
 */
export function draftFromData(graph: Graph): DraftClass[] {
  const typeOf = (term: Term): string | undefined =>
    term.termType === 'NamedNode' && !term.value.includes('#')
      ? graph.one(term, rdf.type)?.value
      : undefined

  function fieldsOf(nodes: readonly Term[], depth: number): DraftField[] {
    const triples = nodes
      .flatMap((node) => graph.about(node))
      .filter(({ predicate }) => predicate.value !== rdf.type)
    return Array.from(
      groupBy(triples, ({ predicate }) => predicate.value),
      ([property, own]) => {
        const values: Term[] = own.map(({ object }) => object)
        const counts = nodes.map((node) => graph.out(node, property).length)
        const kind = agreed(values.map(({ termType }) => termType))
        const nests =
          kind === 'BlankNode' &&
          depth < MAX_DEPTH &&
          !values.some((value) => graph.one(value, rdf.first))
        return {
          property,
          single: counts.every((count) => count <= 1),
          required: nodes.length > 1 && !counts.includes(0),
          datatype: agreed(
            values.map((value) =>
              value.termType === 'Literal' ? value.datatype.value : undefined,
            ),
          ),
          link: kind === 'NamedNode' ? (agreed(values.map(typeOf)) ?? true) : undefined,
          nested: nests ? fieldsOf(values, depth + 1) : undefined,
        }
      },
    )
  }

  const taken = new Set([
    '',
    '/api',
    ...resourcesIn(graph).map(({ value }) => rebase(value, PENDING_BASE, '/')),
  ])
  return Array.from(groupBy(resourcesIn(graph), (term) => typeOf(term) ?? '').keys(), (iri) => {
    const nodes = graph.subjects(rdf.type, iri)
    const folder = agreed(
      nodes.map(({ value }) =>
        value.startsWith(PENDING_BASE)
          ? rebase(value, PENDING_BASE, '/').replace(/\/[^/]*$/, '')
          : '',
      ),
    )
    let collection = folder && !taken.has(folder) ? folder : collectionFor(iri)
    while (taken.has(collection)) collection += '-2'
    taken.add(collection)
    return {
      iri,
      comment: `Drafted from ${nodes.length} in the data.`,
      collection,
      fields: fieldsOf(nodes, 0),
    }
  })
}
