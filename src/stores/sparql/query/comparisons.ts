// SPARQL expressions that compare and sort values as the embedded index does.

import type { Literal, Term } from '@rdfjs/types'
import { dateOfDay, formatDate, instantOf, NANOS_PER_DAY } from '../../../rdf/datatypes/dates.js'
import { meanLength } from '../../../rdf/datatypes/durations.js'
import { readDecimal } from '../../../rdf/datatypes/numbers.js'
import { datatypeOf, type DatatypeGroup } from '../../../rdf/datatypes/table.js'
import { timeOfDay } from '../../../rdf/datatypes/times.js'
import { xsd } from '../../../rdf/namespaces.js'
import { literal } from '../../../rdf/terms.js'
import { iri, sparql, type Sparql } from '../syntax.js'
import {
  calendarDay,
  clock,
  hasDatatype,
  isDateTime,
  length,
  timeline,
  type Measure,
} from './times.js'

/** The two sides of a comparison, and a test of whether a stored value can be compared at all. */
export interface Comparison {
  readonly fits: Sparql
  readonly left: Sparql
  readonly right: Term
}

/** Reads a time with no zone as UTC. SPARQL would leave its order undefined. */
function instant(value: Sparql): Sparql {
  return sparql`IF(TZ(${value}) = "", ${iri(xsd.dateTime)}(CONCAT(STR(${value}), "Z")), ${value})`
}

/** Compares a measure, which is computed only for the values that fit, with a number. */
function measured({ fits, amount }: Measure, number: string): Comparison {
  const right = literal(readDecimal(number) ?? '0', xsd.decimal)
  return { fits, left: sparql`IF(${fits}, ${amount}, 0)`, right }
}

/** Whether a date-time is before year 0, where Virtuoso's own order is wrong. */
const isAncient = (value: Sparql): Sparql => sparql`STRSTARTS(STR(${value}), "-")`

/** Compares date-times. Engines do that by themselves, and fast, in the years that they all know. */
function withDateTimes(value: Sparql, { value: lexical }: Literal): Comparison {
  const fits = isDateTime(value)
  const { date } = dayOf(lexical)
  if (date.year < 2 || date.year > 9998) {
    const { fits: isValid, amount } = timeline(value)
    return measured({ fits: sparql`(${fits} && ${isValid})`, amount }, `${instantOf(lexical)}e-9`)
  }
  const zoned = /(Z|[+-]\d\d:\d\d)$/.test(lexical) ? lexical : `${lexical}Z`
  const right = literal(
    lexical.includes('T') ? zoned : `${formatDate(date)}T00:00:00Z`,
    xsd.dateTime,
  )
  const own = sparql`IF(${hasDatatype(value, xsd.dateTime)}, ${instant(value)}, ${iri(xsd.dateTime)}(STR(${value})))`
  const yearOne = literal('0001-01-01T00:00:00Z', xsd.dateTime)
  return { fits, left: sparql`IF(${fits} && !${isAncient(value)}, ${own}, ${yearOne})`, right }
}

/** Returns the day of an instant in UTC, and whether the instant is its start. */
function dayOf(lexical: string): { date: ReturnType<typeof dateOfDay>; isStart: boolean } {
  const nanos = instantOf(lexical) ?? 0n
  const sinceMidnight = ((nanos % NANOS_PER_DAY) + NANOS_PER_DAY) % NANOS_PER_DAY
  const date = dateOfDay(Number((nanos - sinceMidnight) / NANOS_PER_DAY))
  return { date, isStart: sinceMidnight === 0n }
}

/** Compares days, months and years. An instant within a day lies between that day and the next. */
function withDates(value: Sparql, { value: lexical }: Literal): Comparison {
  const { date, isStart } = dayOf(lexical)
  const number = date.year * 10_000 + date.month * 100 + date.day + (isStart ? 0 : 0.5)
  return measured(calendarDay(value), String(number))
}

/**
 * Returns a number as a sum. Without that, Virtuoso takes a range from its index and misses integers
 * between decimals. It may compute the sum before any outer test, and fails on what is no number.
 */
const asNumber = (value: Sparql): Sparql => sparql`(IF(isNumeric(${value}), ${value}, 0) + 0)`

const COMPARISONS: Readonly<Record<DatatypeGroup, (value: Sparql, term: Literal) => Comparison[]>> =
  {
    number: (value, right) => [
      {
        fits: sparql`isNumeric(${value})`,
        left: asNumber(value),
        right,
      },
    ],
    boolean: (value, right) => [{ fits: hasDatatype(value, xsd.boolean), left: value, right }],
    instant: (value, term) => [withDateTimes(value, term), withDates(value, term)],
    time: (value, term) => [measured(clock(value), `${timeOfDay(term.value)}e-9`)],
    duration: (value, term) => [measured(length(value), `${meanLength(term.value)}e-9`)],
    text: (value, term) => [
      {
        fits: sparql`isLiteral(${value}) && !isNumeric(${value})`,
        left: sparql`STR(${value})`,
        right: literal(term.value),
      },
    ],
  }

/**
 * Returns the ways to compare a variable with a term by value, one for each kind of stored value that
 * can be. An ill-typed literal is compared as text.
 */
export function comparisons(value: Sparql, term: Term): Comparison[] {
  if (term.termType !== 'Literal')
    return [{ fits: sparql`isIRI(${value})`, left: value, right: term }]
  const { group, toSortKey } = datatypeOf(term.datatype.value)
  return COMPARISONS[toSortKey(term.value) === undefined ? 'text' : group](value, term)
}

/** Returns the expression by which a variable's values are sorted. A known datatype makes it cheaper. */
export function sortValue(value: Sparql, datatype: string | undefined): Sparql {
  const text = sparql`STR(${value})`
  const rest =
    datatype === xsd.dateTime
      ? sparql`IF(${isDateTime(value, [xsd.dateTime])}, IF(${isAncient(value)}, ${calendarDay(value).amount}, ${instant(value)}), ${text})`
      : measuresFor(datatype)
          .map((measure) => measure(value))
          .reduceRight((other, { fits, amount }) => sparql`IF(${fits}, ${amount}, ${other})`, text)
  // Where one branch is the bare variable, Virtuoso puts the texts of the other out of order.
  return sparql`IF(isNumeric(${value}), ${asNumber(value)}, ${rest})`
}

function measuresFor(datatype: string | undefined): ((value: Sparql) => Measure)[] {
  if (datatype === undefined) return [timeline, clock, length]
  const instants = datatype === xsd.dateTimeStamp ? timeline : calendarDay
  const measures = {
    instant: [instants],
    time: [clock],
    duration: [length],
    number: [],
    boolean: [],
    text: [],
  }
  return measures[datatypeOf(datatype).group]
}
