// Reads and compares durations.

import { dayNumber, NANOS_PER_DAY } from './dates.js'
import { NANOS_PER_SECOND, toNanos } from './times.js'

/** The mean month of the Gregorian calendar. */
export const SECONDS_PER_MONTH = 2_629_746

const DURATION =
  /^(-?)P(?=.)(?:(\d{1,12})Y)?(?:(\d{1,12})M)?(?:(\d{1,15})D)?(?:T(?=.)(?:(\d{1,18})H)?(?:(\d{1,18})M)?(?:(\d{1,20})(?:\.(\d+))?S)?)?$/

/** A duration's value. Its two parts have the same sign. */
interface Duration {
  readonly months: number
  readonly nanos: bigint
}

function parseDuration(lexical: string): Duration | undefined {
  const parts = DURATION.exec(lexical)
  if (!parts) return undefined
  const [, minus, years = 0, months = 0, days = 0, hours = 0, minutes = 0, seconds = 0, fraction] =
    parts
  const wholeMinutes = (BigInt(days) * 24n + BigInt(hours)) * 60n + BigInt(minutes)
  const nanos = wholeMinutes * 60n * NANOS_PER_SECOND + toNanos(seconds, fraction)
  const sign = minus ? -1 : 1
  return { months: sign * (Number(years) * 12 + Number(months)), nanos: BigInt(sign) * nanos }
}

/** Returns the lexical form of an `xsd:duration`. It also takes weeks and lower case. */
export function readDuration(given: string): string | undefined {
  const lexical = given
    .trim()
    .toUpperCase()
    .replace(',', '.')
    .replace(/(?<=^-?P)(\d{1,12})W$/, (_, weeks: string) => `${Number(weeks) * 7}D`)
  return parseDuration(lexical) && lexical
}

/** Returns a duration's length in nanoseconds, with each month of the mean length. */
export function meanLength(lexical: string): bigint | undefined {
  const duration = parseDuration(lexical)
  return duration && BigInt(duration.months) * toNanos(SECONDS_PER_MONTH) + duration.nanos
}

/** The months from which XML Schema measures durations, to cover every length of month and year. */
const STARTS = [[1696, 9], [1697, 2], [1903, 3], [1903, 7]] as const // prettier-ignore

/**
 * Compares two durations as XML Schema does. Returns NaN if the answer depends on the month, as for
 * `P1M` and `P30D`.
 */
export function compareDurations(one: string, other: string): number {
  const [a, b] = [parseDuration(one), parseDuration(other)]
  if (!a || !b) return NaN
  const signs = STARTS.map(([year, month]) => {
    const end = ({ months, nanos }: Duration): bigint =>
      BigInt(dayNumber(year, month + months, 1)) * NANOS_PER_DAY + nanos
    return Math.sign(Number(end(a) - end(b)))
  })
  return signs.every((sign) => sign === signs[0]) ? (signs[0] ?? NaN) : NaN
}
