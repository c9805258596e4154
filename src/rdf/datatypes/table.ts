import { localName } from '../iri.js'
import { PREFIXES, rdf, xsd } from '../namespaces.js'
import { spellMoment } from './dates.js'
import { isInteger, parseNumber, plainDigits } from './numbers.js'

/** Datatypes that are spelled and compared alike. */
export type DatatypeGroup =
  'integer' | 'decimal' | 'double' | 'boolean' | 'date' | 'dateTime' | 'text'

const signed = (bits: number): [number, number] => [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1]

/** The least and the greatest value of each type of whole numbers. */
// prettier-ignore
const INTEGERS: Readonly<Record<string, readonly [number, number]>> = {
  integer: [-Infinity, Infinity], long: signed(64), int: signed(32), short: signed(16), byte: signed(8),
  nonNegativeInteger: [0, Infinity], positiveInteger: [1, Infinity],
  nonPositiveInteger: [-Infinity, 0], negativeInteger: [-Infinity, -1],
  unsignedLong: [0, 2 ** 64], unsignedInt: [0, 2 ** 32 - 1], unsignedShort: [0, 65_535], unsignedByte: [0, 255],
}

/** Whether a valid spelling lies within its datatype's bounds, as far as a double can tell. */
export function isInRange(lexical: string, datatype: string | undefined): boolean {
  const bounds = familyOf(datatype) === 'integer' && INTEGERS[localName(datatype ?? '')]
  return !bounds || (Number(lexical) >= bounds[0] && Number(lexical) <= bounds[1])
}

const FAMILIES = new Map<string | undefined, DatatypeGroup>([
  ...Object.keys(INTEGERS).map((name): [string, DatatypeGroup] => [PREFIXES.xsd + name, 'integer']),
  [xsd.decimal, 'decimal'],
  [xsd.double, 'double'],
  [xsd.float, 'double'],
  [xsd.boolean, 'boolean'],
  [xsd.date, 'date'],
  [xsd.dateTime, 'dateTime'],
  [xsd.dateTimeStamp, 'dateTime'],
])

export function familyOf(datatype: string | undefined): DatatypeGroup {
  return FAMILIES.get(datatype) ?? 'text'
}

export function isNumeric(family: DatatypeGroup): boolean {
  return family === 'integer' || family === 'decimal' || family === 'double'
}

export function isDatatype(iri: string): boolean {
  const others: string[] = [rdf.langString, rdf.HTML, rdf.JSON, rdf.XMLLiteral]
  return iri.startsWith(PREFIXES.xsd) || others.includes(iri)
}

/** What to tell someone whose value `spell` refused. */
export const EXPECTED_FORM: Readonly<Record<DatatypeGroup, string>> = {
  integer: 'a whole number, such as 1234',
  decimal: 'a number with a point and no separators, such as 1234.5',
  double: 'a number with a point and no separators, such as 1234.5',
  boolean: 'true or false',
  date: 'a date as YYYY-MM-DD',
  dateTime: 'a date and time as YYYY-MM-DDThh:mm:ssZ',
  text: 'text',
}

/** A valid lexical form for text that means one value of the family; else nothing. */
export function toLexicalForm(given: string, family: DatatypeGroup): string | undefined {
  if (family === 'text') return given
  const text = given.trim()
  if (family === 'boolean') return BOOLEANS.get(text.toLowerCase())
  if (family === 'date' || family === 'dateTime')
    return spellMoment(text.toUpperCase().replace(/^(\d{4})\/(\d\d)\/(\d\d)/, '$1-$2-$3'), family)
  if (family === 'double' && /^(-?INF|NaN)$/.test(text)) return text
  const number = parseNumber(text)
  if (!number) return undefined
  if (family === 'integer') return isInteger(number) ? plainDigits(number) : undefined
  return family === 'decimal' && /e/i.test(text) ? plainDigits(number) : text
}

export const BOOLEANS = new Map(
  Object.entries({ true: 'true', 1: 'true', false: 'false', 0: 'false' }),
)
