// Shows texts by language, and reads them from that form.

import type { Literal } from '@rdfjs/types'
import type { Field } from '../model/model.js'
import type { Entry, Item } from '../model/tree.js'
import type { JsonObject } from '../rdf/json.js'
import { isLanguageTag } from '../rdf/languages.js'
import { xsd } from '../rdf/namespaces.js'
import { taggedLiteral } from '../rdf/terms.js'
import { groupBy } from '../util/collections.js'

/** The key of the texts that have no language. */
export const NO_LANGUAGE = '@none'

const isText = (item: Item): item is Literal =>
  item.termType === 'Literal' && (item.language !== '' || item.datatype.value === xsd.string)

/** Returns an entry as a language map, if its field asks for that and it holds only texts. */
export function toLanguageMap({ field, values }: Entry): JsonObject | undefined {
  if (!field?.languageMap || !values.every(isText)) return undefined
  const groups = groupBy(values, ({ language }) => language.toLowerCase()).values()
  return Object.fromEntries(
    Array.from(groups, (texts) => [
      texts[0]?.language || NO_LANGUAGE,
      texts.length > 1 ? texts.map(({ value }) => value) : (texts[0]?.value ?? null),
    ]),
  )
}

/** The texts of a language map, and the languages that it names, in lower case. */
export interface LanguageMap {
  readonly texts: Literal[]
  readonly languages: string[]
}

/**
 * Tags that are seldom a key of anything else. In a field that takes nested values too, an object
 * needs one of them to be a language map, since `{"no": "12"}` is more likely a number than Norwegian.
 */
const UNMISTAKABLE =
  /^(ar|bg|ca|cs|cy|da|de|el|en|es|et|eu|fa|fi|fr|ga|he|hu|it|ja|ko|lv|nb|nl|nn|pl|pt|ro|ru|sk|sl|sv|th|tr|uk|vi|zh)(-|$)/i

/** Reads an item of a body as a language map, if it is one. `holdsTagged` tells of the stored values. */
export function readLanguageMap(
  item: Item,
  { tags }: Field,
  holdsTagged = false,
): LanguageMap | undefined {
  if (tags === 'refused' || item.termType !== 'Node' || item.source) return undefined
  const { id, types, entries, included } = item
  const keys = entries.map(({ property }) => (property === NO_LANGUAGE ? '' : property))
  const isMap =
    !id &&
    types.length + included.length === 0 &&
    keys.every((key) => key === '' || isLanguageTag(key)) &&
    entries.every(({ values }) => values.every((text) => isText(text) && !text.language))
  const isMeant =
    tags !== 'unstated' ||
    (keys.every((key) => /^([a-z]{2,3}(-|$)|$)/i.test(key)) &&
      (holdsTagged || keys.some((key) => UNMISTAKABLE.test(key))))
  if (!isMap || !isMeant) return undefined
  const texts = entries.flatMap(({ values }, at) =>
    values.filter(isText).map((text) => (keys[at] ? taggedLiteral(text.value, keys[at]) : text)),
  )
  return { texts, languages: keys.map((key) => key.toLowerCase()) }
}
