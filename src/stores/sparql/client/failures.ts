// Reads what an endpoint's answer says went wrong. Each engine has its own way to say it.

import { Problem } from '../../../errors/problem.js'
import { isJsonObject } from '../../../rdf/json.js'
import { parseJsonValue } from '../../../rdf/datatypes/json-values.js'
import { unusableAnswer } from './results.js'

const TIMED_OUT =
  /timed out|time-?out exceeded|operation timeout|TimeLimitExceeded|QueryInterrupted|execution time .* exceeds/i
const THROTTLED = /ThrottlingException|TooManyRequests|QueryLimitExceeded/
const CONFLICT = /deadlock|\b40001\b|ConcurrentModification|conflict/i
const MAX_RETRY_SECONDS = 300

/** The endpoint answered that it would not run a request, so nothing was changed. */
export class EndpointRefusal extends Error {
  constructor(
    readonly status: number,
    reason: string,
    /** Whether the request lost to another transaction. */
    readonly isConflict = false,
  ) {
    super(`The endpoint answered ${status}: ${reason.slice(0, 300)}`)
  }
}

export function refusalOf(error: unknown): EndpointRefusal | undefined {
  return error instanceof Problem && error.cause instanceof EndpointRefusal
    ? error.cause
    : undefined
}

/** Whether the engine could not parse or compute a request, so that another might do. */
export function isFaultOfRequest(error: unknown): boolean {
  const refusal = refusalOf(error)
  const isError = error instanceof Problem && error.code === 'store-error'
  return isError && (refusal?.status === 400 || refusal?.status === 500) && !refusal.isConflict
}

/** Returns the problem for an answer, or undefined if it is a success. */
export function failureOf({ ok, status, headers }: Response, body: string): Problem | undefined {
  // Virtuoso answers 200 with what it had when its time ran out, and Neptune adds its error to a 200.
  const isCutShort =
    headers.get('X-SQL-State') === 'S1TAT' ||
    (ok && /"code"\s*:\s*"TimeLimitExceeded/.test(body.slice(-500)))
  if (status === 504 || isCutShort) return tooSlow(new Error('The endpoint ran out of time.'))
  if (ok) return undefined
  if (status < 400)
    return unusableAnswer(`The endpoint redirects, with ${status}. Give its final URL.`)
  const reason = reasonIn(body)
  // A 400 quotes the request, whose own texts could look like any of these words.
  const says = (words: RegExp): boolean => status !== 400 && words.test(reason)
  if (says(TIMED_OUT))
    return tooSlow(new Error(`The endpoint ran out of time: ${reason.slice(0, 300)}`))
  const wait = secondsIn(headers.get('Retry-After'))
  if (status === 429 || says(THROTTLED))
    return unavailable(
      new EndpointRefusal(status, reason),
      wait,
      'The store is busy, and has not taken the request.',
    )
  if (status === 502 || status === 503)
    return unavailable(new Error(`The endpoint answered ${status}.`), wait)
  const cause =
    status === 401 || status === 403
      ? new EndpointRefusal(status, credentialsAdvice(headers.get('WWW-Authenticate')))
      : new EndpointRefusal(status, reason, status === 409 || says(CONFLICT))
  return new Problem('store-error', 'The store refused a request.', { cause })
}

function credentialsAdvice(challenge: string | null): string {
  const scheme = /^\w+/.exec(challenge ?? '')?.[0]
  return `check the credentials and their rights.${scheme ? ` It asks for ${scheme} authentication.` : ''}`
}

/** Returns an error's own words on one line, without the copy of the request that some engines add. */
function reasonIn(body: string): string {
  const json = parseJsonValue(body)
  const text = isJsonObject(json)
    ? ['code', 'message', 'detailedMessage', 'exception', 'error']
        .flatMap((key) => (typeof json[key] === 'string' ? json[key] : []))
        .join(': ')
    : (body.slice(0, 10_000).split(/^SPARQL query:/m)[0] ?? '')
  return text.replace(/\s+/g, ' ').trim()
}

/** Reads a Retry-After, which has seconds or a date. */
export function secondsIn(retryAfter: string | null): number | undefined {
  const text = retryAfter ?? ''
  const seconds = /^\d+$/.test(text)
    ? Number(text)
    : Math.ceil((Date.parse(text) - Date.now()) / 1000)
  return seconds > 0 ? Math.min(seconds, MAX_RETRY_SECONDS) : undefined
}

export function tooSlow(cause: unknown): Problem {
  return new Problem('store-timeout', 'The store did not answer in time.', { cause })
}

export function unavailable(
  cause: unknown,
  seconds = 2,
  detail = 'The store cannot be reached.',
): Problem {
  return new Problem('store-unavailable', detail, {
    cause,
    headers: { 'Retry-After': String(seconds) },
  })
}
