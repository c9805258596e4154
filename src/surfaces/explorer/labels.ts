// Names for people to read.

import { isNaming } from '../../model/fields.js'
import type { Field } from '../../model/model.js'
import { titleOf } from '../../model/titles.js'
import { iriOf, type Entry, type ResourceNode } from '../../model/tree.js'
import { localName } from '../../rdf/iri.js'
import { bestText, type Languages } from '../../rdf/languages.js'
import { capitalized } from '../../util/text.js'
import { shortIri } from './links.js'
import type { Viewer } from './viewer.js'

/** Turns a key such as "datePublished" into "Date published". */
export function humanize(key: string): string {
  const words = key
    .replace(/(?<=\p{Ll})\p{Lu}(?=\p{Ll})/gu, (c) => ` ${c.toLowerCase()}`)
    .replace(/[_-]+/g, ' ')
  return capitalized(words)
}

export function fieldLabel({ languages }: Viewer, field: Field): string {
  const title = titleOf(field, languages)
  return title && title !== field.key ? title : humanize(localName(field.key))
}

export function entryLabel(viewer: Viewer, { field, property }: Entry): string {
  return field ? fieldLabel(viewer, field) : humanize(localName(property) || property)
}

/** Returns a resource's name in the best of some languages, if it has one. */
export function nameOf({ entries }: ResourceNode, languages: Languages): string | undefined {
  const [texts = []] = entries
    .filter(({ field, property }) => isNaming({ key: field?.key ?? '', property }))
    .map(({ values }) =>
      values.flatMap((item) => (item.termType === 'Literal' && item.value.trim() ? item : [])),
    )
    .filter((values) => values.length > 0)
  return bestText(texts, languages)?.value
}

/** Returns a resource's name if it has one, and otherwise its path. */
export function nodeLabel({ model, languages }: Viewer, node: ResourceNode): string {
  return nameOf(node, languages) ?? shortIri(model, iriOf(node) ?? '(unnamed)')
}

/** Returns the name of a link's target, from the store or from a code list in the description. */
export function linkLabel({ model, languages, names }: Viewer, iri: string): string | undefined {
  const labels = model.graph
    .about(iri)
    .filter(({ predicate }) => isNaming({ key: '', property: predicate.value }))
  return (
    names.get(iri) ??
    bestText(
      labels.map(({ object }) => object),
      languages,
    )?.value
  )
}
