// How a request is named in logs.

import { randomUUID } from 'node:crypto'
import type { Request } from 'express'

/** Returns a request's URL without the token that a live subscription may have in it. */
export function loggedUrlOf({ originalUrl }: Request): string {
  return originalUrl.replace(/([?&]authorization=)[^&]*/gi, '$1hidden')
}

const ids = new WeakMap<Request, string>()

/** Returns the id that a proxy or the app's logger has given a request, or else a new one. */
export function requestIdOf(req: Request): string {
  const given = [(req as { id?: unknown }).id, req.headers['x-request-id']].find(
    (one): one is string => typeof one === 'string' && /^[\w.:=+/-]{1,128}$/.test(one),
  )
  const id = ids.get(req) ?? given ?? randomUUID()
  ids.set(req, id)
  return id
}
