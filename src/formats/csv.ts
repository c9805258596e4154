// Writes resources as CSV that is safe to open in a spreadsheet.

import type { Field, Shape } from '../model/model.js'
import { iriOf, type Item } from '../model/tree.js'
import { readDecimal } from '../rdf/datatypes/numbers.js'
import { isNumeric } from '../rdf/datatypes/table.js'
import { isLanguageTag } from '../rdf/languages.js'
import { literal } from '../rdf/terms.js'
import { groupBy } from '../util/collections.js'
import type { RenderInput } from './format.js'
import { keyedEntries, membersOf, plainValue } from './plain.js'

/**
 * Matches text that a spreadsheet would run as a formula. Leading apostrophes match too, so that
 * the one we add can be told from them on import.
 */
export const FORMULA = /^'*\s*[=+\-@\t\r＝＋－＠]/

/** The column that names the subclass of a row. No key starts with a bracket. */
export const CLASS_COLUMN = '(class)'

/** Returns a shape's columns. A single nested value is spread over dotted keys. */
function columnsOf(shape: Shape, above: readonly Shape[] = []): string[] {
  return shape.fields.flatMap(({ key, readable, nested, many, languages, ordered }) => {
    if (!readable) return []
    if (languages.length > 0 && !ordered)
      return languages.map((language) => columnFor(key, language))
    const spread = nested?.fields.length && !many && !above.includes(nested)
    return spread ? columnsOf(nested, [...above, shape]).map((inner) => `${key}.${inner}`) : key
  })
}

/** Returns a node's values by their dotted key, each with its field. */
export function valuesByColumn(item: Item, prefix = ''): [string, readonly Item[], Field?][] {
  if (item.termType !== 'Node') return []
  return [...keyedEntries(item)].flatMap(
    ([key, { field, values }]): [string, readonly Item[], Field?][] => {
      const [first] = values
      const spread =
        first?.termType === 'Node' &&
        values.length === 1 &&
        field?.nested?.fields.length &&
        !field.many
      if (spread) return valuesByColumn(first, `${prefix}${key}.`)
      return [[prefix + key, field?.ordered ? values.map(asListed) : values, field]]
    },
  )
}

/** Matches a line of an ordered list that spells a text out in JSON. */
export const SPELLED_TEXT = /^\{"@value":/

/** Returns an item of an ordered list as its line. A language, or an empty text, needs JSON. */
function asListed(item: Item): Item {
  if (item.termType !== 'Literal') return item
  const { value, language } = item
  if (!language && value.trim() !== '' && !SPELLED_TEXT.test(value)) return item
  return literal(JSON.stringify({ '@value': value, '@language': language || undefined }))
}

/** Returns the column of a key's texts in one language, such as `title@de`. */
export const columnFor = (key: string, language: string): string =>
  language ? `${key}@${language.toLowerCase()}` : key

/** Returns a column's key and its language, which is '' for the values that have none. */
export function splitColumn(column: string): [key: string, language: string] {
  const [, key = '', language = ''] = /^(.+)@([^@]+)$/s.exec(column) ?? []
  return isLanguageTag(language.trim()) ? [key, language.trim()] : [column, '']
}

export const languageOfItem = (item: Item): string =>
  item.termType === 'Literal' ? item.language.toLowerCase() : ''

/** Returns a row's cells by column. */
function cellsOf(item: Item): [string, string][] {
  return valuesByColumn(item).flatMap(([key, values]) =>
    Array.from(groupBy(values, languageOfItem), ([language, own]): [string, string] => [
      columnFor(key, language),
      cellOf(own),
    ]),
  )
}

/** Returns the declared columns and those that rows have, with the languages of one key together. */
function arrange(declared: readonly string[], used: ReadonlySet<string>): string[] {
  const byKey = groupBy(new Set([...declared, ...used]), (column) => splitColumn(column)[0])
  return [...byKey].flatMap(([key, columns]) =>
    columns.length > 1 && !used.has(key) ? columns.filter((column) => column !== key) : columns,
  )
}

/** Returns the IRI by which a cell shows an item. A nested value is shown whole, though it has one. */
export const linkInCell = (item: Item): string | undefined =>
  item.termType === 'Node' && !item.isResource && item.entries.length > 0 ? undefined : iriOf(item)

export function textInCell(item: Item): string {
  return (
    linkInCell(item) ??
    (item.termType === 'Literal' ? item.value : JSON.stringify(plainValue(item)))
  )
}

/** Returns the text of a cell, with one line for each value. */
export function cellOf(values: readonly Item[]): string {
  const text = values.map(textInCell).join('\n')
  const [only] = values.length === 1 ? values : []
  const isNumber =
    only?.termType === 'Literal' &&
    isNumeric(only.datatype.value) &&
    readDecimal(text) !== undefined
  return isNumber ? text : asText(text)
}

const asText = (text: string): string => (FORMULA.test(text) ? `'${text}` : text)

/**
 * Quotes a cell if it needs that. Semicolons and tabs count, since some locales split on them and
 * the rest could start a formula.
 */
const quoted = (cell: string): string =>
  /[",;\t\r\n]|^ | $/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell

export function write(document: RenderInput): string {
  const { node, view, model } = document
  /** Returns the class of a member that is more than the collection's. */
  const subclassOf = (item: Item): [string, string][] => {
    const [expected] = view?.page ? view.effectiveType.classes : []
    const [own] = item.termType === 'Node' ? model.effectiveType(item.types).classes : []
    return expected && own !== expected && own?.selfAndSuperclasses.has(expected.iri)
      ? [[CLASS_COLUMN, own.name]]
      : []
  }
  const rows = (membersOf(document) ?? [node]).map(
    (item) => new Map([['@id', iriOf(item) ?? ''], ...cellsOf(item), ...subclassOf(item)]),
  )
  const selectedKeys = view?.page?.query.selectedKeys
  const declared = columnsOf(view?.effectiveType.shape ?? node.shape).filter(
    (key) => !selectedKeys || selectedKeys.has(splitColumn(key)[0].split('.')[0] ?? ''),
  )
  const columns = arrange(['@id', ...declared], new Set(rows.flatMap((row) => [...row.keys()])))
  const header = columns.map((key) =>
    key === '@id' && !columns.includes('id') ? 'id' : asText(key),
  )
  const lines = [header, ...rows.map((row) => columns.map((key) => row.get(key) ?? ''))]
  // Start with a byte-order mark, or Excel reads the file in the system's old code page.
  return `\ufeff${lines.map((cells) => `${cells.map(quoted).join(',')}\r\n`).join('')}`
}
