import type { Quad } from '@rdfjs/types'
import type { Shape } from '../description/model.js'
import type { Violation } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { withoutFragment } from '../rdf/iri.js'
import { mapIri, mapTerms, objectsOf } from '../rdf/terms.js'
import { fitNaming, type Naming } from '../routing/member-iris.js'
import { joinKeys } from './shacl.js'

interface Named {
  readonly iri: string
  readonly quads: readonly Quad[]
  readonly shape: Shape
  readonly path: string
}

/** The IRI that a member template gives a resource, or why it gives none. */
export function expandNaming(
  naming: Naming,
  { iri, quads, shape, path }: Named,
): string | Violation {
  let name = ''
  let last = ''
  for (const part of naming.template?.parts ?? [iri]) {
    if (typeof part === 'string') {
      name += part
      continue
    }
    last = part.variables[0]?.name ?? ''
    const [value, extra] = objectsOf(quads, iri, shape.byKey.get(last)?.property ?? '')
    if (!value?.value || extra)
      return {
        propertyPath: joinKeys(path, last),
        message: 'Exactly one value is required, since it names the resource.',
      }
    name += encodeURIComponent(value.value)
  }
  if (fitNaming(naming, name)) return name
  return {
    propertyPath: joinKeys(path, last),
    message: `This value cannot be part of the IRI ${quote(name)}.`,
  }
}

/** Renames a resource and its fragments. */
export function rename(quads: readonly Quad[], from: string, to: string): Quad[] {
  const move = (iri: string): string =>
    withoutFragment(iri) === from ? to + iri.slice(from.length) : iri
  return quads.map((q) => mapTerms(q, (term) => mapIri(term, move)))
}
