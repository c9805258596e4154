// The one table of datatypes. Parsing, comparing, every generated schema, the explorer's inputs and
// SPARQL queries all read it, so a new datatype is one entry in `DATATYPES`.

import type { JsonObject } from '../json.js'
import { PREFIXES, rdf, xsd } from '../namespaces.js'
import {
  instantOf,
  readDate,
  readDateTime,
  readYear,
  readYearMonth,
  toUtcSeconds,
} from './dates.js'
import { meanLength, readDuration } from './durations.js'
import { parseJsonValue } from './json-values.js'
import { losslessNumber, numberSortKey, readDecimal, readDouble, readInteger } from './numbers.js'
import { readTime, timeOfDay } from './times.js'

/**
 * Datatypes whose values are compared with each other. `stores/sparql/comparisons.ts` has the SPARQL
 * for each group.
 */
export type DatatypeGroup = 'number' | 'boolean' | 'instant' | 'time' | 'duration' | 'text'

/** All that Boxturtle knows about one datatype. */
export interface Datatype {
  readonly group: DatatypeGroup
  /** Returns the valid lexical form of what a client sent, or undefined if it means no value. */
  readonly toLexicalForm: (text: string) => string | undefined
  /** Completes the message "… is not", for a text that `toLexicalForm` refuses. */
  readonly expected: string
  /**
   * Whether a lexical form is in the value space, where `toLexicalForm` does not test that.
   * Validation refuses one that is not.
   */
  readonly isValid?: (lexical: string) => boolean
  /**
   * Returns a text that is equal for equal values and sorts as they do. Undefined for an ill-typed
   * literal.
   */
  readonly toSortKey: (lexical: string) => string | undefined
  /** Returns the JSON number or boolean, if one holds the value exactly. */
  readonly toNative?: (lexical: string) => number | boolean | undefined
  /**
   * Whether the values are floating point, so that no client expects more digits than JSON's
   * numbers hold.
   */
  readonly isApproximate?: boolean
  /** The datatype of a bound in a range filter, where that is wider. */
  readonly boundType?: string
  readonly jsonSchema: JsonObject
  readonly graphql: 'Int' | 'Float' | 'Boolean' | 'String' | 'JSON'
  readonly typescript: string
  /** The attributes of the HTML input. */
  readonly input: { readonly type: string; readonly step?: number | 'any' }
  /** Returns a stored value as that input takes it. By default, it is unchanged. */
  readonly toInputValue?: (lexical: string) => string
  /**
   * Whether a store may compare the values as text, as one does that lacks `comparesTimes`. Text
   * filters apply to them too.
   */
  readonly isTextual?: boolean
}

/** A string. Any datatype that is not in the table is handled as this one. */
const TEXT: Datatype = {
  group: 'text',
  toLexicalForm: (text) => text,
  expected: 'text',
  toSortKey: (lexical) => lexical,
  jsonSchema: { type: 'string' },
  graphql: 'String',
  typescript: 'string',
  input: { type: 'text' },
  isTextual: true,
}

const DECIMAL: Datatype = {
  group: 'number',
  toLexicalForm: readDecimal,
  expected: 'a number with a point and no separators, such as 1234.5',
  toSortKey: numberSortKey,
  toNative: losslessNumber,
  jsonSchema: { type: 'number' },
  graphql: 'Float',
  typescript: 'number',
  input: { type: 'number', step: 'any' },
}

const DOUBLE: Datatype = { ...DECIMAL, toLexicalForm: readDouble, isApproximate: true }

/** Whole numbers between two bounds, which are checked as far as a double can tell. */
function integer(min: number, max: number): Datatype {
  return {
    ...DECIMAL,
    toLexicalForm: readInteger,
    expected: 'a whole number, such as 1234',
    isValid: (lexical) => Number(lexical) >= min && Number(lexical) <= max,
    boundType: xsd.decimal,
    jsonSchema: { type: 'integer' },
    graphql: 'Int',
    input: { type: 'number', step: 1 },
  }
}

const signed = (bits: number): Datatype => integer(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)

const BOOLEANS = new Map(Object.entries({ true: 'true', 1: 'true', false: 'false', 0: 'false' }))

const BOOLEAN: Datatype = {
  group: 'boolean',
  toLexicalForm: (text) => BOOLEANS.get(text.trim().toLowerCase()),
  expected: 'true or false',
  toSortKey: (lexical) => BOOLEANS.get(lexical),
  toNative: (lexical) => (BOOLEANS.has(lexical) ? BOOLEANS.get(lexical) === 'true' : undefined),
  jsonSchema: { type: 'boolean' },
  graphql: 'Boolean',
  typescript: 'boolean',
  input: { type: 'text' },
}

const sortKeyBy =
  (measure: (lexical: string) => bigint | undefined): Datatype['toSortKey'] =>
  (lexical) =>
    numberSortKey(String(measure(lexical)))

