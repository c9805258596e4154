// Operations in user code, with all that hydra-box's applications expect: `req.hydra`, loaders and
// middleware.

import type { ApiLike } from '../../description/description-loader.js'
import { notFound } from '../../errors/problem.js'
import type { HttpContext } from '../../http/http-context.js'

import type { Candidate } from '../../routing/dispatch.js'
import { findRoute, isKnown } from '../../routing/find-route.js'
import { toResourceStore } from '../../stores/rdfjs/adapter.js'
import { withStoredIris } from '../../stores/rebased-store.js'
import { locate } from '../../stores/resources.js'
import { once } from '../../util/once.js'
import type { Answer, Surface } from '../surface.js'
import { apiAt } from './api-view.js'
import { decorateRequest } from './decorate.js'
import { hasUserRouting, type HandlerContext, type HandlerOptions } from './handler-context.js'
import type { RouteMatch } from './loader.js'
import { runHandler } from './run-handler.js'
import { findRevision } from './target-version.js'
import { chooseWithMiddleware, showCandidates } from './user-routing.js'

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
      const claim = hasUserRouting(given) ? claimWithUserCode : claimFromStore
      return { claim: (http) => claim(http, () => ({ ...http, ...shown })) }
    },
  }
}

/** Returns the request as user code sees it. A built-in does not pay for that. */
type Extend = () => HandlerContext

async function claimFromStore(http: HttpContext, extend: Extend): Promise<Answer | false> {
  const { match } = (http.route ??= await findRoute(http.context, http.address.iri, http.method))
  // The app's later routes may use res.dataset() and the rest.
  if (!match) decorateRequest(extend())
  return match !== undefined && !match.operation.builtIn && (() => runHandler(extend(), match))
}

async function claimWithUserCode(http: HttpContext, extend: Extend): Promise<Answer | false> {
  const shown = extend()
  const found = await showCandidates(shown)
  const choose = once(() => chooseWithMiddleware(shown, found))
  const answer = async (): Promise<void | false> => {
    const { targets, match } = await choose()
    if (match && !match.operation.builtIn) return runHandler(shown, match)
    http.route = { targets, match: match && (await withStoredResource(shown, match)) }
    return false
  }
  http.route = { targets: found.targets, match: undefined }
  if (isKnown(http.context, found.targets)) return answer
  // As in hydra-box, the middleware also sees an unknown IRI, and may choose an operation for it.
  http.route = await choose()
  return http.route.match !== undefined && answer
}

/** Reads again from the store what a loader found, since a built-in needs its revision. */
async function withStoredResource(
  { context, options }: HandlerContext,
  { operation, target }: RouteMatch,
): Promise<Candidate> {
  if (!options.loader || !target.shown) return { operation, target }
  const { iri } = target.resource
  const resource = options.store
    ? await locate(context, iri)
    : {
        ...target.resource,
        quads: [...(await target.shown.dataset())],
        revision: await findRevision({ context, options }, target),
      }
  if (!resource) throw notFound(iri)
  return { operation, target: { ...target, resource } }
}
