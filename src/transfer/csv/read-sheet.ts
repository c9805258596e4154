// Parses a CSV file into rows of cells.

import { readFile } from 'node:fs/promises'
import { parse } from 'csv-parse/sync'
import { OperatorError } from '../../errors/operator-error.js'
import { messageOf } from '../../errors/problem.js'
import { decodeText } from '../../rdf/parse/text.js'

import { isWesternText } from './code-pages.js'

export interface Sheet {
  /** The rows that are not empty, with their numbers as a spreadsheet shows them. */
  readonly rows: readonly { readonly number: number; readonly cells: readonly string[] }[]
  readonly delimiter: string
}

/**
 * Reads a CSV file as spreadsheets save it: in any of their encodings, with commas, semicolons or
 * tabs.
 */
export async function readSheet(
  file: string,
  encoding: string | undefined,
  onNote: (note: string) => void,
): Promise<Sheet> {
  try {
    const [, declared, text = ''] =
      /^(?:"?sep=(.)"?\r?\n)?([^]*)$/i.exec(decode(await readFile(file), file, encoding, onNote)) ??
      []
    // A title may stand above the header, so the widest of the first lines decides.
    const lines = text
      .slice(0, 20_000)
      .replace(/"[^"]*"/g, '')
      .trim()
      .split(/[\r\n]+/, 3)
    const count = (mark: string): number =>
      (lines[0]?.includes(mark) ? 1000 : 0) +
      Math.max(...lines.map((line) => line.split(mark).length))
    const delimiter =
      declared ?? [',', ';', '\t'].reduce((best, mark) => (count(mark) > count(best) ? mark : best))
    const records: string[][] = parse(text, {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== '\t',
    })
    const rows = records.map((cells, at) => ({
      number: at + 1,
      cells: cells.map((cell) => cell.replace(/\r\n?/g, '\n')),
    }))
    return { rows: rows.filter(({ cells }) => cells.some((cell) => cell.trim())), delimiter }
  } catch (error) {
    throw new OperatorError(`${file} cannot be read as CSV: ${messageOf(error)}`)
  }
}

function decode(
  bytes: Buffer,
  file: string,
  encoding: string | undefined,
  onNote: (note: string) => void,
): string {
  if (bytes.subarray(0, 4).toString('latin1') === 'PK\x03\x04')
    throw new Error('it is a workbook. Save the sheet as CSV.')
  if (encoding) return decodeText(bytes, encoding)
  try {
    return decodeText(bytes)
  } catch (error) {
    // If the file has other valid non-ASCII UTF-8, the bad byte is damage, and another code page
    // would garble the rest.
    if (/[\u0080-\ufffc]/.test(bytes.toString())) throw error
    const text = decodeText(bytes, 'windows-1252')
    if (!isWesternText(text))
      throw new Error(
        'it is not UTF-8, and its code page cannot be told. Save it as UTF-8, or name the code page, as in --encoding windows-1252, windows-1250 or shift_jis.',
      )
    onNote(
      `${file} is not UTF-8, so it is read as Windows-1252. For another code page, give --encoding.`,
    )
    return text
  }
}
