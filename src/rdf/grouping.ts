// Splits the triples of a file into resources.

import type { Quad } from '@rdfjs/types'
import { AuthoringError } from '../errors/diagnostics.js'
import { append, groupBy } from '../util/collections.js'
import { Graph } from './graph.js'
import { withoutFragment } from './iri.js'
import { locationOf } from './parse/files.js'
import { termKey } from './terms.js'

/**
 * Splits data into resources. Named graphs stay as they are. Other triples go by their subject
 * without its fragment, each with the blank nodes that it reaches.
 */
export function groupByResource(quads: readonly Quad[]): Map<string, Quad[]> {
  const named = quads.filter((q) => q.graph.termType !== 'DefaultGraph')
  const unnamed = named.find((q) => q.graph.termType !== 'NamedNode')
  if (unnamed) throw noResourceError(unnamed, 'This graph has no IRI.')
  const resources = groupBy(named, (q) => q.graph.value)

  const rest = new Graph(quads.filter((q) => q.graph.termType === 'DefaultGraph'))
  const subjects = new Set(rest.quads.map((q) => termKey(q.subject)))
  const placed = new Set<Quad>()
  for (const subject of subjects) {
    if (subject.startsWith('_:')) continue
    for (const q of rest.describe(subject)) {
      append(resources, withoutFragment(subject), q)
      placed.add(q)
    }
  }
  const orphan = rest.quads.find((q) => !placed.has(q))
  if (orphan) throw noResourceError(orphan, 'No resource links to this blank node.')
  return resources
}

function noResourceError({ subject, predicate }: Quad, fault: string): AuthoringError {
  const message = `${fault} Its <${predicate.value}> would be lost.`
  const fix = 'Give it an IRI.'
  return new AuthoringError([{ severity: 'error', message, fix, at: locationOf(subject) }])
}
