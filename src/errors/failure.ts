// Turns whatever was thrown into what a client may be told.

import { STATUS_CODES } from 'node:http'
import { Problem, type Failure } from './problem.js'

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
  readonly headers?: Record<string, string>
}

const isErrorStatus = (status: unknown): status is number =>
  typeof status === 'number' && Number.isInteger(status) && status >= 400 && status < 600

/**
 * Returns the client's view of an error. The message of a 5xx is withheld, unless the error is a
 * `Problem` or has `expose`.
 */
export function describeFailure(error: unknown): Failure {
  const { status: own, statusCode, message, expose }: HttpError = error ?? {}
  const status = [own, statusCode].find(isErrorStatus) ?? 500
  const title = STATUS_CODES[status] ?? 'Error'
  if (error instanceof Problem) {
    const { hint } = error.options
    const violations = error.options.violations?.map(({ propertyPath, message }) => ({
      propertyPath,
      message,
    }))
    return { status, title, code: error.code, detail: error.message, hint, violations }
  }
  const shown = typeof message === 'string' && message !== '' && (expose ?? status < 500)
  return {
    status,
    title,
    code: status === 500 ? 'internal-error' : title.toLowerCase().replace(/\W+/g, '-'),
    detail: shown ? message : status < 500 ? title : 'The server failed. Its log has the cause.',
  }
}
