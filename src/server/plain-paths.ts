// Keeps `/%61dmin` from going around the app's guard for `/admin`. We match a path in any spelling,
// but Express only as it is written.

import type { Server } from 'node:http'
import type { Request, RequestHandler } from 'express'
import { fitUrl } from '../http/header-budget.js'
import type { HttpContext } from '../http/http-context.js'
import { withFormat, withParameters } from '../model/addresses.js'
import type { RouteTarget } from '../routing/dispatch.js'

interface Router {
  readonly stack: readonly { readonly name: string; readonly handle: unknown }[]
}

const unescapePlain = (iri: string): string =>
  iri.replace(/%[2-7][\da-f]/gi, (code) => /[\w.~-]/.exec(decodeURIComponent(code))?.[0] ?? code)

const doubledSlashes = (url: string): number => url.split('?', 1).join().split('//').length

/** Whether Express 4 has read `/v1//admin` as `/admin` below the mount path `/v1`. */
const lostSlash = ({ originalUrl, baseUrl, url }: Request): boolean =>
  baseUrl !== '' && originalUrl.includes('//') && doubledSlashes(originalUrl) > doubledSlashes(url)

/**
 * Returns the plain URL for a path that escapes a letter, a digit or one of `-._~`, or doubles the
 * slash after a mount path. It returns none if a resource is stored with those escapes, or if nothing
 * of the app's could have been a guard.
 */
export function findPlainUrl(http: HttpContext, middleware: RequestHandler): string | undefined {
  const { req, res, address, route, settings } = http
  const { base, iri, query, format } = address.requested ?? address
  const plain = iri.includes('%') ? base + unescapePlain(iri.slice(base.length)) : iri
  const isStored = ({ resource }: RouteTarget): boolean =>
    resource.iri === iri && resource.revision !== undefined
  const wanted = plain === iri || route?.targets.some(isStored) ? iri : plain
  if (wanted === iri && !lostSlash(req)) return undefined
  if (!settings.hasUserRouting && runsFirst(req, middleware)) return undefined
  return fitUrl(res, withFormat(withParameters(wanted, query), format))
}

/** Whether a middleware is the first of the app that the server calls. */
function runsFirst({ app, socket }: Request, middleware: RequestHandler): boolean {
  const { server } = socket as { server?: Server }
  if (!server?.listeners('request').includes(app)) return false
  // Express 4 has `_router`, which starts with two layers of its own.
  const { stack } = (Reflect.get(app, '_router') ?? app.router) as Router
  return stack.find(({ name }) => name !== 'query' && name !== 'expressInit')?.handle === middleware
}