const DATE: Datatype = {
  group: 'instant',
  toLexicalForm: readDate,
  expected: 'a date as YYYY-MM-DD',
  toSortKey: sortKeyBy(instantOf),
  jsonSchema: { type: 'string', format: 'date' },
  graphql: 'String',
  typescript: 'string',
  input: { type: 'date' },
  toInputValue: (lexical) => lexical.replace(/(?<=-\d\d-\d\d)(Z|[+-]\d\d:\d\d)$/, ''),
}

const DATE_TIME: Datatype = {
  ...DATE,
  toLexicalForm: readDateTime,
  expected: 'a date and time as YYYY-MM-DDThh:mm:ssZ',
  jsonSchema: { type: 'string', format: 'date-time' },
  input: { type: 'datetime-local', step: 1 },
  toInputValue: toUtcSeconds,
}

const YEAR: Datatype = {
  ...TEXT,
  group: 'instant',
  toLexicalForm: readYear,
  expected: 'a year, such as 1850 or -0044',
  toSortKey: DATE.toSortKey,
}

const TIME: Datatype = {
  ...TEXT,
  group: 'time',
  toLexicalForm: readTime,
  expected: 'a time as hh:mm:ss',
  toSortKey: sortKeyBy(timeOfDay),
  input: { type: 'time', step: 1 },
}

/** Durations whose lexical form has none of the `forbidden` parts. */
function duration(example: string, forbidden = /^$/): Datatype {
  return {
    ...TEXT,
    group: 'duration',
    toLexicalForm: readDuration,
    expected: `a duration, such as ${example}`,
    isValid: (lexical) => !forbidden.test(lexical),
    toSortKey: sortKeyBy(meanLength),
    boundType: xsd.duration,
  }
}

const XSD = PREFIXES.xsd

/** The datatypes that differ from plain text, by IRI. */
export const DATATYPES: ReadonlyMap<string, Datatype> = new Map(
  Object.entries({
    [xsd.string]: TEXT,
    [xsd.anyURI]: { ...TEXT, input: { type: 'url' } },
    [rdf.langString]: {
      ...TEXT,
      expected: 'a text with its language, such as {"en": "Boat"}',
      jsonSchema: {
        type: 'object',
        properties: { '@value': { type: 'string' }, '@language': { type: 'string' } },
      },
      graphql: 'JSON',
      typescript: "{ '@value': string; '@language': string }",
    },
    [rdf.JSON]: {
      ...TEXT,
      toLexicalForm: (text) => (parseJsonValue(text) === undefined ? undefined : text),
      expected: 'valid JSON',
      jsonSchema: {},
      graphql: 'JSON',
      typescript: 'unknown',
    },
    [xsd.boolean]: BOOLEAN,
    [xsd.decimal]: DECIMAL,
    [xsd.double]: DOUBLE,
    [xsd.float]: DOUBLE,
    [xsd.integer]: integer(-Infinity, Infinity),
    // These two are Float in GraphQL, for the queries that declare their variables so.
    [`${XSD}long`]: { ...signed(64), graphql: 'Float' },
    [`${XSD}unsignedLong`]: { ...integer(0, 2 ** 64), graphql: 'Float' },
    [`${XSD}int`]: signed(32),
    [`${XSD}short`]: signed(16),
    [`${XSD}byte`]: signed(8),
    [`${XSD}nonNegativeInteger`]: integer(0, Infinity),
    [`${XSD}positiveInteger`]: integer(1, Infinity),
    [`${XSD}nonPositiveInteger`]: integer(-Infinity, 0),
    [`${XSD}negativeInteger`]: integer(-Infinity, -1),
    [`${XSD}unsignedInt`]: integer(0, 2 ** 32 - 1),
    [`${XSD}unsignedShort`]: integer(0, 65_535),
    [`${XSD}unsignedByte`]: integer(0, 255),
    [xsd.date]: DATE,
    [xsd.dateTime]: DATE_TIME,
    [xsd.dateTimeStamp]: DATE_TIME,
    [xsd.gYear]: YEAR,
    [xsd.gYearMonth]: { ...YEAR, toLexicalForm: readYearMonth, expected: 'a month as YYYY-MM' },
    [xsd.time]: TIME,
    [xsd.duration]: duration('P1Y2M or PT1H30M'),
    [xsd.dayTimeDuration]: duration('P2DT1H30M', /^[^T]*[YM]/),
    [xsd.yearMonthDuration]: duration('P1Y2M', /[DT]/),
  } satisfies Record<string, Datatype>),
)

/** Returns a datatype's entry. An unknown or missing IRI gives that of text. */
export function datatypeOf(iri: string | undefined): Datatype {
  return DATATYPES.get(iri ?? '') ?? TEXT
}

/** Whether a datatype's values are numbers. */
export function isNumeric(iri: string | undefined): boolean {
  return datatypeOf(iri).group === 'number'
}

/** Whether an IRI names a datatype of the table, XML Schema or RDF, as opposed to a class. */
export function isDatatype(iri: string): boolean {
  const others: string[] = [rdf.HTML, rdf.XMLLiteral]
  return DATATYPES.has(iri) || iri.startsWith(XSD) || others.includes(iri)
}
