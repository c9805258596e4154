// Operations in user code, with all that hydra-box's applications expect: `req.hydra`, loaders and
// middleware.

import type { ApiLike } from '../../description/description-loader.js'
import { notFound } from '../../errors/problem.js'
import { refuseForeignPost } from '../../http/guards/cors.js'
import type { HttpContext } from '../../http/http-context.js'

import type { Candidate } from '../../routing/dispatch.js'
import { findRoute } from '../../routing/find-route.js'
import { toResourceStore } from '../../stores/rdfjs/adapter.js'
import { withStoredIris } from '../../stores/rebased-store.js'
import { locate } from '../../stores/resources.js'
import type { Surface } from '../surface.js'
import { apiAt } from './api-view.js'
import { decorateRequest } from './decorate.js'
import type { HandlerContext, HandlerOptions } from './handler-context.js'
import type { RouteMatch } from './loader.js'
import { runHandler } from './run-handler.js'
import { routeWithUserCode } from './user-routing.js'

/**
 * Routes each request, and serves it if its operation is a handler. The route is left for the REST
 * surface otherwise.
 */
export function handlersSurface(api: ApiLike, given: HandlerOptions): Surface {
  return {
    mount({ model, store }) {
      // A store that is seen from the request's base must be that view for handlers too.
      const isRebased =
        given.store && toResourceStore(given.store).capabilities?.atBase !== undefined
      const shown = {
        api: apiAt(api, model),
        options: isRebased ? { ...given, store: withStoredIris(store) } : given,
      }
      return { serve: (http) => serve(http, () => ({ ...http, ...shown })) }
    },
  }
}

/** `extend` is called only where user code runs, so that a built-in does not pay for it. */
async function serve(http: HttpContext, extend: () => HandlerContext): Promise<void | false> {
  const { context, address, method, settings } = http
  const early = settings.hasUserRouting ? extend() : undefined
  const route = early
    ? await routeWithUserCode(early)
    : (http.route ?? (await findRoute(context, address.iri, method)))
  const { match } = route
  if (match && !match.operation.builtIn) {
    if (method === 'POST') refuseForeignPost(http)
    return runHandler(early ?? extend(), match)
  }
  // The app's later routes may use res.dataset() and the rest.
  if (!match) decorateRequest(early ?? extend())
  http.route =
    match && early?.options.loader
      ? { ...route, match: await withStoredResource(early, match) }
      : route
  return false
}

/** Reads again from the store what a loader found, since a built-in needs its revision. */
async function withStoredResource(
  { context, options }: HandlerContext,
  { operation, target }: RouteMatch,
): Promise<Candidate> {
  if (!target.shown) return { operation, target }
  const { iri } = target.resource
  const resource = options.store
    ? await locate(context, iri)
    : { ...target.resource, quads: [...(await target.shown.dataset())] }
  if (!resource) throw notFound(iri)
  return { operation, target: { ...target, resource } }
}
