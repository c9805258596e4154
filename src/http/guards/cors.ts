// CORS, and the defence against cross-site form posts.

import type { Request, Response } from 'express'
import { Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { addVary } from '../headers.js'
import type { HttpContext } from '../http-context.js'

const EXPOSED =
  'Link, ETag, Location, Content-Location, Allow, Accept-Patch, Retry-After, WWW-Authenticate, X-Total-Count, X-Request-Id'

/** Keeps the answer to a preflight within a proxy's buffer. */
const MAX_ECHOED = 2000

const isAllowed = (origin: string | undefined, origins: readonly string[]): origin is string =>
  Boolean(origin && (origins.includes(origin) || origins.includes('*')))

/** Returns the method that a preflight from an allowed origin announces. */
export function preflightMethod(
  { method, headers }: Request,
  origins: readonly string[],
): string | undefined {
  const isPreflight = method === 'OPTIONS' && isAllowed(headers.origin, origins)
  return (isPreflight && headers['access-control-request-method']) || undefined
}

/** Sets the CORS headers for an allowed origin. Returns true if it has answered a preflight. */
export function applyCors(req: Request, res: Response, origins: readonly string[]): boolean {
  const { origin, 'access-control-request-headers': headers } = req.headers
  addVary(res, 'Origin')
  if (!isAllowed(origin, origins)) return false
  res.setHeader('Access-Control-Allow-Origin', origins.includes('*') ? '*' : origin)
  res.setHeader('Access-Control-Expose-Headers', EXPOSED)
  const method = preflightMethod(req, origins)
  if (!method) return false
  res.setHeader('Access-Control-Allow-Methods', method)
  if (headers && headers.length <= MAX_ECHOED)
    res.setHeader('Access-Control-Allow-Headers', headers)
  res.setHeader('Access-Control-Max-Age', 600).status(204).end()
  return true
}

/**
 * Throws 403 for a POST from a page of another origin, which a browser sends without a preflight.
 * Other clients send no Origin, and pass.
 */
export function refuseForeignPost({ req, res, address }: HttpContext): void {
  const { origin, host, 'sec-fetch-site': relation } = req.headers
  if (
    origin === undefined ||
    relation === 'same-origin' ||
    relation === 'none' ||
    res.hasHeader('Access-Control-Allow-Origin')
  )
    return
  if (
    !relation &&
    (address.base.startsWith(`${origin}/`) || origin.replace(/^https?:\/\//, '') === host)
  )
    return
  throw new Problem('cross-origin', `A page of ${quote(origin)} may not write here.`, {
    hint: 'The server can allow that origin with --cors, or the option "cors".',
  })
}
