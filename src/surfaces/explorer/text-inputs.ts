// The inputs of a field whose texts have languages.

import type { Literal } from '@rdfjs/types'
import type { Field } from '../../model/model.js'
import type { Item } from '../../model/tree.js'
import { matchesLanguage, type Languages } from '../../rdf/languages.js'
import { xsd } from '../../rdf/namespaces.js'
import { attributes, html, type Html } from './html.js'

const isPlainText = (item: Item): item is Literal =>
  item.termType === 'Literal' &&
  (item.language !== '' || item.datatype.value === xsd.string) &&
  item.value.trim() !== '' &&
  !/[\r\0]/.test(item.value)

/** Returns a field's values if they are edited by language, and every one survives a text input. */
export function textsByLanguage(
  { tags, ordered }: Field,
  items: readonly Item[],
): readonly Literal[] | undefined {
  if (ordered || !items.every(isPlainText)) return undefined
  return tags === 'expected' || items.some(({ language }) => language) ? items : undefined
}

/** Returns a row for each text, one for each expected language that has none, and a spare one. */
export function languageRows(
  field: Field,
  label: string,
  texts: readonly Literal[],
  reader: Languages,
): Html[] {
  const wanted =
    field.languages.length > 0
      ? field.languages
      : reader.slice(0, 1).map((tag) => tag.replace(/-.*/, ''))
  const missing = wanted.filter(
    (tag) => !texts.some(({ language }) => matchesLanguage(language, tag.toLowerCase())),
  )
  const spare = field.many || texts.length + missing.length === 0 ? [''] : []
  const rows = [
    ...texts,
    ...(field.many || texts.length === 0 ? [...missing, ...spare] : []).map((language) => ({
      language,
      value: '',
    })),
  ]
  const isLong = rows.some(({ value }) => value.length > 80 || value.includes('\n'))
  return rows.map(({ language, value }) => {
    const own = {
      'aria-label': `${label} (${language || 'another language'})`,
      lang: language || undefined,
      dir: 'auto',
    }
    const tag = {
      value: language,
      'aria-label': 'Language',
      placeholder: 'tag',
      size: 5,
      autocapitalize: 'none',
    }
    const text = isLong
      ? html`<textarea${attributes({ ...own, rows: 3 })}>\n${value}</textarea>`
      : html`<input${attributes({ ...own, value })} />`
    return html`<div class="translation"><input${attributes(tag)} />${text}</div>`
  })
}
