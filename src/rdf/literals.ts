import type { Literal, Term } from '@rdfjs/types'
import { localName } from './iri.js'
import { PREFIXES, rdf, xsd } from './namespaces.js'
import { isInteger, losslessNumber, numberKey, parseNumber, plainDigits } from './numbers.js'

/** Datatypes that are spelled and compared alike. */
export type Family = 'integer' | 'decimal' | 'double' | 'boolean' | 'date' | 'dateTime' | 'text'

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

const FAMILIES = new Map<string | undefined, Family>([
  ...Object.keys(INTEGERS).map((name): [string, Family] => [PREFIXES.xsd + name, 'integer']),
  [xsd.decimal, 'decimal'],
  [xsd.double, 'double'],
  [xsd.float, 'double'],
  [xsd.boolean, 'boolean'],
  [xsd.date, 'date'],
  [xsd.dateTime, 'dateTime'],
  [xsd.dateTimeStamp, 'dateTime'],
])

export function familyOf(datatype: string | undefined): Family {
  return FAMILIES.get(datatype) ?? 'text'
}

export function isNumeric(family: Family): boolean {
  return family === 'integer' || family === 'decimal' || family === 'double'
}

export function isDatatype(iri: string): boolean {
  const others: string[] = [rdf.langString, rdf.HTML, rdf.JSON, rdf.XMLLiteral]
  return iri.startsWith(PREFIXES.xsd) || others.includes(iri)
}

/** What to tell someone whose value `spell` refused. */
export const EXPECTED_FORM: Readonly<Record<Family, string>> = {
  integer: 'a whole number, such as 1234',
  decimal: 'a number with a point and no separators, such as 1234.5',
  double: 'a number with a point and no separators, such as 1234.5',
  boolean: 'true or false',
  date: 'a date as YYYY-MM-DD',
  dateTime: 'a date and time as YYYY-MM-DDThh:mm:ssZ',
  text: 'text',
}

/** A valid lexical form for text that means one value of the family; else nothing. */
export function spell(given: string, family: Family): string | undefined {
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

const BOOLEANS = new Map(Object.entries({ true: 'true', 1: 'true', false: 'false', 0: 'false' }))
const MOMENT =
  /^(-?\d{4,6}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?)?(Z|[+-](?:0\d|1[0-4]):[0-5]\d)?$/

function spellMoment(text: string, family: 'date' | 'dateTime'): string | undefined {
  const [, date, time, seconds = ':00', zone = ''] = MOMENT.exec(text) ?? []
  if (!date || instantOf(text) === undefined) return undefined
  if (family === 'dateTime') return time && `${date}T${time}${seconds}${zone}`
  if (!time) return date + zone
  // JavaScript clients send a date as midnight, UTC.
  return /^[0:.]+Z$/.test(time + seconds + zone) ? date : undefined
}

/** Milliseconds since 1970. A date starts at midnight, and no zone means UTC. */
export function instantOf(text: string): number | undefined {
  const [, date, time = '00:00', seconds = ':00', zone = 'Z'] = MOMENT.exec(text) ?? []
  if (!date) return undefined
  const year = Number(date.slice(0, -6))
  const day = `${year < 0 ? '-' : '+'}${String(Math.abs(year)).padStart(6, '0')}${date.slice(-6)}`
  // Date.parse turns 30 February into March.
  if (new Date(`${day}T00:00Z`).getUTCDate() !== Number(date.slice(-2))) return undefined
  const instant = Date.parse(`${day}T${time}${seconds}${zone}`)
  return Number.isNaN(instant) ? undefined : instant
}

/** The number or boolean that a literal means, where JSON can hold it exactly. */
export function nativeValue({ value, datatype }: Literal): number | boolean | undefined {
  const family = familyOf(datatype.value)
  if (isNumeric(family)) return losslessNumber(value)
  const truth = family === 'boolean' ? BOOLEANS.get(value) : undefined
  return truth === undefined ? undefined : truth === 'true'
}

/**
 * Text that is equal for equal values and sorts as they do. Its first character is the kind:
 * blank node, boolean, date, IRI, number or string. A string's language plays no part.
 */
export function valueKey(term: Term): string {
  if (term.termType === 'NamedNode') return `i${term.value}`
  if (term.termType !== 'Literal') return '_'
  const { value } = term
  const family = familyOf(term.datatype.value)
  if (family === 'boolean' && BOOLEANS.has(value)) return `b${BOOLEANS.get(value)}`
  if (family === 'date' || family === 'dateTime') {
    const instant = parseNumber(String(instantOf(value)))
    if (instant) return `d${numberKey(instant)}`
  }
  if (isNumeric(family)) {
    const number = parseNumber(value)
    if (number) return `n${numberKey(number)}`
    if (value.endsWith('INF')) return value.startsWith('-') ? 'n0' : 'n4'
  }
  return `s${value}`
}
