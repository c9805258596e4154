import type { Request, Response } from 'express'
import { membershipOf } from '../description/membership.js'
import { jsonLdContextOf } from '../formats/json-ld/context.js'
import { pageLinks } from '../formats/plain.js'
import type { Operation } from '../model/model.js'
import { RESERVED } from '../model/reserved-parameters.js'
import type { Resource } from '../model/resource.js'
import type { View } from '../model/view.js'
import type { ViewOptions } from '../operations/read/views.js'
import { pause } from '../util/pacing.js'
import type { Address } from './address.js'
import { cacheControl, setCacheControl, tagsOf } from './caching/policy.js'
import type { Cached, ResponseCache } from './caching/response-cache.js'
import { Recorder, toHeader } from './caching/tags.js'
import { requireJudgeable } from './conditional.js'
import { appendHeader, formatLink } from './headers.js'
import type { HttpContext } from './http-context.js'
import { toRenderRequest, type Asking, type WritableFormat } from './negotiation.js'
import { represent, send } from './respond.js'

const LARGE_BYTES = 50_000
const VARY = 'Accept, Prefer'

function prefersMinimal({ headers: { prefer } }: Request): boolean {
  return prefer !== undefined && /(^|,)\s*return\s*=\s*"?minimal/i.test(String(prefer))
}

export async function viewOptions(
  { req, address }: HttpContext,
  writer: WritableFormat,
  operation: Operation | undefined,
): Promise<ViewOptions> {
  return {
    minimal: prefersMinimal(req),
    operation,
    skips: writer.skips && (await writer.skips(address.query)),
  }
}

/** The request's query, in the spelling that the built-ins know. */
export async function queryFor(
  { address: { query }, context: { model }, settings: { direct, limits } }: HttpContext,
  writer: WritableFormat,
  resource: Resource,
): Promise<string> {
  const effectiveType = membershipOf(model, resource)?.members ?? resource.effectiveType
  const linkDepth = direct ? limits.embedDepth : 0
  return writer.translate?.(query, { model, effectiveType, linkDepth }) ?? query
}

function cacheKey(
  req: Request,
  { iri, query }: Address,
  writer: WritableFormat | undefined,
): string {
  return `${iri}?${query} ${writer?.mediaType} ${prefersMinimal(req)}`
}

/** Answers a stranger's GET with what an earlier one got. Says whether it could. */
export function sendCached(
  { req, settings, address }: Asking,
  res: Response,
  cache: ResponseCache,
): boolean {
  const writer = settings.offered.views.find(req.headers.accept, address.format)
  const cached = cache.get(cacheKey(req, address, writer))
  if (cached) requireJudgeable(req)
  if (cached) sendAgain(req, res, 'GET', cached)
  return cached !== undefined
}

export async function sendView(
  http: HttpContext,
  writer: WritableFormat,
  view: View,
): Promise<void> {
  const { req, res, method, context, mounted, address, match, epoch, settings } = http
  const { model, store } = context
  if (writer.extraBytes) context.budget.add(writer.extraBytes(view, context.budget.spent))
  if (context.budget.spent > LARGE_BYTES) await pause()
  const body = await writer.write(
    {
      node: view.node,
      model,
      jsonLdContext: jsonLdContextOf(model, view.effectiveType.classes[0]),
      view,
      context,
    },
    toRenderRequest(http, settings.offered.views, context.agent),
  )
  if (body.length > LARGE_BYTES) await pause()
  const headers: Record<string, string> = prefersMinimal(req)
    ? { 'Preference-Applied': 'return=minimal' }
    : {}
  const tags = store instanceof Recorder ? tagsOf(model, view, store) : []
  if (method === 'GET') {
    headers['Cache-Control'] = cacheControl(http, [view.resource.effectiveType, view.effectiveType])
    headers['Cache-Tags'] = toHeader(tags, tags[0] ?? '')
  }
  if (writer.isBareList && view.page) {
    headers['Link'] = pageLinks(view.node)
      .map(([rel, iri]) =>
        formatLink(writer.name ? `${iri}&${RESERVED.format.name}=${writer.name}` : iri, rel),
      )
      .join(', ')
    headers['X-Total-Count'] = String(view.page.total)
  }
  Object.assign(headers, writer.headers)
  const response = { representation: represent(writer.mediaType, body, view.state), headers, tags }
  context.budget.check(response.representation.length)
  // A handler, a hook or a rule in code may answer otherwise next time.
  if (method === 'GET' && !match && !context.uncacheable && !context.agent)
    mounted.cache?.set(cacheKey(req, address, writer), response, epoch)
  sendAgain(req, res, method, response)
}

function sendAgain(
  req: Request,
  res: Response,
  method: string,
  { representation, headers }: Cached,
): void {
  for (const name in headers) {
    if (name === 'Link') appendHeader(res, name, headers[name] ?? '')
    // What the app or a handler has said of caching stands.
    else if (res.hasHeader(name)) continue
    else if (name === 'Cache-Control') setCacheControl(req, res, headers[name] ?? '')
    else res.setHeader(name, headers[name] ?? '')
  }
  send({ req, res, method }, representation, VARY)
}
