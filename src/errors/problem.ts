// The errors that clients see, with their codes and statuses.

import { quote } from './wording.js'

/** Every `code` that a client can receive, with its status. */
export const STATUS = {
  'bad-request': 400,
  'malformed-body': 400,
  'missing-variable': 400,
  'unknown-parameter': 400,
  'bad-parameter': 400,
  'query-too-large': 400,
  'response-too-large': 400,
  unauthenticated: 401,
  'invalid-token': 401,
  forbidden: 403,
  'cross-origin': 403,
  'not-found': 404,
  'method-not-allowed': 405,
  'not-acceptable': 406,
  'request-timeout': 408,
  'already-exists': 409,
  'still-linked': 409,
  'wrong-state': 409,
  'wrong-identity': 409,
  'precondition-failed': 412,
  'body-too-large': 413,
  'unsupported-media-type': 415,
  'validation-failed': 422,
  'unstorable-value': 422,
  'rate-limited': 429,
  'internal-error': 500,
  'ambiguous-operation': 500,
  'not-implemented': 501,
  'store-error': 502,
  'store-unavailable': 503,
  contention: 503,
  'hub-full': 503,
  'keys-unavailable': 503,
  'operation-timeout': 503,
  starting: 503,
  'store-timeout': 504,
} as const

/** Names the kind of a failure. docs/errors.md lists them. */
export type ProblemCode = keyof typeof STATUS

/** One reason why a body was refused. */
export interface Violation {
  /** The JSON key, such as `row[1].count` where it is nested. Empty for the resource as a whole. */
  readonly propertyPath: string
  readonly message: string
  /** For the SHACL report: the IRIs of the node, the property and the constraint component. */
  readonly source?: { focus?: string; property?: string; component?: string }
}

/** The part of an error that may be shown to a client. */
export interface Failure {
  readonly status: number
  readonly title: string
  readonly code: string
  readonly detail: string
  readonly hint?: string
  readonly violations?: readonly Violation[]
  readonly requestId?: string
}

export interface Position {
  readonly line: number
  readonly column?: number
}

interface ProblemOptions {
  readonly hint?: string
  readonly headers?: Readonly<Record<string, string>>
  readonly violations?: readonly Violation[]
  /** Where in a parsed text the fault is. */
  readonly position?: Position
  readonly cause?: unknown
}

/**
 * An error whose message is safe to show to a client. Its `code` decides the HTTP status. A store
 * throws one with `store-unavailable`, `store-timeout`, `store-error` or `unstorable-value`.
 */
export class Problem extends Error {
  override readonly name = 'Problem'
  readonly status: number

  constructor(
    readonly code: ProblemCode,
    detail: string,
    readonly options: ProblemOptions = {},
  ) {
    super(detail, options.cause === undefined ? undefined : { cause: options.cause })
    this.status = STATUS[code]
  }
}

const VIOLATIONS_IN_DETAIL = 10
const MAX_VIOLATIONS = 1000

/** Returns the 422 for some violations. */
export function validationFailed(violations: readonly Violation[]): Problem {
  const lines = violations
    .slice(0, VIOLATIONS_IN_DETAIL)
    .map(({ propertyPath, message }) => (propertyPath ? `${propertyPath}: ${message}` : message))
  if (violations.length > lines.length) lines.push(`…and ${violations.length - lines.length} more.`)
  return new Problem('validation-failed', lines.join('\n'), {
    violations: violations.slice(0, MAX_VIOLATIONS),
  })
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** Returns an error's message followed by those of its causes, for the log. */
export function withCauses(error: unknown): string {
  const cause = error instanceof Error && error.cause
  return cause ? `${messageOf(error)} (${withCauses(cause)})` : messageOf(error)
}

/** The `code` of a system or library error. */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined
}

export function notFound(iri: string): Problem {
  return new Problem('not-found', `There is no resource at ${quote(iri)}.`)
}

/** Returns the 503 for a write that lost to other writes on every try. */
export function contention(): Problem {
  return new Problem('contention', 'Other writes kept changing the same data. Nothing was saved.', {
    headers: { 'Retry-After': '1' },
  })
}
