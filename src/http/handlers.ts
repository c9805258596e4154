import { Problem } from '../errors/problem.js'
import { templateVariables } from '../routing/variables.js'
import { hasBody } from './body.js'
import { runChain } from './chain.js'
import { equip, provideInput } from './equipment.js'
import type { Exchange } from './exchange.js'
import { showMatch, type Match } from './routing.js'

/** Runs the module that an operation links. */
export async function runHandler(exchange: Exchange, match: Match): Promise<void> {
  const { req, site, address, method } = exchange
  const { handler, title } = match.operation
  if (!handler)
    throw new Problem('not-implemented', `The operation "${title}" has no implementation.`)
  if (!equip(exchange).operation) showMatch(exchange, match)
  if (method === 'GET' && !hasBody(req)) {
    const variables = templateVariables(site.model, address.iri, address.query, match)
    if (variables) provideInput(exchange, () => Promise.resolve(variables))
  }
  await runChain(exchange, handler.functions)
  exchange.next()
}
