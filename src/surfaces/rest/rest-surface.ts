// REST: each resource at its own IRI, served by the built-in operations.

import { allowedMethods, answerOtherMethod } from '../../http/allow.js'
import { refuseForeignPost } from '../../http/guards/cors.js'
import type { HttpContext } from '../../http/http-context.js'
import { applicableCandidates, findRoute } from '../../routing/find-route.js'
import type { Surface } from '../surface.js'
import { serveDocument } from './documents.js'
import { runBuiltIn } from './run-built-in.js'

/**
 * Serves the operations that are built-ins, and answers OPTIONS and 405 for every known resource.
 */
export const restSurface: Surface = { mount: () => ({ serve }) }

async function serve(http: HttpContext): Promise<void | false> {
  const { context, address, method } = http
  const { targets, match } = (http.route ??= await findRoute(context, address.iri, method))
  if (match?.operation.builtIn) {
    if (method === 'POST') refuseForeignPost(http)
    return runBuiltIn(http, match.operation.builtIn, match)
  }
  const others = applicableCandidates(context, targets)
  const own = targets.find(({ property }) => property === undefined)
  if (await serveDocument(http, own?.resource)) return
  const isKnown = others.length > 0 || own !== undefined
  return isKnown && answerOtherMethod(http, await allowedMethods(http, others))
}
