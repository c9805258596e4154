import type { Literal, Term } from '@rdfjs/types'
import { instantOf } from './dates.js'
import { losslessNumber, numberKey, parseNumber } from './numbers.js'
import { BOOLEANS, familyOf, isNumeric } from './table.js'

/** The number or boolean that a literal means, where JSON can hold it exactly. */
export function nativeValue({ value, datatype }: Literal): number | boolean | undefined {
  const family = familyOf(datatype.value)
  if (isNumeric(family)) return losslessNumber(value)
  const truth = family === 'boolean' ? BOOLEANS.get(value) : undefined
  return truth === undefined ? undefined : truth === 'true'
}

/**
 * Text that is equal for equal values and sorts as they do. Its first character is the kind:
 * blank node, boolean, date, IRI, number or string. A string's language plays no part.
 */
export function valueKey(term: Term): string {
  if (term.termType === 'NamedNode') return `i${term.value}`
  if (term.termType !== 'Literal') return '_'
  const { value } = term
  const family = familyOf(term.datatype.value)
  if (family === 'boolean' && BOOLEANS.has(value)) return `b${BOOLEANS.get(value)}`
  if (family === 'date' || family === 'dateTime') {
    const instant = parseNumber(String(instantOf(value)))
    if (instant) return `d${numberKey(instant)}`
  }
  if (isNumeric(family)) {
    const number = parseNumber(value)
    if (number) return `n${numberKey(number)}`
    if (value.endsWith('INF')) return value.startsWith('-') ? 'n0' : 'n4'
  }
  return `s${value}`
}

/** A number or a boolean where every client will read the same value, else the text. */
export function jsonValue(literal: Literal): string | number | boolean {
  const native = nativeValue(literal)
  const exact = typeof native !== 'number' || Math.abs(native) <= Number.MAX_SAFE_INTEGER
  return exact || familyOf(literal.datatype.value) === 'double'
    ? (native ?? literal.value)
    : literal.value
}
