import type { ApiClass, Field, Model, PlacedField } from '../../description/model.js'
import { FILE_LIMITS } from '../../errors/limits.js'
import { OperatorError } from '../../errors/operator-error.js'
import { invalid } from '../../errors/problem.js'
import { anyOf, didYouMean, quote } from '../../errors/wording.js'
import { FORMULA } from '../../formats/csv.js'
import { withoutEmptyObjects } from '../../formats/form.js'
import { parseJson, type Json, type JsonObject } from '../../rdf/json.js'
import { familyOf, isNumeric } from '../../rdf/literals.js'
import type { Resources } from '../../resources/resources-api.js'
import { dataClasses } from '../../resources/routes.js'

type Column = Pick<PlacedField, 'key' | 'field'> | 'id' | 'derived' | undefined

const loose = (name: string): string =>
  name
    .normalize()
    .toLowerCase()
    .replace(/[\s_'-]/g, '')

export function classNamed(model: Model, name: string): ApiClass & { collection: string } {
  const classes = dataClasses(model).filter(
    (one): one is ApiClass & { collection: string } => one.collection !== undefined,
  )
  const iri = name.replace(
    /^(\w*):(?!\/\/)/,
    (whole, prefix: string) => model.prefixes[prefix] ?? whole,
  )
  const found = classes.find(
    (one) => one.iri === iri || one.name.toLowerCase() === name.toLowerCase(),
  )
  if (found) return found
  throw new OperatorError(
    `No class ${quote(name)} has a collection. Give ${anyOf(classes.map((one) => one.name))}.`,
  )
}

/** By its key or its title, in any case and with any spacing. */
export function fieldNamed(model: Model, target: ApiClass, name: string): PlacedField | undefined {
  const fields = model.fields.filter(({ owner }) => owner === target)
  return (
    fields.find(({ key }) => key === name.trim()) ??
    fields.find(({ key, field }) =>
      [key, field.title].some((one) => one && loose(one) === loose(name)),
    )
  )
}

/** Turns the rows of a sheet into writes of one class, through its built-ins. */
export class Rows {
  readonly #columns: readonly Column[]

  /** Throws where a column matches no field, before anything is written. */
  constructor(
    model: Model,
    private readonly target: ApiClass & { collection: string },
    header: readonly string[],
    private readonly delimiter: string,
  ) {
    this.#columns = header.map((name) => {
      const placed = fieldNamed(model, target, name)
      if (placed) return placed
      if (target.shape.byKey.get(name.trim())?.inverse) return 'derived'
      if (loose(name) === '') return undefined
      if (/^@?id$/.test(loose(name))) return 'id'
      const keys = model.fields.filter(({ owner }) => owner === target).map(({ key }) => key)
      throw new OperatorError(
        `The column ${quote(name)} is no field of ${target.name}. ${didYouMean(name, keys) ?? `It has ${keys.join(', ')}.`}`,
      )
    })
    const twice = header.find(
      (_, at) =>
        this.#columns[at] &&
        this.#columns[at] !== 'derived' &&
        this.#columns.indexOf(this.#columns[at]) < at,
    )
    if (twice) throw new OperatorError(`The column ${quote(twice)} is there twice.`)
  }

  /** A row with an id changes that resource, in the sheet's columns only, so a sheet can be loaded again. */
  async write(system: Resources, cells: readonly string[]): Promise<unknown> {
    const body: JsonObject = {}
    let id = ''
    for (const [at, given] of cells.entries()) {
      const column = this.#columns[at]
      const cell = (given.startsWith("'") && FORMULA.test(given) ? given.slice(1) : given).trim()
      if (!column && cell)
        throw invalid([
          {
            propertyPath: '',
            message: `${quote(cell)} stands in column ${at + 1}, which has no name.`,
          },
        ])
      if (column === 'id') id = cell
      else if (typeof column === 'object')
        place(body, column.key.split('.'), this.#valueOf(cell, column.field))
    }
    const { collection, iri: type } = this.target
    if (!id) return system.create(collection, withoutEmptyObjects(body))
    const iri = /[:/]/.test(id) ? id : `${collection.replace(/\/$/, '')}/${encodeURIComponent(id)}`
    const typed = { '@type': type, ...withoutEmptyObjects(body) }
    return (await system.read(iri)) ? system.patch(iri, typed) : system.replace(iri, typed)
  }

  #valueOf(cell: string, field: Field): Json {
    const parts = field.many ? cell.split('\n').map((part) => part.trim()) : [cell]
    const values = parts
      .filter(Boolean)
      .map((text) =>
        field.nested && text.startsWith('{')
          ? parseJson(text, FILE_LIMITS)
          : this.#respell(text, field),
      )
    return field.many ? values : (values[0] ?? null)
  }

  /** Local spellings that have one meaning. The others, such as 1,234 and 01/02/2020, are refused later. */
  #respell(text: string, { datatype, key }: Field): string {
    const family = familyOf(datatype)
    if (family === 'boolean') return text.replace(/^yes$/i, 'true').replace(/^no$/i, 'false')
    if (family === 'date' || family === 'dateTime')
      return text.replace(/^(\d\d)\.(\d\d)\.(\d{4})/, '$3-$2-$1')
    if (!isNumeric(family)) return text
    const number = text.replace('\u2212', '-').replace(/(?<=\d)[ \u00a0\u202f'](?=\d{3}\b)/g, '')
    if (/^-?\d{1,3}(,\d{3})+\.\d+$|^-?\d{1,3}(,\d{3}){2,}$/.test(number))
      return number.replaceAll(',', '')
    // Semicolons separate cells where the comma is the decimal mark, and there the point groups thousands.
    if (this.delimiter === ';' && /^-?[1-9]\d{0,2}\.\d{3}$/.test(number))
      throw invalid([
        {
          propertyPath: key,
          message: `The point in ${quote(text)} could mark thousands or decimals.`,
        },
      ])
    const decimalComma =
      /^-?(\d{1,3}(\.\d{3})+|\d+),\d+$/.test(number) &&
      (this.delimiter === ';' || !/^-?[1-9]\d{0,2},\d{3}$/.test(number))
    return decimalComma ? number.replaceAll('.', '').replace(',', '.') : number
  }
}

function place(holder: JsonObject, [key = '', ...below]: readonly string[], value: Json): void {
  if (below.length === 0) holder[key] = value
  else place((holder[key] ??= {}) as JsonObject, below, value)
}
