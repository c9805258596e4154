// REST: each resource at its own IRI, served by the built-in operations.

import { allowedMethods, answerOtherMethod } from '../../http/allow.js'
import { refuseForeignPost } from '../../http/guards/cors.js'
import type { HttpContext } from '../../http/http-context.js'
import { applicableCandidates, findRoute, isKnown } from '../../routing/find-route.js'
import type { Answer, Surface } from '../surface.js'
import { claimDocument } from './documents.js'
import { runBuiltIn } from './run-built-in.js'

/**
 * Serves the operations that are built-ins, and answers OPTIONS and 405 for every known resource.
 */
export const restSurface: Surface = { mount: () => ({ claim }) }

async function claim(http: HttpContext): Promise<Answer | false> {
  const { context, address, method } = http
  const { targets, match } = (http.route ??= await findRoute(context, address.iri, method))
  const builtIn = match?.operation.builtIn
  if (builtIn)
    return () => {
      if (method === 'POST') refuseForeignPost(http)
      return runBuiltIn(http, builtIn, match)
    }

  const own = targets.find(({ property }) => property === undefined)
  const refuse = async (): Promise<void> =>
    answerOtherMethod(http, await allowedMethods(http, applicableCandidates(context, targets)))
  return (await claimDocument(http, own?.resource)) || (isKnown(context, targets) && refuse)
}
