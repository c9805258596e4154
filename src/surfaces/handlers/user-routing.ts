// Routes a request with the app's loader and middleware.

import clownface, { type GraphPointer } from 'clownface'
import type { Operation } from '../../model/model.js'
import { findDescribed } from '../../model/resource.js'
import { candidatesOf, chooseCandidate, findLinkingTargets } from '../../routing/dispatch.js'
import { applicableCandidates, putTargets, type RouteResult } from '../../routing/find-route.js'
import { findResource } from '../../routing/implied.js'
import { runChain, type ChainStep } from './chain.js'
import { decorateRequest } from './decorate.js'
import type { HandlerContext } from './handler-context.js'
import type { HydraCandidate } from './hydra-request.js'
import { toHydraResource } from './hydra-resource.js'
import { toTarget, type RouteMatch, type ShownTarget } from './loader.js'

/** Puts the chosen operation and its resource on `req.hydra`. */
export function showMatch(http: HandlerContext, match: RouteMatch): void {
  const hydra = decorateRequest(http)
  const shown = showCandidate(http, match)
  const { record } = http.context
  http.match = match
  record.uncacheable = true
  // Each function before the last of a chain is middleware, which could have refused the request.
  record.isPrivate = (match.operation.handler?.functions.length ?? 0) > 1
  hydra.operations ??= [shown]
  hydra.operation = shown.operation
  hydra.resource = shown.resource
}

/**
 * Routes as `findRoute` does, but shows every candidate to the loader and the middleware, as
 * hydra-box does.
 */
export async function routeWithUserCode(http: HandlerContext): Promise<RouteResult<ShownTarget>> {
  const { res, method, context, address } = http
  const { loader, middleware } = http.options
  const hydra = decorateRequest(http)
  const found = await findTargets(http)
  const linkAnswers = candidatesOf(found, method).length > 0
  const mayCreate = method === 'PUT' && !linkAnswers && !loader
  const targets: ShownTarget[] = mayCreate
    ? [...found, ...putTargets(context.model, address.iri, found)]
    : found
  const candidates = applicableCandidates(context, targets, method)
  const once = candidates.filter(
    (one, at) => at === candidates.findIndex((other) => isSame(one, other)),
  )
  hydra.operations = once.map((candidate) => showCandidate(http, candidate))
  res.locals['hydra'] = { resources: targets.map((target) => showTarget(http, target)) }

  await runMiddleware(http, middleware?.operations)
  const chosen = chooseCandidate(
    hydra.operations.map((shown) => recognize(http, shown, candidates)),
  )
  if (chosen) showMatch(http, chosen)
  await runMiddleware(http, middleware?.resource)
  return { targets, match: hydra.operation ? recognize(http, hydra, candidates) : undefined }
}

async function findTargets({
  req,
  context,
  address,
  options: { loader },
}: HandlerContext): Promise<ShownTarget[]> {
  if (!loader) {
    const [resource, linking] = await Promise.all([
      findResource(context, address.iri),
      findLinkingTargets(context, address.iri),
    ])
    return resource ? [{ resource }, ...linking] : linking
  }
  const own = await loader.forClassOperation(req.hydra.term, req)
  const linking = await loader.forPropertyOperation(req.hydra.term, req)
  const described = own.length === 0 && findDescribed(context.model, address.iri)
  const loaded = [...own, ...linking].map((resource) => toTarget(context.model, resource))
  return described ? [{ resource: described }, ...loaded] : loaded
}

async function runMiddleware(
  http: HandlerContext,
  middleware: ChainStep | readonly ChainStep[] | undefined,
): Promise<void> {
  if (middleware) await runChain(http, [middleware].flat())
}

function isSame(one: RouteMatch, other: RouteMatch): boolean {
  return one.target === other.target && one.operation.term.equals(other.operation.term)
}

function showTarget({ req }: HandlerContext, target: ShownTarget): HydraCandidate['resource'] {
  return (target.shown ??= toHydraResource(target, req.hydra.term))
}

const pointers = new WeakMap<Operation, GraphPointer>()

function showCandidate(http: HandlerContext, { target, operation }: RouteMatch): HydraCandidate {
  const pointer =
    pointers.get(operation) ??
    clownface({ dataset: http.mounted.model.dataset }).node(operation.term)
  pointers.set(operation, pointer)
  return { resource: showTarget(http, target), operation: pointer }
}

/**
 * Returns the match for what middleware left in `req.hydra`, which may be a resource or an
 * operation of its own choosing.
 */
function recognize(
  { mounted: { model } }: HandlerContext,
  { resource, operation }: HydraCandidate,
  known: readonly RouteMatch[],
): RouteMatch {
  const isIt = ({ term }: Operation): boolean => term.equals(operation.term)
  const candidate = known.find((one) => one.target.shown === resource && isIt(one.operation))
  if (candidate) return candidate
  const found = [...model.classes.values()]
    .flatMap(({ operations, propertyOperations }) => [
      ...operations,
      ...[...propertyOperations.values()].flat(),
    ])
    .find(isIt)
  if (!found)
    throw new Error(`Middleware chose ${operation.value}, which is no operation of the API.`)
  return {
    operation: found,
    target: known.find((one) => one.target.shown === resource)?.target ?? toTarget(model, resource),
  }
}
