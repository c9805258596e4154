// Keeps `/%61dmin` from going around the app's guard for `/admin`. We match a path in any spelling,
// but Express only as it is written.

import type { IncomingMessage, ServerResponse } from 'node:http'
import type { HttpContext } from '../http/http-context.js'

interface App {
  readonly parent?: App
  (req: IncomingMessage, res: ServerResponse): void
}

const unescapePlain = (path: string): string =>
  path.replace(
    /%[2-7][\da-f]/gi,
    (escape) => /[\w.~-]/.exec(decodeURIComponent(escape))?.[0] ?? escape,
  )

/**
 * Runs a request through the whole app again if its path escapes a character that needs no escape,
 * unless a resource is stored with that spelling. Returns whether it has.
 */
export function restartWithPlainPath({ req, res, address, route }: HttpContext): boolean {
  if (!req.originalUrl.includes('%')) return false
  const url = req.originalUrl.replace(/^[^?]*/, unescapePlain)
  const isStoredSo = route?.targets.some(
    ({ resource }) => resource.iri === address.iri && resource.revision !== undefined,
  )
  if (url === req.originalUrl || isStoredSo) return false
  let app = req.app as App
  while (app.parent) app = app.parent
  res.removeHeader('Link')
  app(Object.assign(req, { url, originalUrl: url, baseUrl: '' }), res)
  return true
}
