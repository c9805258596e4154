// Runs an operation that user code implements.

import { Problem } from '../../errors/problem.js'
import { hasBody } from '../../http/body.js'
import { preconditionsOf } from '../../http/conditional.js'
import { isSafeMethod } from '../../model/built-ins.js'
import { builtInOf } from '../../model/classes.js'
import { authorize, callOf } from '../../operations/offered.js'
import {
  checkPreconditions,
  parseState,
  parseTags,
  versionOf,
} from '../../operations/preconditions.js'
import { requireExpected } from '../../operations/validation/expected.js'
import type { Candidate } from '../../routing/dispatch.js'
import { templateVariables } from '../../routing/variables.js'
import { runChain } from './chain.js'
import { decorateRequest, provideInput } from './decorate.js'
import type { HandlerContext } from './handler-context.js'
import type { RouteMatch } from './loader.js'
import { showMatch } from './user-routing.js'

/** Authorizes and validates a request, and then runs the operation's handler. */
export async function runHandler(http: HandlerContext, match: RouteMatch): Promise<void> {
  const { req, mounted, address, method, context } = http
  const { handler, title, expects } = match.operation
  if (!handler)
    throw new Problem('not-implemented', `The operation "${title}" has no implementation.`)
  await authorize(context, callOf(match))
  if (!isSafeMethod(method)) checkHandlerPreconditions(http, match)
  if (!decorateRequest(http).operation) showMatch(http, match)
  if (method === 'GET' && !hasBody(req)) {
    const variables = templateVariables(mounted.model, address.iri, address.query, match)
    if (variables) provideInput(http, () => Promise.resolve(variables))
  }
  if (method !== 'GET' && expects?.constraints.length) {
    await requireExpected(
      context,
      expects,
      address.iri,
      [...(await req.dataset())],
      method === 'PATCH',
    )
  }
  await runChain(http, handler.functions)
  http.next()
}

/**
 * Checks the preconditions of a write before its handler runs. If a handler also serves GET, ETags
 * that are not ours are left to it.
 */
export function checkHandlerPreconditions(
  { req, mounted: { model } }: HandlerContext,
  { target }: Candidate,
): void {
  const { resource, property } = target
  const { 'if-match': ifMatch, 'if-none-match': ifNoneMatch } = req.headers
  if (resource.revision === undefined || property !== undefined) return
  const isOurs = (header = ''): boolean =>
    parseTags(header).every((tag) => tag === '*' || parseState(tag))
  if (builtInOf(resource.effectiveType, 'Read'))
    checkPreconditions(preconditionsOf(req), versionOf(model, resource))
  else if (isOurs(ifMatch) && isOurs(ifNoneMatch))
    checkPreconditions({ ifMatch, ifNoneMatch }, versionOf(model, resource))
}
