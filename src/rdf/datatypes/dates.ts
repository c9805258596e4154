// Reads dates and times, and turns them into instants.

const MOMENT =
  /^(-?\d{4,6}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?)?(Z|[+-](?:0\d|1[0-4]):[0-5]\d)?$/

/**
 * Splits a valid date, with or without a time, into its parts. It also takes `2020/01/31` and lower
 * case.
 */
function parseMoment(given: string): { date: string; time?: string; zone: string } | undefined {
  const text = given
    .trim()
    .toUpperCase()
    .replace(/^(\d{4})\/(\d\d)\/(\d\d)/, '$1-$2-$3')
  const [, date, minutes, seconds = ':00', zone = ''] = MOMENT.exec(text) ?? []
  return date && instantOf(text) !== undefined
    ? { date, time: minutes && minutes + seconds, zone }
    : undefined
}

/** Returns the lexical form of an `xsd:dateTime`. The seconds may be left out. */
export function readDateTime(text: string): string | undefined {
  const moment = parseMoment(text)
  return moment?.time && `${moment.date}T${moment.time}${moment.zone}`
}

/**
 * Returns the lexical form of an `xsd:date`. Midnight UTC counts too, since JavaScript clients send
 * dates so.
 */
export function readDate(text: string): string | undefined {
  const moment = parseMoment(text)
  if (!moment?.time) return moment && moment.date + moment.zone
  return /^[0:.]+Z$/.test(moment.time + moment.zone) ? moment.date : undefined
}

/**
 * Returns a date and time in UTC, with no fraction and no zone. An ill-typed one is returned as it
 * is.
 */
export function toUtcSeconds(lexical: string): string {
  const instant = instantOf(lexical)
  return instant === undefined ? lexical : new Date(instant).toISOString().slice(0, 19)
}

/**
 * Returns the milliseconds since 1970, or undefined for an invalid date. A date starts at midnight,
 * and no zone means UTC.
 */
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
