// Lets a stored resource that has the entry point's IRI be edited, beside what the description says of that.

import type { Quad } from '@rdfjs/types'
import { Problem } from '../../errors/problem.js'
import type { Model } from '../../model/model.js'
import { tripleKey } from '../../rdf/terms.js'

export function partOfDescription(): Problem {
  return new Problem(
    'wrong-state',
    'This resource is part of the API description, and cannot be changed.',
  )
}

/** Returns a resource's triples without those that the description holds. Throws if any of those is gone. */
export function withoutDescribed(
  { described }: Model,
  iri: string,
  quads: readonly Quad[],
): readonly Quad[] {
  const fixed = new Set(described.get(iri)?.map(tripleKey))
  if (fixed.size === 0) return quads
  const own = quads.filter((q) => !fixed.has(tripleKey(q)))
  if (quads.length - own.length < fixed.size) throw partOfDescription()
  return own
}
