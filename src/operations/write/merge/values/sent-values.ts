// Brings the values that a body gives for a field into one form: a flat list of items.

import type { Term } from '@rdfjs/types'
import { isSpelledOut } from '../../../../formats/json-ld/keyed-json.js'
import { readLanguageMap } from '../../../../formats/language-maps.js'
import type { Field } from '../../../../model/model.js'
import { iriOf, type Entry, type Item } from '../../../../model/tree.js'
import {
  applyMergePatch,
  parseJsonValue,
  toJsonText,
} from '../../../../rdf/datatypes/json-values.js'
import { languageOf } from '../../../../rdf/languages.js'
import { rdf, xsd } from '../../../../rdf/namespaces.js'
import { literal, taggedLiteral } from '../../../../rdf/terms.js'
import type { ParsedBody } from '../../input.js'
import { isBare } from './coercion.js'

/** The values of a property in a body. */
export interface SentValues {
  readonly values: readonly Item[]
  /** The languages that they replace, in lower case. By default, they replace every value. */
  readonly languages?: readonly string[]
}

/** Returns some values with the list of an ordered field opened, and each language map spelled out. */
export function spelledOut(
  values: readonly Item[],
  field: Field | undefined,
  holdsTagged = false,
): Item[] {
  if (!field) return [...values]
  const lists = field.ordered ? values.filter((item) => item.termType === 'List') : []
  const listed = new Set(lists.flatMap(({ items }) => items.flatMap((item) => iriOf(item) ?? [])))
  return values.flatMap((item) => {
    // In triples, the inverse field of an item shows as a plain link beside the list.
    if (item.termType === 'NamedNode' && listed.has(item.value)) return []
    if (field.ordered && item.termType === 'List') return item.items
    if (field.ordered && item.termType === 'NamedNode' && item.value === rdf.nil) return []
    return readLanguageMap(item, field, holdsTagged)?.texts ?? item
  })
}

/** Returns what an entry says of its field. `shown` are the stored terms that its sender saw there. */
export function readSentValues(
  { field, values, languages }: Entry,
  shown: readonly Term[],
  body: ParsedBody,
  isPartial: boolean,
): SentValues {
  if (!field) return { values, languages }
  const isMerged = isPartial && body.isPatch
  if (field.datatype === rdf.JSON)
    return { values: isMerged && body.mergesJson && !field.many ? patched(values, shown) : values }
  const holdsTagged = shown.some(languageOf)
  const [only] = values.length === 1 ? values : []
  const map = only && readLanguageMap(only, field, holdsTagged)
  if (map) return { values: map.texts, languages: isMerged ? map.languages : undefined }

  // In JSON, the array is the list, and a list within it is one of its items.
  const hasInnerLists =
    field.ordered &&
    !body.isGraph &&
    (values.length > 1 || shown.some(({ termType }) => termType === 'BlankNode'))
  const items = spelledOut(
    values,
    hasInnerLists ? { ...field, ordered: false } : field,
    holdsTagged,
  )
  const { language } = body
  const takesLanguage =
    field.tags === 'expected' ||
    (field.tags !== 'refused' && body.isJson && (holdsTagged || shown.length === 0))
  if (!language || !takesLanguage) return { values: items, languages }
  const untagged = new Set(shown.flatMap((term) => (languageOf(term) ? [] : term.value)))
  const tagged = items.map((item) =>
    item.termType === 'Literal' &&
    item.datatype.value === xsd.string &&
    isBare(item) &&
    !untagged.has(item.value)
      ? taggedLiteral(item.value, language)
      : item,
  )
  const isOneLanguage = tagged.length > 0 && tagged.every((item, at) => item !== items[at])
  return {
    values: tagged,
    languages: isMerged && isOneLanguage && field.many ? [language.toLowerCase()] : languages,
  }
}

/** Merges a JSON value of a patch into the stored one, unless it came as a value object. */
function patched(values: readonly Item[], [stored]: readonly Term[]): readonly Item[] {
  return values.map((item) => {
    if (item.termType !== 'Literal' || item.datatype.value !== rdf.JSON || isSpelledOut(item))
      return item
    const [target, patch] = [stored && parseJsonValue(stored.value), parseJsonValue(item.value)]
    // A value that comes back unchanged keeps its nulls.
    if (!target || !patch || toJsonText(target, true) === toJsonText(patch, true)) return item
    return literal(toJsonText(applyMergePatch(target, patch)), rdf.JSON)
  })
}
