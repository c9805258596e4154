import clownface, { type GraphPointer } from 'clownface'
import type { HttpContext } from '../../http/http-context.js'
import { candidatesFor, putTargets, type RouteResult } from '../../http/route.js'
import type { Operation } from '../../model/model.js'
import { findDescribed } from '../../model/resource.js'
import { candidatesOf, chooseCandidate, findLinkingTargets } from '../../routing/dispatch.js'
import { findResource } from '../../routing/implied.js'
import { runChain, type ChainStep } from './chain.js'
import { decorateRequest } from './decorate.js'
import type { HydraCandidate } from './hydra-request.js'
import { toHydraResource } from './hydra-resource.js'
import { toTarget, type RouteMatch, type ShownTarget } from './loader.js'

/** IRI → resource → its types → operation. Links are looked up only if the class has none. */
export async function route(http: HttpContext): Promise<RouteResult> {
  const { mounted, address, method, settings } = http
  if (settings.loader || settings.middleware) return routeWithUserCode(http)
  const resource = await findResource(mounted, address.iri)
  const own = resource ? [{ resource }] : []
  const match = chooseCandidate(candidatesFor(http, own, method))
  if (match) return { targets: own, match }
  const linking = await findLinkingTargets(mounted, address.iri)
  const targets = [...own, ...linking]
  return {
    targets,
    match:
      chooseCandidate(candidatesOf(linking, method)) ??
      chooseCandidate(candidatesFor(http, putTargets(http, targets), method)),
  }
}

/** Puts the chosen operation and its resource on `req.hydra`. */
export function showMatch(http: HttpContext, match: RouteMatch): void {
  const hydra = decorateRequest(http)
  const shown = showCandidate(http, match)
  http.match = match
  hydra.operations ??= [shown]
  hydra.operation = shown.operation
  hydra.resource = shown.resource
}

/** As `route`, but a loader or middleware is shown every candidate, as hydra-box shows them. */
async function routeWithUserCode(http: HttpContext): Promise<RouteResult> {
  const { res, method, settings } = http
  const hydra = decorateRequest(http)
  const found = await findTargets(http)
  const linkAnswers = candidatesOf(found, method).length > 0
  const targets = linkAnswers || settings.loader ? found : [...found, ...putTargets(http, found)]
  const candidates = candidatesFor(http, targets, method)
  const once = candidates.filter(
    (one, at) => at === candidates.findIndex((other) => isSame(one, other)),
  )
  hydra.operations = once.map((candidate) => showCandidate(http, candidate))
  res.locals['hydra'] = { resources: targets.map((target) => showTarget(http, target)) }

  await runMiddleware(http, settings.middleware?.operations)
  const chosen = chooseCandidate(
    hydra.operations.map((shown) => recognize(http, shown, candidates)),
  )
  if (chosen) showMatch(http, chosen)
  await runMiddleware(http, settings.middleware?.resource)
  return { targets, match: hydra.operation ? recognize(http, hydra, candidates) : undefined }
}

async function findTargets({
  req,
  mounted,
  address,
  settings: { loader },
}: HttpContext): Promise<ShownTarget[]> {
  if (!loader) {
    const [resource, linking] = await Promise.all([
      findResource(mounted, address.iri),
      findLinkingTargets(mounted, address.iri),
    ])
    return resource ? [{ resource }, ...linking] : linking
  }
  const own = await loader.forClassOperation(req.hydra.term, req)
  const linking = await loader.forPropertyOperation(req.hydra.term, req)
  const described = own.length === 0 && findDescribed(mounted.model, address.iri)
  const loaded = [...own, ...linking].map((resource) => toTarget(mounted.model, resource))
  return described ? [{ resource: described }, ...loaded] : loaded
}

async function runMiddleware(
  http: HttpContext,
  middleware: ChainStep | readonly ChainStep[] | undefined,
): Promise<void> {
  if (middleware) await runChain(http, [middleware].flat())
}

function isSame(one: RouteMatch, other: RouteMatch): boolean {
  return one.target === other.target && one.operation.term.equals(other.operation.term)
}

function showTarget({ req }: HttpContext, target: ShownTarget): HydraCandidate['resource'] {
  return (target.shown ??= toHydraResource(target, req.hydra.term))
}

const pointers = new WeakMap<Operation, GraphPointer>()

function showCandidate(http: HttpContext, { target, operation }: RouteMatch): HydraCandidate {
  const pointer =
    pointers.get(operation) ??
    clownface({ dataset: http.mounted.model.dataset }).node(operation.term)
  pointers.set(operation, pointer)
  return { resource: showTarget(http, target), operation: pointer }
}

/** Middleware may put in a resource or an operation of its own choosing. */
function recognize(
  { mounted: { model } }: HttpContext,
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
