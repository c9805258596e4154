// Splits the triples of a file into resources.

import type { Quad } from '@rdfjs/types'
import { AuthoringError } from '../errors/diagnostics.js'
import { append, groupBy } from '../util/collections.js'
import { digestTriples } from './digest.js'
import { distinctTerms, Graph } from './graph.js'
import { withoutFragment } from './iri.js'
import { rdf } from './namespaces.js'
import { locationOf } from './parse/files.js'
import { distinctTriples, termKey } from './terms.js'

const UNLINKED = '.well-known/unlinked/'

/** Tells whether a subject of this type is a resource of its own, though its IRI has a fragment. */
export type StandsAlone = (type: string) => boolean

/**
 * Splits data into resources. Named graphs stay as they are. Other triples go by their subject, each
 * with the blank nodes that it reaches, and a fragment goes with its document unless it stands alone.
 */
export function groupByResource(
  quads: readonly Quad[],
  standsAlone: StandsAlone = () => false,
): Map<string, Quad[]> {
  const named = quads.filter((q) => q.graph.termType !== 'DefaultGraph')
  const unnamed = named.find((q) => q.graph.termType !== 'NamedNode')
  if (unnamed) throw noResourceError(unnamed, 'This graph has no IRI.')
  const resources = groupBy(named, (q) => q.graph.value)

  const rest = new Graph(quads.filter((q) => q.graph.termType === 'DefaultGraph'))
  const subjects = new Set(rest.quads.map((q) => termKey(q.subject)))
  const placed = new Set<Quad>()
  for (const subject of subjects) {
    if (subject.startsWith('_:')) continue
    const isAlone = rest.out(subject, rdf.type).some(({ value }) => standsAlone(value))
    for (const q of rest.describe(subject)) {
      append(resources, isAlone ? subject : withoutFragment(subject), q)
      placed.add(q)
    }
  }
  const orphan = rest.quads.find((q) => !placed.has(q))
  if (orphan) throw noResourceError(orphan, 'No resource links to this blank node.')
  return resources
}

/** Returns a resource's triples without those of some subjects, and of the blank nodes only they reach. */
export function withoutSubjects(quads: readonly Quad[], subjects: ReadonlySet<string>): Quad[] {
  const graph = new Graph(quads)
  const moved = new Set([...subjects].flatMap((subject) => graph.describe(subject)))
  const others = new Set(graph.quads.flatMap((q) => (moved.has(q) ? [] : termKey(q.subject))))
  return distinctTriples([...others].flatMap((subject) => graph.describe(subject)))
}

/**
 * Returns the name of the graph that keeps blank nodes which no resource links to. The same triples
 * get the same name, so that importing them again adds nothing.
 */
export function unlinkedGraphName(base: string, quads: readonly Quad[]): string {
  return base + UNLINKED + digestTriples(quads)
}

/** Returns the triples of the blank nodes that no resource reaches, by the graph that is to keep each tree. */
export function unlinkedGraphs(graph: Graph, base: string): Map<string, Quad[]> {
  const subjects = distinctTerms(graph.quads.map(({ subject }) => subject))
  const reached = new Set(
    subjects.flatMap((node) => (node.termType === 'NamedNode' ? graph.describe(node) : [])),
  )
  const held = new Set(graph.quads.flatMap((q) => (reached.has(q) ? [] : termKey(q.object))))
  const graphs = new Map<string, Quad[]>()
  // Cycles have no top, and so come last.
  for (const node of [...subjects.filter((one) => !held.has(termKey(one))), ...subjects]) {
    if (graph.about(node).every((q) => reached.has(q))) continue
    const tree = graph.describe(node)
    const name = unlinkedGraphName(base, tree)
    for (const q of tree) append(graphs, name, (reached.add(q), q))
  }
  return graphs
}

export const isUnlinkedGraph = (iri: string): boolean => iri.includes(`/${UNLINKED}`)

function noResourceError({ subject, predicate }: Quad, fault: string): AuthoringError {
  const message = `${fault} Its <${predicate.value}> would be lost.`
  const fix = 'Give it an IRI.'
  return new AuthoringError([{ severity: 'error', message, fix, at: locationOf(subject) }])
}
