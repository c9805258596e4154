// One request on its way through the middleware.

import type { Request, Response } from 'express'
import type { RenderRequest } from '../formats/format.js'
import type { Model } from '../model/model.js'
import { readerLanguages, type OperationContext } from '../operations/operation-context.js'
import type { RouteResult } from '../routing/find-route.js'
import { urlOf, type Address } from './address.js'
import type { ResponseCache } from './caching/response-cache.js'
import { addVary } from './headers.js'
import { acceptedLanguages, type FormatNegotiator } from './negotiation.js'
import type { Settings } from './settings.js'

/** A request and its response, with all that surfaces need to answer it. */
export interface HttpContext {
  readonly req: Request
  readonly res: Response
  /** Hands the request to the app's next middleware, or an error to its error handlers. */
  readonly next: (error?: unknown) => void
  readonly settings: Settings
  readonly mounted: MountedApi
  /** A surface may replace it with the address that it stands for. */
  address: Address
  readonly context: OperationContext
  /** The request's method, with GET in the place of HEAD. */
  readonly method: string
  /** The cache's epoch before anything was read. */
  readonly epoch: number
  /** The operation and its resource, once a surface has routed the request. */
  route?: RouteResult
}

/** An API at one base. It has no store, since a request reads only through its context. */
export interface MountedApi {
  readonly model: Model
  readonly cache: ResponseCache | undefined
  /** The links that the surfaces announce, by relation. */
  readonly links: Readonly<Record<string, string>>
}

/** The part of a request that is known before its agent and its context are. */
export type RequestBasics = Pick<HttpContext, 'req' | 'settings' | 'address'>

export function toRenderRequest(
  {
    req,
    res,
    settings,
    address,
    mounted,
    context,
  }: RequestBasics & Pick<HttpContext, 'res'> & Partial<Pick<HttpContext, 'mounted' | 'context'>>,
  offer: FormatNegotiator,
  agent: RenderRequest['agent'],
): RenderRequest {
  const takesTokens = settings.tokens !== undefined && !settings.authenticate
  return {
    url: urlOf(address),
    agent,
    takesTokens,
    formats: offer.named,
    languages() {
      addVary(res, 'Accept-Language')
      return context ? readerLanguages(context) : acceptedLanguages(req)
    },
    mayFollowLinks: !settings.hasUserRouting,

    links: mounted?.links ?? {},
  }
}
