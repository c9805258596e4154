import type { Request, Response } from 'express'
import { appendHeader } from './headers.js'

const EXPOSED =
  'Link, ETag, Location, Content-Location, Allow, Accept-Patch, Retry-After, WWW-Authenticate'

/** Lets pages of these origins, or of `*`, use the API. Says whether it has answered a preflight. */
export function applyCors(req: Request, res: Response, origins: readonly string[]): boolean {
  const {
    origin,
    'access-control-request-method': method,
    'access-control-request-headers': headers,
  } = req.headers
  appendHeader(res, 'Vary', 'Origin')
  if (!origin || !(origins.includes(origin) || origins.includes('*'))) return false
  res.setHeader('Access-Control-Allow-Origin', origins.includes('*') ? '*' : origin)
  res.setHeader('Access-Control-Expose-Headers', EXPOSED)
  if (req.method !== 'OPTIONS' || !method) return false
  res.setHeader('Access-Control-Allow-Methods', method)
  if (headers) res.setHeader('Access-Control-Allow-Headers', headers)
  res.setHeader('Access-Control-Max-Age', 600).status(204).end()
  return true
}
