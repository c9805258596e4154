// Enforces the limit on the size of a response.

import type { Quad } from '@rdfjs/types'
import { checkSize, limitHint, type Limits } from './limits.js'
import { codeOf, Problem } from './problem.js'

/** The bytes that quotes and separators add to a value. */
const OVERHEAD = 3
const LONG_TEXT = 200
// oxlint-disable-next-line no-control-regex -- JSON and Turtle spell each of these with six characters
const ESCAPED = /[\0-\x07\x0b\x0e-\x1f]/g

/** Returns a lower bound of the bytes that a text takes in a response. */
export function bytesOf(text: string): number {
  if (text.length < LONG_TEXT) return text.length + OVERHEAD
  return Buffer.byteLength(text) + 5 * countOf(text, ESCAPED) + OVERHEAD
}

/** Counts the characters of a text that match a global pattern. */
export function countOf(text: string, characters: RegExp): number {
  return text.length - text.replace(characters, '').length
}

/**
 * Counts the bytes of a response while it is put together, so that one too large fails before it
 * fills the memory.
 */
export class Budget {
  spent = 0

  /** Without limits, the budget never fails. */
  constructor(private readonly limits?: Limits) {}

  spend(text: string): void {
    if (this.limits) this.add(bytesOf(text))
  }

  add(bytes: number): void {
    this.check((this.spent += bytes))
  }

  /** Throws if a response of this size is past the limit. */
  check(bytes: number): void {
    if (this.limits && bytes > this.limits.responseBytes) throw tooLarge(this.limits)
  }
}

export const isTooLarge = (error: unknown): boolean => codeOf(error) === 'response-too-large'

function tooLarge({ responseBytes }: Limits): Problem {
  return new Problem(
    'response-too-large',
    `The response would be larger than ${responseBytes} bytes.`,
    {
      hint: `${limitHint('responseBytes')} Ask for a smaller page with itemsPerPage, or for fewer fields with properties[].`,
    },
  )
}

/**
 * Throws 413 if a resource's new state is too large to read back. One that is too large already may
 * change, as long as it does not grow.
 */
export function checkGrowth(
  limits: Limits,
  quads: readonly Quad[],
  previous: readonly Quad[] = [],
): void {
  checkSize({ ...limits, triples: Math.max(limits.triples, previous.length) }, quads)
  const weigh = (state: readonly Quad[]): number =>
    state.reduce((sum, { object }) => sum + bytesOf(object.value), 0)
  const bytes = weigh(quads)
  if (bytes <= limits.responseBytes || bytes <= weigh(previous)) return
  throw new Problem(
    'body-too-large',
    `The resource would be larger than ${limits.responseBytes} bytes, and so could not be read.`,
    {
      hint: limitHint('responseBytes'),
    },
  )
}
