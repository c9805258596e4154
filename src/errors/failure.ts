// Turns whatever was thrown into what a client may be told.

import { STATUS_CODES } from 'node:http'
import { Problem, type Failure, type Violation } from './problem.js'

/**
 * Swallows an error that only denies the agent a resource, such as 403 or 404, and rethrows any
 * other.
 */
export function unlessRefused(error: unknown): undefined {
  const { status } = (error ?? {}) as { status?: unknown }
  if (![401, 403, 404, 405, 409, 410].includes(Number(status))) throw error
}

/** The fields that http-errors and its like set. */
export interface HttpError {
  readonly status?: unknown
  readonly statusCode?: unknown
  readonly message?: unknown
  readonly expose?: unknown
  readonly code?: unknown
  readonly hint?: unknown
  readonly violations?: unknown
  readonly headers?: Record<string, string>
}

const isErrorStatus = (status: unknown): status is number =>
  typeof status === 'number' && Number.isInteger(status) && status >= 400 && status < 600

/** Returns the violations of a `Problem`, or those that user code has put on a 4xx. */
export function violationsOf(error: unknown): readonly Violation[] | undefined {
  if (error instanceof Problem) return error.options.violations
  const { violations }: HttpError = error ?? {}
  if (!Array.isArray(violations) || statusOf(error) >= 500) return undefined
  return violations.map((one: Partial<Violation> | undefined) => ({
    propertyPath: String(one?.propertyPath ?? ''),
    message: String(one?.message ?? 'This value is not allowed.'),
  }))
}

function statusOf(error: unknown): number {
  const { status, statusCode, violations }: HttpError = error ?? {}
  return [status, statusCode].find(isErrorStatus) ?? (Array.isArray(violations) ? 422 : 500)
}

/**
 * Returns the client's view of an error. The message, code and hint of a 5xx are withheld, unless
 * the error is a `Problem` or has `expose`.
 */
export function describeFailure(error: unknown): Failure {
  const given: HttpError = error ?? {}
  const status = statusOf(error)
  const title = STATUS_CODES[status] ?? 'Error'
  const violations = violationsOf(error)?.map(({ propertyPath, message }) => ({
    propertyPath,
    message,
  }))
  if (error instanceof Problem) {
    const { code, message: detail, options } = error
    return { status, title, code, detail, hint: options.hint, violations }
  }
  const shown = (text: unknown): string | undefined =>
    typeof text === 'string' && text !== '' && (given.expose ?? status < 500) ? text : undefined
  const usualCode = status === 500 ? 'internal-error' : title.toLowerCase().replace(/\W+/g, '-')
  return {
    status,
    title,
    code: shown(given.code) ?? (violations && status === 422 ? 'validation-failed' : usualCode),
    detail:
      shown(given.message) ?? (status < 500 ? title : 'The server failed. Its log has the cause.'),
    hint: shown(given.hint),
    violations,
  }
}
