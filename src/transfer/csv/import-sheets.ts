// Imports CSV files as the instances of one class.

import { describeFailure } from '../../errors/failure.js'
import { FILE_LIMITS } from '../../errors/limits.js'
import { OperatorError } from '../../errors/operator-error.js'
import { validationFailed } from '../../errors/problem.js'
import type { Model } from '../../model/model.js'
import { createContext } from '../../operations/create-context.js'
import type { OperationContext } from '../../operations/operation-context.js'
import type { ResourceStore } from '../../stores/contract.js'
import { consoleLogger } from '../../util/logger.js'
import { classNamed, fieldNamed } from './columns.js'
import { readSheet } from './read-sheet.js'
import { Rows } from './rows.js'

const MAX_TITLE_ROWS = 3

/** How to import CSV files. */
export interface SheetOptions {
  /** The name or IRI of the class whose instances the rows are. */
  readonly className: string
  readonly encoding?: string
  /** Hears what the operator should know, such as each refused row. */
  readonly onNote: (note: string) => void
}

/** Loads CSV files as instances of one class, and names each row that is refused. */
export async function importSheets(
  model: Model,
  store: ResourceStore,
  files: readonly string[],
  { className, encoding, onNote }: SheetOptions,
): Promise<{ imported: number; refused: number }> {
  const target = classNamed(model, className)
  const newContext = (): OperationContext => ({
    ...createContext({ model, store }, { limits: FILE_LIMITS, logger: consoleLogger }),
    trusted: true,
  })
  const sheets = []
  for (const file of files) {
    const { rows, delimiter } = await readSheet(file, encoding, onNote)
    const filled = (at: number): number => rows[at]?.cells.filter((cell) => cell.trim()).length ?? 0
    const titles = Math.max(
      0,
      rows.findIndex((_, at) => filled(at) > 1),
    )
    const [header, ...body] = rows.slice(
      titles <= MAX_TITLE_ROWS && !fieldNamed(model, target, rows[0]?.cells[0] ?? '') ? titles : 0,
    )
    if (!header) throw new OperatorError(`${file} is empty.`)
    if (header !== rows[0])
      onNote(`The header of ${file} is row ${header.number}. The rows above it are left out.`)
    const table = [header, ...body].map(({ cells }) => cells)
    sheets.push({ file, body, rows: await Rows.open(newContext, target, table, delimiter) })
  }
  const counts = { imported: 0, refused: 0 }
  for (const { file, body, rows } of sheets) {
    const rowByIri = new Map<string | undefined, number>()
    for (const { number, cells } of body) {
      try {
        const iri = rows.iriIn(cells)
        const earlier = iri && rowByIri.get(iri)
        if (earlier)
          throw validationFailed([
            { propertyPath: 'id', message: `Row ${earlier} has the same id.` },
          ])
        await rows.write(cells)
        rowByIri.set(iri, number)
        counts.imported++
      } catch (error) {
        const { status, detail } = describeFailure(error)
        if (status >= 500)
          throw new OperatorError(`The import stopped at row ${number} of ${file}.`, {
            cause: error,
          })
        onNote(`Refused row ${number} of ${file}: ${detail.replaceAll('\n', ' ')}`)
        counts.refused++
      }
    }
  }
  return counts
}
