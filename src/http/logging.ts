// How a request is named in logs.

import { randomUUID } from 'node:crypto'
import { unescape } from 'node:querystring'
import type { Request } from 'express'

const SECRET_NAME = /passw(or)?d|(authorization|\bpass|pwd|secret|token|api[-_]?key)(?![a-z])/i

/**
 * Returns a request's URL without the values of parameters whose names suggest a secret, such as
 * `token` or `user[password]`. A value that has such a parameter inside, as a URL may, is hidden too.
 */
export function loggedUrlOf({ originalUrl }: Request): string {
  return originalUrl.replace(/(?<=[?&])([^?&=]*)=([^&]*)/g, (pair, name: string, value: string) => {
    const inner = unescape(value).match(/(?<=^|[?&;(,{\s])[^?&;(,{\s=:]+(?=\s*[=:])/g) ?? []
    return [unescape(name), ...inner].some((one) => SECRET_NAME.test(one)) ? `${name}=hidden` : pair
  })
}

const ids = new WeakMap<Request, string>()

/** Returns the id that a proxy or the app's logger has given a request, or else a new one. */
export function requestIdOf(req: Request): string {
  // pino-http counts requests, and so gives a number.
  const { id: own } = req as { id?: unknown }
  const given = [typeof own === 'number' ? String(own) : own, req.headers['x-request-id']].find(
    (one): one is string => typeof one === 'string' && /^[\w.:=+/-]{1,128}$/.test(one),
  )
  const id = ids.get(req) ?? given ?? randomUUID()
  ids.set(req, id)
  return id
}
