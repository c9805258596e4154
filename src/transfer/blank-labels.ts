// Labels the blank nodes of an export.

import type { Quad, Term } from '@rdfjs/types'
import { digest } from '../rdf/digest.js'
import { blankNode, mapTerms, termKey } from '../rdf/terms.js'
import { groupBy } from '../util/collections.js'

/**
 * Returns a resource's triples with each blank node labelled by its stored label and all that stands
 * under it. A node that several resources shared in an import is stored with each, under one label. Its
 * copies are thus one node again while they are equal, and apart once one has been edited.
 */
export function withContentLabels(quads: readonly Quad[]): readonly Quad[] {
  const about = groupBy(
    quads.filter(({ subject }) => subject.termType === 'BlankNode'),
    ({ subject }) => termKey(subject),
  )
  if (about.size === 0 && !quads.some(({ object }) => object.termType === 'BlankNode')) return quads
  const labels = new Map<string, string>()
  const labelOf = (key: string): string => {
    const lines = (about.get(key) ?? []).map(
      ({ predicate, object }) =>
        `${predicate.value} ${labels.get(termKey(object)) ?? termKey(object)}`,
    )
    return `b${digest([key, ...lines.sort()].join('\n')).replace(/[-_]/g, 'x')}`
  }
  // Label the innermost nodes first, with a stack of our own, since a list may be long.
  const [stack, entered] = [withCyclesLast(about), new Set<string>()]
  for (let key = stack.at(-1); key !== undefined; key = stack.at(-1)) {
    if (entered.has(key)) {
      if (!labels.has(key)) labels.set(key, labelOf(key))
      stack.pop()
      continue
    }
    entered.add(key)
    for (const { object } of about.get(key) ?? [])
      if (about.has(termKey(object)) && !entered.has(termKey(object))) stack.push(termKey(object))
  }
  const relabel = (term: Term): Term =>
    term.termType === 'BlankNode'
      ? blankNode(labels.get(termKey(term)) ?? labelOf(termKey(term)))
      : term
  return quads.map((q) => mapTerms(q, relabel))
}

/**
 * Returns the nodes with those in and under a cycle last, and sorted. A cycle is then entered at the same
 * node in every copy, whatever leads to it there.
 */
function withCyclesLast(about: ReadonlyMap<string, readonly Quad[]>): string[] {
  const holders = new Map(Array.from(about.keys(), (key) => [key, 0]))
  const count = (key: string, step: number): string[] =>
    (about.get(key) ?? []).flatMap(({ object }) => {
      const known = holders.get(termKey(object))
      if (known !== undefined) holders.set(termKey(object), known + step)
      return known === -step ? termKey(object) : []
    })
  for (const key of about.keys()) count(key, 1)
  const above = [...about.keys()].filter((key) => holders.get(key) === 0)
  for (const key of above) for (const freed of count(key, -1)) above.push(freed)
  return [...above, ...[...about.keys()].filter((key) => holders.get(key) !== 0).sort()]
}
