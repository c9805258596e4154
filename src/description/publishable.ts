// Strips a description of what clients must not see.

import type { Quad, Term } from '@rdfjs/types'
import { Graph } from '../rdf/graph.js'
import { BOX, box, CODE, code } from '../rdf/namespaces.js'
import { termKey } from '../rdf/terms.js'

const PRIVATE_NAMESPACES = [CODE, BOX, 'file:', 'node:']
const PRIVATE_LINKS = [
  code.implementedBy,
  code.arguments,
  box.hook,
  box.allow,
  box.allowRead,
  box.allowWrite,
]

function isPrivate(term: Term): boolean {
  const iri = term.termType === 'Literal' ? term.datatype.value : term.value
  return PRIVATE_NAMESPACES.some((namespace) => iri.startsWith(namespace))
}

/**
 * Returns the description without its code, its file paths, its `box:` terms and whatever only they
 * reach.
 */
export function publishable(description: Graph): Graph {
  const hidden = new Set(
    PRIVATE_LINKS.flatMap((link) => description.using(link)).map((q) => termKey(q.object)),
  )
  const isPublic = ({ subject, predicate, object }: Quad): boolean =>
    !hidden.has(termKey(subject)) && ![subject, predicate, object].some(isPrivate)
  const kept = new Graph(description.quads.filter(isPublic))

  const linked = new Set(description.quads.map((q) => termKey(q.object)))
  const roots = new Set(kept.quads.map((q) => termKey(q.subject)))
  const isRoot = (key: string): boolean => !key.startsWith('_:') || !linked.has(key)
  return new Graph([...roots].filter(isRoot).flatMap((root) => kept.describe(root)))
}
