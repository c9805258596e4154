// Names for people to read.

import type { Field, Model } from '../../model/model.js'
import { iriOf, type Entry, type ResourceNode } from '../../model/tree.js'
import { localName } from '../../rdf/iri.js'
import { capitalized } from '../../util/text.js'
import { shortIri } from './links.js'

/** Turns a key such as "datePublished" into "Date published". */
export function humanize(key: string): string {
  const words = key
    .replace(/(?<=\p{Ll})\p{Lu}(?=\p{Ll})/gu, (c) => ` ${c.toLowerCase()}`)
    .replace(/[_-]+/g, ' ')
  return capitalized(words)
}

export function fieldLabel({ title, key }: Field): string {
  return title && title !== key ? title : humanize(localName(key))
}

export function entryLabel({ field, property }: Entry): string {
  return field ? fieldLabel(field) : humanize(localName(property) || property)
}

const NAMING = /^(name|title|label|headline|prefLabel|username)$/

export function isNaming({ key, property }: Pick<Field, 'key' | 'property'>): boolean {
  return NAMING.test(key) || NAMING.test(localName(property))
}

/** Returns a resource's name if it has one, and otherwise its path. */
export function nodeLabel(model: Model, node: ResourceNode): string {
  const naming = node.entries.find(({ field, property }) =>
    isNaming({ key: field?.key ?? '', property }),
  )
  const [name] = naming?.values ?? []
  return name?.termType === 'Literal' && name.value.trim()
    ? name.value
    : shortIri(model, iriOf(node) ?? '(unnamed)')
}
