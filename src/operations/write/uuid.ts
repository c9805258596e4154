import { randomUUID } from 'node:crypto'

let last = 0n

/** A version 7 UUID. Each sorts after the last, so members listed by IRI come in the order made. */
export function timeOrderedUuid(): string {
  // Twelve bits count within a millisecond (RFC 9562, 6.2).
  const now = BigInt(Date.now()) << 12n
  last = now > last ? now : last + 1n
  const hex = last.toString(16).padStart(15, '0')
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-7${hex.slice(12)}${randomUUID().slice(18)}`
}

export function isTimeOrderedUuid(text: string): boolean {
  return /^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/.test(text)
}
