// Reads times of day and their zones.

export const NANOS_PER_SECOND = 1_000_000_000n

/** A zone as XML Schema writes it. It may be absent. */
export const ZONE = String.raw`(Z|[+-](?:0\d|1[0-4]):[0-5]\d)?`

const TIME = RegExp(String.raw`^(\d\d):([0-5]\d):([0-5]\d)(?:\.(\d+))?${ZONE}$`)

/** A space may stand for the zone's plus sign, since that is what a query string makes of it. */
const LOOSE_TIME =
  /^T?(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)? ?([AP]M)?(?: ?(Z|UTC|GMT)|(?: ?([+-])| )(\d\d)(?::?(\d\d))?)?$/

/** Returns the lexical form of an `xsd:time`. It takes `9:30`, `9:30 pm` and zones such as `+0200`. */
export function readTime(given: string): string | undefined {
  const text = given
    .trim()
    .toUpperCase()
    .replace(/^(T?\d\d)(\d\d)(\d\d)/, '$1:$2:$3')
  const [, hour, minutes, seconds = '00', fraction, half, utc, sign = '+', zoneHours, zoneMinutes] =
    LOOSE_TIME.exec(text) ?? []
  if (!hour || !(minutes ?? half) || (half && Number(hour) > 12)) return undefined
  const hours = half ? (Number(hour) % 12) + (half === 'PM' ? 12 : 0) : Number(hour)
  const zone = utc ? 'Z' : zoneHours ? `${sign}${zoneHours}:${zoneMinutes ?? '00'}` : ''
  const lexical = `${String(hours).padStart(2, '0')}:${minutes ?? '00'}:${seconds}${fraction ? `.${fraction}` : ''}${zone}`
  return nanosSinceMidnight(lexical) === undefined ? undefined : lexical
}

/**
 * Returns the nanoseconds from midnight UTC to a time, or undefined if it is invalid. No zone means
 * UTC, and a zone may put the time into the day before or after.
 */
export function nanosSinceMidnight(lexical: string): bigint | undefined {
  const [, hours, minutes, seconds, fraction = '', zone] = TIME.exec(lexical) ?? []
  if (!hours || (hours >= '24' && !/^24:00:00(\.0+)?([Z+-]|$)/.test(lexical))) return undefined
  const whole = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds) - zoneSeconds(zone)
  return toNanos(whole, fraction)
}

/** As `nanosSinceMidnight`, but 24:00:00 is the midnight that starts the day, as for an `xsd:time`. */
export function timeOfDay(lexical: string): bigint | undefined {
  return nanosSinceMidnight(lexical.replace(/^24(?=:00:00(\.0+)?([Z+-]|$))/, '00'))
}

/** Returns how far a zone is ahead of UTC. */
export function zoneSeconds(zone = ''): number {
  if (zone.length < 6) return 0
  return (zone[0] === '-' ? -60 : 60) * (Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4)))
}

/** Returns whole seconds and the digits of a fraction as nanoseconds. Finer digits are dropped. */
export function toNanos(seconds: number | string, fraction = ''): bigint {
  const nanos = fraction ? Number(fraction.slice(0, 9).padEnd(9, '0')) : 0
  return BigInt(seconds) * NANOS_PER_SECOND + BigInt(nanos)
}
