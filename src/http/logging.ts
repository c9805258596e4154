// How a request is named in logs.

import { randomUUID } from 'node:crypto'
import type { Request } from 'express'

/** Returns a request's URL without the values of parameters whose names suggest a secret. */
export function loggedUrlOf({ originalUrl }: Request): string {
  return originalUrl.replace(
    /([?&][\w.-]{0,40}(?:authorization|passw(?:or)?d|secret|token|api[-_]?key)=)[^&]*/gi,
    '$1hidden',
  )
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
