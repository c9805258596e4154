// Negotiates, writes, caches and sends the view of a resource or a page.

import type { Request, Response } from 'express'
import { membershipOf } from '../description/membership.js'
import type { FormatQuery } from '../formats/format.js'
import { jsonLdContextOf } from '../formats/json-ld/context.js'
import { pageLinks } from '../formats/plain.js'
import { withFormat } from '../model/addresses.js'
import type { Resource } from '../model/resource.js'
import type { View } from '../model/view.js'
import { readIncluded } from '../operations/include.js'
import type { ViewOptions } from '../operations/read/views.js'
import { pause } from '../util/pacing.js'
import type { Address } from './address.js'
import { cacheControl, setCacheControl, tagsOf } from './caching/policy.js'
import type { Cached, ResponseCache } from './caching/response-cache.js'

import { refuseIfUnmodifiedSince } from './conditional.js'
import { addPageLinks, refuseForgottenQuery } from './header-budget.js'
import { addVary, appendHeader } from './headers.js'
import { toRenderRequest, type RequestBasics, type HttpContext } from './http-context.js'
import type { WritableFormat } from './negotiation.js'
import { represent } from './representation.js'
import { send } from './respond.js'

const LARGE_BYTES = 50_000
const VARY = 'Accept, Prefer'

function prefersMinimal({ headers: { prefer } }: Request): boolean {
  return prefer !== undefined && /(^|,)\s*return\s*=\s*"?minimal/i.test(String(prefer))
}

/** How a request wants a resource shown. */
export interface ViewRequest {
  readonly writer: WritableFormat
  readonly options: ViewOptions
  /** Set where the format has parameters of its own. */
  readonly formatQuery: FormatQuery | undefined
}

/** Chooses the format, and reads the query and the Prefer header for it. Throws 406 or 400. */
export async function negotiateView(
  { req, address, context: { model }, settings }: HttpContext,
  resource: Resource,
): Promise<ViewRequest> {
  refuseForgottenQuery(address.query)
  const writer = settings.formats.views.choose(req.headers.accept, address.format)
  const formatQuery =
    writer.readQuery &&
    (await writer.readQuery(address.query, {
      model,
      effectiveType: membershipOf(model, resource)?.members ?? resource.effectiveType,
      // Following links would go around the app's loader or middleware.
      linkDepth: settings.hasUserRouting ? 0 : settings.limits.embedDepth,
    }))
  const query = formatQuery?.query ?? address.query
  return {
    writer,
    formatQuery,
    options: {
      query,
      // A link in a header is followed with whatever Accept the client has.
      format: writer.isBareList ? writer.name : address.format,
      minimal: prefersMinimal(req),
      skips: formatQuery?.skips,
    },
  }
}

function cacheKey(req: Request, address: Address, writer: WritableFormat | undefined): string {
  const { iri, query } = address.requested ?? address
  return `${iri}?${query} ${writer?.mediaType} ${address.format} ${prefersMinimal(req)}`
}

/** Returns the key of a response that depends on the request's languages. */
const keyByLanguage = ({ headers }: Request, key: string): string =>
  `${key} in ${headers['accept-language'] ?? ''}`

/** Returns the cached response to an anonymous GET. */
export function findCached(
  { req, settings, address }: RequestBasics,
  cache: ResponseCache,
): Cached | undefined {
  const writer = settings.formats.views.find(req.headers.accept, address.format)
  const key = cacheKey(req, address, writer)
  return cache.get(key, () => keyByLanguage(req, key))
}

export function sendCached(req: Request, res: Response, cached: Cached): void {
  refuseIfUnmodifiedSince(req)
  sendWithHeaders(req, res, 'GET', cached)
}

/** Writes a view in the negotiated format, sends it, and caches it if that is safe. */
export async function sendView(
  http: HttpContext,
  { writer, formatQuery }: ViewRequest,
  view: View,
): Promise<void> {
  const { req, res, method, context, mounted, address, epoch, settings } = http
  const { model, record } = context
  const included = formatQuery && (await readIncluded(context, view, formatQuery))
  if (writer.extraBytes) context.budget.add(writer.extraBytes(view, context.budget.spent))
  if (context.budget.spent > LARGE_BYTES) await pause()
  const body = await writer.write(
    {
      node: view.node,
      model,
      jsonLdContext: jsonLdContextOf(model, view.effectiveType.classes[0]),
      view,
      included,
    },
    toRenderRequest(http, settings.formats.views, context.agent),
    context,
  )
  if (body.length > LARGE_BYTES) await pause()
  const headers: Record<string, string> = prefersMinimal(req)
    ? { 'Preference-Applied': 'return=minimal' }
    : {}
  const tags = method === 'GET' ? tagsOf(model, view, record) : []
  if (method === 'GET') {
    headers['Cache-Control'] = cacheControl(http, [view.resource.effectiveType, view.effectiveType])
    headers['Cache-Tags'] = tags.join(',')
  }
  const isBarePage = writer.isBareList && view.page
  if (isBarePage) headers['X-Total-Count'] = String(isBarePage.total)
  const links: Cached['pageLinks'] = view.next
    ? [['next', withFormat(view.next, address.format)]]
    : isBarePage
      ? pageLinks(view.node)
      : []
  Object.assign(headers, writer.headers)
  const { variesByLanguage } = record
  if (variesByLanguage) headers['Vary'] = 'Accept-Language'
  const representation = represent(writer.mediaType, body, view.state)
  const response = { representation, headers, pageLinks: links, tags }
  context.budget.check(representation.length)
  if (method === 'GET' && !record.uncacheable && !context.agent) {
    const key = cacheKey(req, address, writer)
    mounted.cache?.set(variesByLanguage ? keyByLanguage(req, key) : key, response, epoch)
  }
  sendWithHeaders(req, res, method, response)
}

function sendWithHeaders(
  req: Request,
  res: Response,
  method: string,
  { representation, headers, pageLinks: links }: Cached,
): void {
  if (links.length > 0) addPageLinks(res, links)
  for (const name in headers) {
    if (name === 'Link') appendHeader(res, name, headers[name] ?? '')
    else if (name === 'Vary') addVary(res, headers[name] ?? '')
    // Keep a header that the app or a handler has already set.
    else if (res.hasHeader(name)) continue
    else if (name === 'Cache-Control') setCacheControl(req, res, headers[name] ?? '')
    else res.setHeader(name, headers[name] ?? '')
  }
  send({ req, res, method }, representation, VARY)
}
