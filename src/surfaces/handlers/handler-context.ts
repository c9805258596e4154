// A request as the code in this folder sees it, once user code is about to run.

import type { AsyncResource } from 'node:async_hooks'
import type { Store } from '@rdfjs/types'
import type { ErrorRequestHandler, Request, RequestHandler } from 'express'
import type { Api } from '../../description/api.js'
import type { HttpContext } from '../../http/http-context.js'
import type { Candidate } from '../../routing/dispatch.js'
import type { TemplateMatch } from '../../routing/variables.js'
import type { ResourceStore } from '../../stores/contract.js'
import type { ResourceLoader } from './loader.js'

/** Express middleware, or a list of what `router.use()` takes. */
export type Middleware = RequestHandler | readonly RequestHandler[] | MiddlewareList
type MiddlewareList = readonly (RequestHandler | ErrorRequestHandler | MiddlewareList)[]

/** The options that concern user code. `server/options.ts` documents them. */
export interface HandlerOptions {
  readonly store?: Store | ResourceStore
  readonly loader?: ResourceLoader
  readonly baseIriFromRequest?: boolean | ((req: Request) => string | Promise<string>)
  readonly middleware?: { readonly operations?: Middleware; readonly resource?: Middleware }
  readonly errors?: 'problem' | 'next'
  readonly validate?: boolean
}

/** A request, with what its handlers are shown. */
export interface HandlerContext extends HttpContext {
  /** For `req.hydra.api`. */
  readonly api: Api
  /** The options, with `store` as `req.hydra.store` shows it. */
  readonly options: HandlerOptions
  /** The operation that user code was shown, once one is chosen. */
  match?: Candidate
  /** The IRI template whose variables are the input. */
  template?: TemplateMatch
  /** The `req.dataset` that we have set, to tell it from one that middleware has. */
  input?: Request['dataset']
  /** Whether it is we who read the body, and not user code. */
  isValidating?: boolean
  /** Where the middleware ended, so that the handler has what that put in an AsyncLocalStorage. */
  scope?: AsyncResource
  /** Whether `req` and `res` have hydra-box's properties yet. */
  isDecorated?: boolean
}

/** Whether the app's own code has a part in routing. */
export function hasUserRouting({ loader, middleware }: HandlerOptions): boolean {
  return Boolean(loader ?? middleware)
}

/**
 * Returns an option, or else its value in `app.set('boxturtle', { … })`, which serves an app whose
 * framework calls `hydraBox()` for it.
 */
export function settingOf<Name extends 'errors' | 'validate'>(
  { options, req }: HandlerContext,
  name: Name,
): HandlerOptions[Name] {
  return options[name] ?? (req.app.get('boxturtle') as HandlerOptions | undefined)?.[name]
}
