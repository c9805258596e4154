// Reads years, months, days and date-times, and places them on one timeline.

import { NANOS_PER_SECOND, nanosSinceMidnight, readTime, ZONE } from './times.js'

export const NANOS_PER_DAY = 86_400n * NANOS_PER_SECOND

/** A year, perhaps with its month, and that perhaps with its day. Year 0 is 1 BC. */
export interface CalendarDate {
  readonly year: number
  readonly month?: number
  readonly day?: number
  readonly zone: string
}

const DATE = RegExp(String.raw`^(-?\d{4,12})(?:-(\d\d)(?:-(\d\d))?)?${ZONE}$`)

/** Splits a valid `xsd:date`, `xsd:gYearMonth` or `xsd:gYear` into its parts. */
export function parseDate(lexical: string): CalendarDate | undefined {
  const [, digits, mm, dd, zone = ''] = DATE.exec(lexical) ?? []
  if (!digits) return undefined
  const [year, month, day] = [Number(digits), Number(mm ?? 1), Number(dd ?? 1)]
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0)
  const days = month === 2 ? (isLeap ? 29 : 28) : [4, 6, 9, 11].includes(month) ? 30 : 31
  if (month < 1 || month > 12 || day < 1 || day > days) return undefined
  return { year, month: mm ? month : undefined, day: dd ? day : undefined, zone }
}

/** Returns the days from 1970 to a day of the Gregorian calendar. The month may pass 12. */
export function dayNumber(year: number, month: number, day: number): number {
  // Years are counted from March, so that a leap day comes last.
  const months = year * 12 + month - 3
  const years = Math.floor(months / 12)
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400)
  return 365 * years + leapDays + Math.floor((153 * (months - 12 * years) + 2) / 5) + day - 719_469
}

const DAYS_IN_400_YEARS = 146_097

/** Returns the day with a number, as `dayNumber` counts. */
export function dateOfDay(number: number): Required<CalendarDate> {
  // The calendar repeats every 400 years, which brings any day within the range of `Date`.
  const cycles = Math.floor(number / DAYS_IN_400_YEARS)
  const date = new Date((number - cycles * DAYS_IN_400_YEARS) * 86_400_000)
  const year = date.getUTCFullYear() + 400 * cycles
  return { year, month: date.getUTCMonth() + 1, day: date.getUTCDate(), zone: '' }
}

export function formatDate({ year, month, day, zone }: CalendarDate): string {
  const rest = [month, day].flatMap((part) => (part ? `-${String(part).padStart(2, '0')}` : []))
  return `${year < 0 ? '-' : ''}${String(Math.abs(year)).padStart(4, '0')}${rest.join('')}${zone}`
}

/** Returns the first day of a year, month or day, and the first day after it. */
export function periodOf({ year, month, day, zone }: CalendarDate): [CalendarDate, CalendarDate] {
  const next = day
    ? dayNumber(year, month ?? 1, day + 1)
    : dayNumber(year, month ? month + 1 : 13, 1)
  return [
    { year, month: month ?? 1, day: day ?? 1, zone },
    { ...dateOfDay(next), zone },
  ]
}

/**
 * Returns the nanoseconds since 1970, or undefined for an invalid value. A time with no zone is UTC.
 * A day, month or year starts at midnight UTC whatever its zone, so that it stays the one it names.
 */
export function instantOf(lexical: string): bigint | undefined {
  const split = lexical.indexOf('T')
  const date = parseDate(split === -1 ? lexical : lexical.slice(0, split))
  const time = split === -1 ? 0n : nanosSinceMidnight(lexical.slice(split + 1))
  if (!date || time === undefined || (split !== -1 && (!date.day || date.zone))) return undefined
  return BigInt(dayNumber(date.year, date.month ?? 1, date.day ?? 1)) * NANOS_PER_DAY + time
}

/** Brings `2020/01/31`, `20200131T0930` and lower case into XML Schema's spelling. */
function tidy(given: string): string {
  return given
    .trim()
    .toUpperCase()
    .replace(/^(\d{4})\/(\d\d)(?:\/(\d\d))?/, (date) => date.replaceAll('/', '-'))
    .replace(/^(\d{4})(\d\d)(\d\d)T(\d\d):?(\d\d):?(?=\d)/, '$1-$2-$3T$4:$5:')
    .replace(/^(\d{4})(\d\d)(\d\d)T(\d\d):?(\d\d)/, '$1-$2-$3T$4:$5')
}

/** Returns the lexical form of an `xsd:dateTime`. The time may have any spelling of `readTime`. */
export function readDateTime(given: string): string | undefined {
  const [, date = '', time = ''] = /^(-?\d+-\d\d-\d\d)[T ](\d.*)$/.exec(tidy(given)) ?? []
  const lexical = `${date}T${readTime(time)}`
  return instantOf(lexical) === undefined ? undefined : lexical
}

/**
 * Returns the lexical form of an `xsd:date`. Midnight UTC counts too, since JavaScript clients send
 * dates so.
 */
export function readDate(given: string): string | undefined {
  const lexical = readDateTime(given)?.replace(/T[0:.]+Z$/, '') ?? tidy(given)
  return parseDate(lexical)?.day ? lexical : undefined
}

/** Gives a year of under four digits its leading zeros. */
export function padYear(text: string): string {
  return text.replace(
    /^(-?)(\d{1,3})(?!\d)/,
    (_, sign: string, year: string) => sign + year.padStart(4, '0'),
  )
}

/** Returns the lexical form of an `xsd:gYearMonth`. */
export function readYearMonth(given: string): string | undefined {
  const lexical = tidy(given)
  const date = parseDate(lexical)
  return date?.month && !date.day ? lexical : undefined
}

/** Returns the lexical form of an `xsd:gYear`, which may have been sent as `800` or `-44`. */
export function readYear(given: string): string | undefined {
  const lexical = padYear(given.trim().toUpperCase())
  const date = parseDate(lexical)
  return date && !date.month ? lexical : undefined
}

/**
 * Returns a date and time in UTC, with no fraction and no zone. An ill-typed one is returned as it
 * is.
 */
export function toUtcSeconds(lexical: string): string {
  const date = new Date(Number((instantOf(lexical) ?? 10n ** 30n) / 1_000_000n))
  return Number.isNaN(date.getTime()) ? lexical : date.toISOString().slice(0, 19)
}
