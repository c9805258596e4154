import type { Quad } from '@rdfjs/types'
import { checkSize, limitHint, type Limits } from './limits.js'
import { codeOf, Problem } from './problem.js'

/** What a value costs beside its text, in quotes and separators. */
const OVERHEAD = 3
const LONG_TEXT = 200
// oxlint-disable-next-line no-control-regex -- JSON and Turtle spell each of these with six characters
const ESCAPED = /[\0-\x07\x0b\x0e-\x1f]/g

/** The least number of bytes that a text takes in a response. */
export function bytesOf(text: string): number {
  if (text.length < LONG_TEXT) return text.length + OVERHEAD
  return Buffer.byteLength(text) + 5 * countOf(text, ESCAPED) + OVERHEAD
}

/** How many characters of a text match a global pattern. */
export function countOf(text: string, characters: RegExp): number {
  return text.length - text.replace(characters, '').length
}

/** Counts the bytes of a response while it is put together, so that one too large fails before it fills the memory. */
export class Budget {
  spent = 0

  /** With no limits, it counts nothing. */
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

/** Refuses a state that is too large. A resource that is so already may still change, if it does not grow. */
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
