// A request as the code in this folder sees it, once user code is about to run.

import type { Store } from '@rdfjs/types'
import type { Request, RequestHandler } from 'express'
import type { Api } from '../../description/api.js'
import type { HttpContext } from '../../http/http-context.js'
import type { Candidate } from '../../routing/dispatch.js'
import type { ResourceStore } from '../../stores/contract.js'
import type { ResourceLoader } from './loader.js'

/** Express middleware, or several that run in turn. */
export type Middleware = RequestHandler | readonly RequestHandler[]

/** The options that come from hydra-box. `server/options.ts` documents them. */
export interface HandlerOptions {
  readonly store?: Store | ResourceStore
  readonly loader?: ResourceLoader
  readonly baseIriFromRequest?: boolean | ((req: Request) => string | Promise<string>)
  readonly middleware?: { readonly operations?: Middleware; readonly resource?: Middleware }
}

/** A request, with what its handlers are shown. */
export interface HandlerContext extends HttpContext {
  /** For `req.hydra.api`. */
  readonly api: Api
  /** The options, with `store` as `req.hydra.store` shows it. */
  readonly options: HandlerOptions
  /** The operation that user code was shown, once one is chosen. */
  match?: Candidate
  /** Whether `req` and `res` have hydra-box's properties yet. */
  isDecorated?: boolean
}

/** Whether the app's own code has a part in routing. */
export function hasUserRouting({ loader, middleware }: HandlerOptions): boolean {
  return Boolean(loader ?? middleware)
}
