// What a literal means: its value in JSON, and the key by which it is compared and sorted.

import type { Literal, Term } from '@rdfjs/types'
import { datatypeOf, type DatatypeGroup } from './table.js'

/** Whether a literal is a valid value of its datatype, as it is spelled. */
export function isWellTyped({ value, datatype }: Literal): boolean {
  const { group, toLexicalForm, isValid } = datatypeOf(datatype.value)
  if (group === 'boolean') return /^(true|false|1|0)$/.test(value)
  return toLexicalForm(value) === value && isValid?.(value) !== false
}

/** Returns the number or boolean that a literal means, if JSON can hold it exactly. */
export function nativeValue({ value, datatype }: Literal): number | boolean | undefined {
  return datatypeOf(datatype.value).toNative?.(value)
}

/**
 * Returns a literal's number or boolean if every client would read it back the same, and otherwise
 * its text.
 */
export function jsonValue(literal: Literal): string | number | boolean {
  const { toNative, isApproximate } = datatypeOf(literal.datatype.value)
  const native = toNative?.(literal.value)
  const isSafe = typeof native !== 'number' || Math.abs(native) <= Number.MAX_SAFE_INTEGER
  return isSafe || isApproximate ? (native ?? literal.value) : literal.value
}

const KEY_PREFIXES: Readonly<Record<DatatypeGroup, string>> = {
  boolean: 'b',
  instant: 'd',
  number: 'n',
  duration: 'p',
  time: 't',
  text: 's',
}

/**
 * Returns a text that is equal for equal values and sorts as they do. Its first character tells the
 * kind: `_` blank node, `b` boolean, `d` date, `i` IRI, `n` number, `p` duration, `s` string, `t` time. A string's language
 * is ignored, and an ill-typed literal counts as a string.
 */
export function valueKey(term: Term): string {
  if (term.termType === 'NamedNode') return `i${term.value}`
  if (term.termType !== 'Literal') return '_'
  const { group, toSortKey } = datatypeOf(term.datatype.value)
  const key = toSortKey(term.value)
  return key === undefined || group === 'text' ? textKey(term.value) : KEY_PREFIXES[group] + key
}

/** Returns the key of a string. Surrogates are moved to the end, so that keys sort by code point. */
export function textKey(text: string): string {
  const moved = text.replace(/[\ud800-\uffff]/g, (unit) =>
    String.fromCharCode(unit.charCodeAt(0) + (unit < '\ue000' ? 0x2000 : -0x800)),
  )
  return `s${moved}`
}
