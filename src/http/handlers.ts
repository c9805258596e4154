import { Problem } from '../errors/problem.js'
import { requireExpected } from '../resources/expected.js'
import { callOf, requireOffered } from '../resources/offered.js'
import { templateVariables } from '../routing/variables.js'
import { hasBody } from './body.js'
import { runChain } from './chain.js'
import { checkHandlerPreconditions } from './conditions.js'
import { equip, provideInput } from './equipment.js'
import type { Exchange } from './exchange.js'
import type { Match } from './loader.js'
import { showMatch } from './routing.js'

/** Runs the module that an operation links. */
export async function runHandler(exchange: Exchange, match: Match): Promise<void> {
  const { req, site, address, method, scope } = exchange
  const { handler, title, expects } = match.operation
  if (!handler)
    throw new Problem('not-implemented', `The operation "${title}" has no implementation.`)
  await requireOffered(scope, callOf(match))
  if (method !== 'GET' && method !== 'OPTIONS') checkHandlerPreconditions(exchange, match)
  if (!equip(exchange).operation) showMatch(exchange, match)
  if (method === 'GET' && !hasBody(req)) {
    const variables = templateVariables(site.model, address.iri, address.query, match)
    if (variables) provideInput(exchange, () => Promise.resolve(variables))
  }
  if (method !== 'GET' && expects?.constraints.length) {
    await requireExpected(
      scope,
      expects,
      address.iri,
      [...(await req.dataset())],
      method === 'PATCH',
    )
  }
  await runChain(exchange, handler.functions)
  exchange.next()
}
