// SPARQL expressions that turn dates, times and durations into numbers. SPARQL 1.1 orders only
// date-times, so the others are computed from their digits.

import { SECONDS_PER_MONTH } from '../../../rdf/datatypes/durations.js'
import { xsd } from '../../../rdf/namespaces.js'
import { literal } from '../../../rdf/terms.js'
import { standInFor } from '../bookkeeping.js'
import { iri, join, sparql, type Sparql } from '../syntax.js'

/** A test of whether a value is of some kind, and the number that it then stands for. */
export interface Measure {
  readonly fits: Sparql
  readonly amount: Sparql
}

const ZONE = String.raw`(Z|[+-]\d\d:\d\d)?`
const CLOCK = String.raw`\d\d:\d\d:\d\d(\.\d+)?${ZONE}$`
const DATE = String.raw`^(-?\d+)(-(\d\d))?(-(\d\d))?${ZONE}(T.*)?$`
const DURATION = String.raw`^-?P(\d+Y)?(\d+M)?(\d+D)?(T(\d+H)?(\d+M)?(\d+(\.\d+)?S)?)?$`

export const DURATIONS = [xsd.duration, xsd.dayTimeDuration, xsd.yearMonthDuration]

const decimal = (text: Sparql): Sparql => sparql`${iri(xsd.decimal)}(${text})`

const replace = (text: Sparql, pattern: string, replacement: string): Sparql =>
  sparql`REPLACE(${text}, ${literal(pattern)}, ${literal(replacement)})`

export function hasDatatype(value: Sparql, ...datatypes: string[]): Sparql {
  return sparql`(isLiteral(${value}) && DATATYPE(${value}) IN (${join(datatypes.map(iri), ',')}))`
}

/** It nests its tests, since Virtuoso may evaluate both sides of `&&`. */
function isValid(value: Sparql, datatypes: string[], pattern: string): Sparql {
  return sparql`(IF(${hasDatatype(value, ...datatypes)}, IF(REGEX(STR(${value}), ${literal(pattern)}), 1, 0), 0) = 1)`
}

/** Whether a value is a date-time with the digits of one. Virtuoso fails the whole query on another. */
export function isDateTime(
  value: Sparql,
  datatypes: string[] = [xsd.dateTime, xsd.dateTimeStamp],
): Sparql {
  return isValid(value, datatypes, String.raw`^-?\d+-\d\d-\d\d`)
}

const yearOf = (text: Sparql): Sparql => decimal(replace(text, DATE, '$1'))

/** Returns the month and day as four digits. Each is 01 where it is missing. */
const monthAndDay = (text: Sparql): Sparql =>
  sparql`SUBSTR(CONCAT(${replace(text, DATE, '$3$5')}, "0101"), 1, 4)`

/** Measures a day, month or year by its first day, as the number YYYYMMDD. */
export function calendarDay(value: Sparql): Measure {
  const text = sparql`STR(${value})`
  return {
    fits: isValid(value, [xsd.date, xsd.gYearMonth, xsd.gYear], DATE),
    amount: sparql`(${yearOf(text)} * 10000 + ${decimal(monthAndDay(text))})`,
  }
}

/** Returns the seconds from midnight UTC to a time such as `09:30:00+02:00`. */
function clockSeconds(text: Sparql): Sparql {
  const digits = (start: Sparql): Sparql => decimal(sparql`SUBSTR(${text}, ${start}, 2)`)
  const fromEnd = (count: number): Sparql => sparql`STRLEN(${text}) - ${count}`
  const zone = sparql`(${digits(fromEnd(4))} * 3600 + ${digits(fromEnd(1))} * 60)`
  return sparql`(${digits(sparql`1`)} * 3600 + ${digits(sparql`4`)} * 60
    + ${decimal(replace(sparql`SUBSTR(${text}, 7)`, '[Z+-].*', ''))}
    - IF(CONTAINS(${text}, "+"), ${zone}, IF(CONTAINS(${text}, "-"), 0 - ${zone}, 0)))`
}

/** Measures any date or date-time in seconds since 1970, counting days as `dayNumber` does. */
export function timeline(value: Sparql): Measure {
  const text = sparql`STR(${value})`
  const month = decimal(sparql`SUBSTR(${monthAndDay(text)}, 1, 2)`)
  const day = decimal(sparql`SUBSTR(${monthAndDay(text)}, 3, 2)`)
  const years = sparql`(${yearOf(text)} - IF(${month} < 3, 1, 0))`
  // No factor with a fraction may meet a zero, which Oxigraph takes for an overflow.
  const days = sparql`(${years} * 365 + FLOOR(${years} / 4.0) + FLOOR(${years} / 400.0)
    + FLOOR(30.6 * (${month} + IF(${month} < 3, 13, 1))) + ${day} - (FLOOR(${years} / 100.0) + 719591))`
  const clock = sparql`STRAFTER(${text}, "T")`
  const datatypes = [xsd.date, xsd.gYearMonth, xsd.gYear, xsd.dateTime, xsd.dateTimeStamp]
  return {
    fits: isValid(value, datatypes, DATE.replace('(T.*)?$', `($|T${CLOCK})`)),
    amount: sparql`(${days} * 86400 + IF(CONTAINS(${text}, "T"), ${clockSeconds(clock)}, 0))`,
  }
}

/** Measures a time of day in seconds. */
export function clock(value: Sparql): Measure {
  return {
    fits: isValid(value, [xsd.time], `^${CLOCK}`),
    amount: clockSeconds(replace(sparql`STR(${value})`, '^24', '00')),
  }
}

/** Measures a duration in seconds, with each month of the mean length. */
export function length(value: Sparql): Measure {
  const text = sparql`STR(${value})`
  const seconds = [12 * SECONDS_PER_MONTH, SECONDS_PER_MONTH, 86_400, 0, 3600, 60, 1]
  const parts = seconds.flatMap((factor, at) => {
    const digits = replace(replace(text, DURATION, `0$${at + 1}`), '[A-Z]', '')
    return factor > 0 ? sparql`+ ${decimal(digits)} * ${factor}` : []
  })
  return {
    fits: isValid(value, [...DURATIONS, ...DURATIONS.map(standInFor)], DURATION),
    amount: sparql`(IF(STRSTARTS(${text}, "-"), -1, 1) * (0 ${parts}))`,
  }
}
