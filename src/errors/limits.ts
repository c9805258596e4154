// The limits on one request, their defaults, and the errors that name them.

import type { Quad } from '@rdfjs/types'
import { OperatorError } from './operator-error.js'
import { Problem, type ProblemCode } from './problem.js'
import { listWithOr } from './wording.js'

/** Ceilings on what one request may ask for. */
export interface Limits {
  /** Bytes in a body, before and after it is decompressed. */
  readonly bodyBytes: number
  /**
   * Bytes in the response of a built-in, or of GraphQL. By default, twice `bodyBytes` and at least
   * 8 MiB.
   */
  readonly responseBytes: number
  /** Levels of nesting in a body. */
  readonly nesting: number
  /** Triples in one body, and in one resource. */
  readonly triples: number
  /** Members that a client may ask for on one page. */
  readonly pageSize: number
  /** Filter values in a collection's query. */
  readonly filters: number
  /** Levels of embedded resources. */
  readonly embedDepth: number
  /** Levels of fields in a GraphQL query. */
  readonly graphqlDepth: number
  /** Fields that a GraphQL answer could have, with each list full. */
  readonly graphqlCost: number
  /** Open subscriptions to live updates. */
  readonly subscribers: number
  /** Seconds until an answer must have begun. */
  readonly requestSeconds: number
  /** Requests a minute from one client. By default, no limit. */
  readonly requestsPerMinute: number
}

export const DEFAULT_LIMITS: Limits = {
  bodyBytes: 4 * 1024 * 1024,
  responseBytes: 8 * 1024 * 1024,
  nesting: 64,
  triples: 20_000,
  pageSize: 1000,
  filters: 600,
  embedDepth: 3,
  graphqlDepth: 12,
  graphqlCost: 50_000,
  subscribers: 1000,
  requestSeconds: 60,
  requestsPerMinute: Infinity,
}

/** The limits for the operator's own files. Only nesting is bounded, to protect the stack. */
export const FILE_LIMITS: Limits = {
  ...DEFAULT_LIMITS,
  bodyBytes: Infinity,
  responseBytes: Infinity,
  triples: Infinity,
  nesting: 500,
}

const FAULTS = {
  bodyBytes: ['body-too-large', 'The body is larger than % bytes.'],
  nesting: ['body-too-large', 'The content is nested deeper than % levels.'],
  triples: ['body-too-large', 'There are more than % triples in the body or the resource.'],
  embedDepth: ['body-too-large', 'Resources are embedded deeper than % levels.'],
  filters: ['query-too-large', 'The query has more than % filter values.'],
  graphqlDepth: ['query-too-large', 'The query is nested deeper than % levels.'],
  graphqlCost: ['query-too-large', 'The answer could have more than % fields.'],
} satisfies Partial<Record<keyof Limits, [ProblemCode, string]>>

/** Returns the error for a request that is past a limit. */
export function limitExceeded(limits: Limits, name: keyof typeof FAULTS): Problem {
  const [code, detail] = FAULTS[name]
  return new Problem(code, detail.replace('%', String(limits[name])), { hint: limitHint(name) })
}

export function limitHint(name: keyof Limits): string {
  return `That is the limit "${name}".`
}

/**
 * Returns the default limits with the given ones in their place. Throws for an unknown name or a
 * bad value.
 */
export function withLimits(given: Readonly<Record<string, number | undefined>> = {}): Limits {
  for (const [name, value] of Object.entries(given)) {
    if (!(name in DEFAULT_LIMITS))
      throw new OperatorError(
        `There is no limit "${name}". There is ${listWithOr(Object.keys(DEFAULT_LIMITS))}.`,
      )
    if (!(Number(value) > 0)) throw new OperatorError(`The limit "${name}" takes a number above 0.`)
  }
  const responseBytes = Math.max(DEFAULT_LIMITS.responseBytes, 2 * (given['bodyBytes'] ?? 0))
  return { ...DEFAULT_LIMITS, responseBytes, ...given }
}

/**
 * How many times `bodyBytes` a body may grow to once its IRIs are expanded. A long prefix can make
 * a short body stand for a huge one.
 */
const EXPANSION = 16

/** Returns the number of characters in a triple's terms. */
export function sizeOf({ subject, predicate, object }: Quad): number {
  return (
    subject.value.length +
    predicate.value.length +
    object.value.length +
    (object.termType === 'Literal' ? object.datatype.value.length : 0)
  )
}

export function checkExpansion(limits: Limits, characters: number): void {
  if (characters <= limits.bodyBytes * EXPANSION) return
  throw new Problem(
    'body-too-large',
    `With its IRIs spelled out, the content is over ${EXPANSION} times ${limits.bodyBytes} bytes.`,
    {
      hint: limitHint('bodyBytes'),
    },
  )
}

export function checkSize(limits: Limits, quads: readonly Quad[]): void {
  if (quads.length > limits.triples) throw limitExceeded(limits, 'triples')
  checkExpansion(
    limits,
    quads.reduce((sum, quad) => sum + sizeOf(quad), 0),
  )
}
