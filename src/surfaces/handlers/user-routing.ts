// Routes a request with the app's loader and middleware.

import clownface, { type GraphPointer } from 'clownface'
import type { RequestHandler } from 'express'
import type { Operation } from '../../model/model.js'
import { findDescribed } from '../../model/resource.js'
import { namedNode } from '../../rdf/terms.js'
import { candidatesOf, chooseCandidate, findLinkingTargets } from '../../routing/dispatch.js'
import { applicableCandidates, putTargets, type RouteResult } from '../../routing/find-route.js'
import { findResource } from '../../routing/implied.js'
import { runChain } from './chain.js'
import { decorateRequest } from './decorate.js'
import type { HandlerContext } from './handler-context.js'
import type { HydraCandidate } from './hydra-request.js'
import { toHydraResource } from './hydra-resource.js'
import { bindVariables } from './input.js'
import {
  toTarget,
  type LoadedResource,
  type ResourceLoader,
  type RouteMatch,
  type ShownTarget,
} from './loader.js'

/** Puts the chosen operation and its resource on `req.hydra`. */
export function showMatch(http: HandlerContext, match: RouteMatch): void {
  const hydra = decorateRequest(http)
  if (!http.settings.hasUserRouting) showStoredTerm(http, [match.target])
  const shown = showCandidate(http, match)
  const { record } = http.context
  http.match = match
  record.uncacheable = true
  // Each function before the last of a chain is middleware, which could have refused the request.
  record.isPrivate = (match.operation.handler?.functions.length ?? 0) > 1
  hydra.operations ??= [shown]
  http.res.locals['hydra'] ??= { resources: [shown.resource] }
  hydra.operation = shown.operation
  hydra.resource = shown.resource
  bindVariables(http, [match])
}

/** Spells `req.hydra.term` as it is stored, so that `/%61dmin` cannot pass a guard for `/admin`. */
function showStoredTerm({ req }: HandlerContext, targets: readonly ShownTarget[]): void {
  const own = targets.find(({ property, shown }) => property === undefined && !shown)
  if (own && own.resource.iri !== req.hydra.term.value) req.hydra.term = namedNode(own.resource.iri)
}

/** What a request may lead to, before the middleware has had its say. */
export interface Candidates {
  readonly targets: readonly ShownTarget[]
  readonly candidates: readonly RouteMatch[]
}

/** Finds every candidate, by the app's loader or in the store, and shows them as hydra-box does. */
export async function showCandidates(http: HandlerContext): Promise<Candidates> {
  const { res, method, context, address } = http
  const { loader } = http.options
  const hydra = decorateRequest(http)
  const found = await (loader ? loadTargets(http, loader) : findTargets(http))
  const linkAnswers = candidatesOf(found, method).length > 0
  const mayCreate = method === 'PUT' && !linkAnswers && !loader
  const targets: ShownTarget[] = mayCreate
    ? [...found, ...putTargets(context.model, address.iri, found)]
    : found
  const candidates = applicableCandidates(context, targets, method)
  const once = candidates.filter(
    (one, at) => at === candidates.findIndex((other) => isSame(one, other)),
  )
  showStoredTerm(http, found)
  hydra.operations = once.map((candidate) => showCandidate(http, candidate))
  res.locals['hydra'] = { resources: targets.map((target) => showTarget(http, target)) }

  bindVariables(http, candidates)
  return { targets, candidates }
}

/** Runs the app's middleware around the choice of an operation, and returns what it leaves chosen. */
export async function chooseWithMiddleware(
  http: HandlerContext,
  { targets, candidates }: Candidates,
): Promise<RouteResult<ShownTarget>> {
  const { req } = http
  const { operations = [], resource = [] } = http.options.middleware ?? {}
  const choose: RequestHandler = (_req, _res, next) => {
    const left = req.hydra.operations.map((shown) => recognize(http, shown, candidates))
    const chosen = chooseCandidate(left)
    if (chosen) showMatch(http, chosen)
    next()
  }
  await runChain(http, [operations, choose, resource], 'middleware')
  const { hydra } = req
  return { targets, match: hydra.operation ? recognize(http, hydra, candidates) : undefined }
}

async function findTargets({ context, address }: HandlerContext): Promise<ShownTarget[]> {
  const [resource, linking] = await Promise.all([
    findResource(context, address.iri),
    findLinkingTargets(context, address.iri),
  ])
  return resource ? [{ resource }, ...linking] : linking
}

async function loadTargets(http: HandlerContext, loader: ResourceLoader): Promise<ShownTarget[]> {
  const { model } = http.context
  let [own, linking]: [LoadedResource[], LoadedResource[]] = [[], []]
  const load: RequestHandler = async (req, _res, next) => {
    own = await loader.forClassOperation(req.hydra.term, req)
    linking = await loader.forPropertyOperation(req.hydra.term, req)
    next()
  }
  // As a chain, so that its errors go where those of other user code do.
  await runChain(http, load, 'route')
  const described = own.length === 0 && findDescribed(model, http.address.iri)
  const loaded = [...own, ...linking].map((resource) => toTarget(model, resource))
  return described ? [{ resource: described }, ...loaded] : loaded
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
