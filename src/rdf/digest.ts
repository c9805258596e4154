// Short hashes of text and of triples.

import { hash } from 'node:crypto'
import type { Quad, Term } from '@rdfjs/types'
import { groupBy } from '../util/collections.js'
import { compareText } from '../util/text.js'
import { termKey } from './terms.js'

export function digest(content: string | Buffer): string {
  return hash('sha1', content, 'base64url').slice(0, 16)
}

/** Returns a hash of some triples that ignores their order and the labels of their blank nodes. */
export function digestTriples(quads: readonly Quad[]): string {
  const masked = (term: Term): string => (term.termType === 'BlankNode' ? '_' : termKey(term))
  const outlines = new Map<string, string>()
  for (const [subject, own] of groupBy(quads, (q) => termKey(q.subject))) {
    if (!subject.startsWith('_:')) continue
    const lines = own.map((q) => `${q.predicate.value} ${masked(q.object)}`)
    outlines.set(subject, digest(lines.sort().join('\n')))
  }
  const outline = (term: Term): string => outlines.get(termKey(term)) ?? masked(term)

  const labels = new Map<string, number>()
  const labelled = (term: Term): string | number => {
    if (term.termType !== 'BlankNode') return termKey(term)
    if (!labels.has(term.value)) labels.set(term.value, labels.size)
    return labels.get(term.value) ?? 0
  }
  const triples = quads
    .map((q) => ({ q, order: `${outline(q.subject)} ${q.predicate.value} ${outline(q.object)}` }))
    .sort((a, b) => compareText(a.order, b.order))
    .map(({ q }) => [labelled(q.subject), q.predicate.value, labelled(q.object)])
  return digest(JSON.stringify(triples))
}
