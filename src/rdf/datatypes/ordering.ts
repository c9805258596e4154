// Compares two literals by value, as SHACL's bounds do.

import type { Literal, Term } from '@rdfjs/types'
import { compareText } from '../../util/text.js'
import { formatDate, instantOf, parseDate, periodOf } from './dates.js'
import { compareDurations } from './durations.js'
import { valueKey } from './literal-values.js'
import { datatypeOf } from './table.js'
import { toNanos } from './times.js'

/** How far a time with no zone may be from the same time in UTC. */
const WIDEST_ZONE = toNanos(14 * 3600)

/**
 * Returns a negative number, zero or a positive number as a value is below, at or above a bound. It
 * returns NaN if they have no order, as values of different kinds and ill-typed ones have none.
 */
export function compareValues(value: Term, bound: Term): number {
  if (value.termType !== 'Literal' || bound.termType !== 'Literal') return NaN
  const { group } = datatypeOf(value.datatype.value)
  const isValid = ({ value: lexical, datatype }: Literal): boolean =>
    datatypeOf(datatype.value).group === group &&
    datatypeOf(datatype.value).toSortKey(lexical) !== undefined
  if (!isValid(value) || !isValid(bound)) return NaN
  if (group === 'duration') return compareDurations(value.value, bound.value)
  if (group === 'instant') return compareInstants(value.value, bound.value)
  return compareText(valueKey(value), valueKey(bound))
}

/** A bound that is a day, month or year equals every instant in it. */
function compareInstants(value: string, bound: string): number {
  const distance = (instantOf(value) ?? 0n) - (instantOf(bound) ?? 0n)
  const date = parseDate(bound)
  if (date) {
    const end = instantOf(formatDate(periodOf(date)[1])) ?? 0n
    return distance < 0n ? -1 : Number((instantOf(value) ?? 0n) >= end)
  }
  const hasZone = (lexical: string): boolean => /T.*[Z+-]/.test(lexical)
  const isOpen = value.includes('T') && hasZone(value) !== hasZone(bound)
  return isOpen && distance <= WIDEST_ZONE && distance >= -WIDEST_ZONE
    ? NaN
    : Math.sign(Number(distance))
}
