// Reads the cells of a sheet into JSON values.

import { FILE_LIMITS } from '../../errors/limits.js'
import { validationFailed } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { cellOf, FORMULA, linkInCell, SPELLED_TEXT, textInCell } from '../../formats/csv.js'
import { plainValue } from '../../formats/plain.js'
import { datatypesOf } from '../../model/fields.js'
import type { Field } from '../../model/model.js'
import type { Item } from '../../model/tree.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import type { Json } from '../../rdf/json.js'
import { parseJson } from '../../rdf/parse/parse-json.js'
import { groupBy } from '../../util/collections.js'

/**
 * Returns a text as a spreadsheet would return it, with uniform line breaks and no outer spaces.
 */
const tidy = (text: string): string =>
  text
    .replace(/\r\n?/g, '\n')
    .split('\n')
    .map((line) => line.trim())
    .join('\n')
    .trim()

const SPLITS_A_VALUE =
  'A value of several lines was edited, and each line would become a value of its own. Edit it in another format.'

/** Removes the apostrophe that an export put before text that looks like a formula. */
export function unguarded(cell: string): string {
  return (cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell).trim()
}

/** Whether a cell is the one that an export of these values has. */
export function isUnchanged(cell: string, stored: readonly Item[]): boolean {
  const even = (text: string): string => text.replace(/\r\n?/g, '\n').trim()
  return even(cell) === even(cellOf(stored))
}

/**
 * Returns the values in a cell. A stored value that is still there is returned exactly, however the
 * sheet has tidied it.
 */
export function readCell(
  cell: string,
  field: Field | undefined,
  stored: readonly Item[],
  delimiter: string,
): Json {
  const isList = stored.length > 1 || (field?.many ?? false)
  const holdsJson =
    field?.nested !== undefined ||
    (!field?.datatype && /^\{"id":"[^"]*#/m.test(cell)) ||
    stored.some((item) => item.termType === 'Node' || item.termType === 'List')
  const isSpelled = (text: string): boolean => field?.ordered === true && SPELLED_TEXT.test(text)
  const read = (text: string): Json =>
    (holdsJson && text.startsWith('{')) || isSpelled(text)
      ? parseJson(text, FILE_LIMITS)
      : field
        ? respell(text, field, delimiter)
        : text
  if (!isList) return cell ? read(cell) : null

  const exact = (item: Item): Json =>
    item.termType === 'Literal'
      ? isSpelled(item.value)
        ? read(item.value)
        : item.value
      : (linkInCell(item) ?? plainValue(item))
  const byText = groupBy(stored, (item) => tidy(textInCell(item)))
  const heights = [...new Set([...byText.keys()].map((text) => text.split('\n').length))].sort(
    (a, b) => b - a,
  )
  const lines = tidy(cell).split('\n')
  // Keep stored empty texts. They have no line in the cell, so the user cannot have removed them.
  const values = cell ? (byText.get('') ?? []).map(exact) : []
  const fresh = new Set<string>()
  for (let at = 0; at < lines.length;) {
    const textOf = (height: number): string => lines.slice(at, at + height).join('\n')
    const height = heights.find((one) => textOf(one) !== '' && byText.get(textOf(one))?.length) ?? 1
    const item = textOf(height) === '' ? undefined : byText.get(textOf(height))?.shift()
    if (textOf(height) !== '') values.push(item ? exact(item) : read(textOf(height)))
    if (!item) fresh.add(textOf(height))
    at += height
  }
  for (const [text, left] of byText) {
    if (
      left.length > 0 &&
      text.includes('\n') &&
      text.split('\n').some((line) => line && fresh.has(line))
    )
      throw validationFailed([{ propertyPath: field?.key ?? '', message: SPLITS_A_VALUE }])
  }
  return values
}

/**
 * Rewrites local spellings that have only one meaning. Ambiguous ones, such as 1,234 and
 * 01/02/2020, are left to be refused.
 */
function respell(text: string, field: Field, delimiter: string): string {
  const { key } = field
  const groups = new Set(datatypesOf(field).map((datatype) => datatypeOf(datatype).group))
  const [group] = groups.size === 1 ? groups : []
  if (group === 'boolean') return text.replace(/^yes$/i, 'true').replace(/^no$/i, 'false')
  if (group === 'instant') return text.replace(/^(\d\d)\.(\d\d)\.(\d{4})/, '$3-$2-$1')
  if (group !== 'number') return text
  const number = text.replace('\u2212', '-').replace(/(?<=\d)[ \u00a0\u202f'](?=\d{3}\b)/g, '')
  if (/^-?\d{1,3}(,\d{3})+\.\d+$|^-?\d{1,3}(,\d{3}){2,}$/.test(number))
    return number.replaceAll(',', '')
  // Semicolons separate cells where the comma is the decimal mark, and there the point groups
  // thousands.
  if (delimiter === ';' && /^-?[1-9]\d{0,2}\.\d{3}$/.test(number))
    throw validationFailed([
      {
        propertyPath: key,
        message: `The point in ${quote(text)} could mark thousands or decimals.`,
      },
    ])
  const decimalComma =
    /^-?(\d{1,3}(\.\d{3})+|\d+),\d+$/.test(number) &&
    (delimiter === ';' || !/^-?[1-9]\d{0,2},\d{3}$/.test(number))
  return decimalComma ? number.replaceAll('.', '').replace(',', '.') : number
}
