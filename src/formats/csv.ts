// Writes resources as CSV that is safe to open in a spreadsheet.

import type { Shape } from '../model/model.js'
import { iriOf, type Item } from '../model/tree.js'
import { readDecimal } from '../rdf/datatypes/numbers.js'
import { isNumeric } from '../rdf/datatypes/table.js'
import type { RenderInput } from './format.js'
import { keyedEntries, membersOf, plainValue } from './plain.js'

/**
 * Matches text that a spreadsheet would run as a formula. Leading apostrophes match too, so that
 * the one we add can be told from them on import.
 */
export const FORMULA = /^'*\s*[=+\-@\t\r＝＋－＠]/

/** Returns a shape's columns. A single nested value is spread over dotted keys. */
function columnsOf(shape: Shape, above: readonly Shape[] = []): string[] {
  return shape.fields.flatMap(({ key, readable, nested, many }) => {
    if (!readable) return []
    const spread = nested?.fields.length && !many && !above.includes(nested)
    return spread ? columnsOf(nested, [...above, shape]).map((inner) => `${key}.${inner}`) : key
  })
}

/** Returns a node's values by column. */
export function valuesByColumn(item: Item, prefix = ''): [string, readonly Item[]][] {
  if (item.termType !== 'Node') return []
  return [...keyedEntries(item)].flatMap(
    ([key, { field, values }]): [string, readonly Item[]][] => {
      const [first] = values
      const spread =
        first?.termType === 'Node' &&
        values.length === 1 &&
        field?.nested?.fields.length &&
        !field.many
      return spread ? valuesByColumn(first, `${prefix}${key}.`) : [[prefix + key, values]]
    },
  )
}

export function textInCell(item: Item): string {
  return (
    iriOf(item) ?? (item.termType === 'Literal' ? item.value : JSON.stringify(plainValue(item)))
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
  const { node, view } = document
  const rows = (membersOf(document) ?? [node]).map(
    (item) =>
      new Map([
        ['@id', iriOf(item) ?? ''],
        ...valuesByColumn(item).map(([key, values]) => [key, cellOf(values)] as const),
      ]),
  )
  const selectedKeys = view?.page?.query.selectedKeys
  const declared = columnsOf(view?.effectiveType.shape ?? node.shape).filter(
    (key) => !selectedKeys || selectedKeys.has(key.split('.')[0] ?? ''),
  )
  const columns = [...new Set(['@id', ...declared, ...rows.flatMap((row) => [...row.keys()])])]
  const header = columns.map((key) =>
    key === '@id' && !columns.includes('id') ? 'id' : asText(key),
  )
  const lines = [header, ...rows.map((row) => columns.map((key) => row.get(key) ?? ''))]
  // Start with a byte-order mark, or Excel reads the file in the system's old code page.
  return `\ufeff${lines.map((cells) => `${cells.map(quoted).join(',')}\r\n`).join('')}`
}
