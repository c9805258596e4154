const MOMENT =
  /^(-?\d{4,6}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?)?(Z|[+-](?:0\d|1[0-4]):[0-5]\d)?$/

export function spellMoment(text: string, family: 'date' | 'dateTime'): string | undefined {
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
