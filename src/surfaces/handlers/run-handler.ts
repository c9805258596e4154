// Runs an operation that user code implements.

import { Problem } from '../../errors/problem.js'
import { hasBody } from '../../http/body.js'
import { preconditionsOf } from '../../http/conditional.js'
import { refuseForeignPost } from '../../http/guards/cors.js'
import { isSafeMethod } from '../../model/built-ins.js'
import { builtInOf } from '../../model/classes.js'
import { fieldsWithin, rangesOf } from '../../model/fields.js'
import type { Shape } from '../../model/model.js'
import { authorize, callOf } from '../../operations/offered.js'
import { checkPreconditions, parseState, parseTags } from '../../operations/preconditions.js'
import { requireExpected } from '../../operations/validation/expected.js'
import { inGraph, termKey } from '../../rdf/terms.js'
import type { Candidate } from '../../routing/dispatch.js'
import { runChain } from './chain.js'
import { decorateRequest } from './decorate.js'
import { settingOf, type HandlerContext } from './handler-context.js'
import { LoaderStore } from './loader-store.js'
import type { RouteMatch } from './loader.js'
import { findVersion } from './target-version.js'
import { showMatch } from './user-routing.js'

/** Authorizes and validates a request, and then runs the operation's handler. */
export async function runHandler(http: HandlerContext, match: RouteMatch): Promise<void> {
  const { method, context } = http
  const { handler, title, expects } = match.operation
  if (method === 'POST') refuseForeignPost(http)
  if (!handler)
    throw new Problem('not-implemented', `The operation "${title}" has no implementation.`)
  await authorize(context, callOf(match))
  if (!isSafeMethod(method)) await checkHandlerPreconditions(http, match)
  if (!decorateRequest(http).operation) showMatch(http, match)
  checkVariables(http, match)
  if (method !== 'GET' && expects?.constraints.length && settingOf(http, 'validate') !== false)
    await validateInput(http, expects)
  await runChain(http, handler.functions, 'route')
  http.next()
}

/**
 * Throws 400 for a variable that is missing or malformed. A template describes a GET, and another
 * method only if that operation links it.
 */
function checkVariables({ template, method }: HandlerContext, { operation }: Candidate): void {
  if (!template || (method !== 'GET' && !template.template.users.has(termKey(operation.term))))
    return
  if (template.missing) throw template.missing
  template.toQuads()
}

/** Throws 422 unless the input conforms. A body that is not RDF is left to the handler. */
async function validateInput(http: HandlerContext, expects: Shape): Promise<void> {
  const { req, address, method, context, options } = http
  const hasInput = typeof req.dataset === 'function'
  if (!hasInput && hasBody(req)) return
  http.isValidating = true
  const quads = hasInput ? inGraph(await req.dataset(), '') : []
  const { loader } = options
  const judgesLinks = fieldsWithin(expects).some((one) => one.checksTarget || rangesOf(one).length)
  const store = loader && judgesLinks ? new LoaderStore(context.store, loader, req) : context.store
  await requireExpected({ ...context, store }, expects, address.iri, quads, method === 'PATCH')
}

/**
 * Checks the preconditions of a write before its handler runs. If a handler also serves GET, ETags
 * that are not ours are left to it.
 */
async function checkHandlerPreconditions(
  http: HandlerContext,
  { target }: RouteMatch,
): Promise<void> {
  const { req } = http
  const { 'if-match': ifMatch, 'if-none-match': ifNoneMatch } = req.headers
  if ((ifMatch ?? ifNoneMatch ?? req.headers['if-unmodified-since']) === undefined) return
  const version = await findVersion(http, target)
  if (version === undefined) return
  const isOurs = (header = ''): boolean =>
    parseTags(header).every((tag) => tag === '*' || parseState(tag))
  if (builtInOf(target.resource.effectiveType, 'Read'))
    checkPreconditions(preconditionsOf(req), version)
  else if (isOurs(ifMatch) && isOurs(ifNoneMatch))
    checkPreconditions({ ifMatch, ifNoneMatch }, version)
}
