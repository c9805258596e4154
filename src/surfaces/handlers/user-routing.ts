import clownface, { type GraphPointer } from 'clownface'
import type { Exchange } from '../../http/http-context.js'
import { candidatesFor, vacancies, type Route } from '../../http/route.js'
import type { Operation } from '../../model/model.js'
import { findDescribed } from '../../model/resource.js'
import { candidatesOf, choose, findLinking } from '../../routing/dispatch.js'
import { findResource } from '../../routing/implied.js'
import { runChain, type Step } from './chain.js'
import { equip } from './decorate.js'
import type { HydraCandidate } from './hydra-request.js'
import { toHydraResource } from './hydra-resource.js'
import { toTarget, type Match, type ShownTarget } from './loader.js'

/** IRI → resource → its types → operation. Links are looked up only if the class has none. */
export async function route(exchange: Exchange): Promise<Route> {
  const { site, address, method, settings } = exchange
  if (settings.loader || settings.middleware) return routeWithUserCode(exchange)
  const resource = await findResource(site, address.iri)
  const own = resource ? [{ resource }] : []
  const match = choose(candidatesFor(exchange, own, method))
  if (match) return { targets: own, match }
  const linking = await findLinking(site, address.iri)
  const targets = [...own, ...linking]
  return {
    targets,
    match:
      choose(candidatesOf(linking, method)) ??
      choose(candidatesFor(exchange, vacancies(exchange, targets), method)),
  }
}

/** Puts the chosen operation and its resource on `req.hydra`. */
export function showMatch(exchange: Exchange, match: Match): void {
  const hydra = equip(exchange)
  const shown = showCandidate(exchange, match)
  exchange.match = match
  hydra.operations ??= [shown]
  hydra.operation = shown.operation
  hydra.resource = shown.resource
}

/** As `route`, but a loader or middleware is shown every candidate, as hydra-box shows them. */
async function routeWithUserCode(exchange: Exchange): Promise<Route> {
  const { res, method, settings } = exchange
  const hydra = equip(exchange)
  const found = await findTargets(exchange)
  const linkAnswers = candidatesOf(found, method).length > 0
  const targets = linkAnswers || settings.loader ? found : [...found, ...vacancies(exchange, found)]
  const candidates = candidatesFor(exchange, targets, method)
  const once = candidates.filter(
    (one, at) => at === candidates.findIndex((other) => isSame(one, other)),
  )
  hydra.operations = once.map((candidate) => showCandidate(exchange, candidate))
  res.locals['hydra'] = { resources: targets.map((target) => showTarget(exchange, target)) }

  await runMiddleware(exchange, settings.middleware?.operations)
  const chosen = choose(hydra.operations.map((shown) => recognize(exchange, shown, candidates)))
  if (chosen) showMatch(exchange, chosen)
  await runMiddleware(exchange, settings.middleware?.resource)
  return { targets, match: hydra.operation ? recognize(exchange, hydra, candidates) : undefined }
}

async function findTargets({
  req,
  site,
  address,
  settings: { loader },
}: Exchange): Promise<ShownTarget[]> {
  if (!loader) {
    const [resource, linking] = await Promise.all([
      findResource(site, address.iri),
      findLinking(site, address.iri),
    ])
    return resource ? [{ resource }, ...linking] : linking
  }
  const own = await loader.forClassOperation(req.hydra.term, req)
  const linking = await loader.forPropertyOperation(req.hydra.term, req)
  const described = own.length === 0 && findDescribed(site.model, address.iri)
  const loaded = [...own, ...linking].map((resource) => toTarget(site.model, resource))
  return described ? [{ resource: described }, ...loaded] : loaded
}

async function runMiddleware(
  exchange: Exchange,
  middleware: Step | readonly Step[] | undefined,
): Promise<void> {
  if (middleware) await runChain(exchange, [middleware].flat())
}

function isSame(one: Match, other: Match): boolean {
  return one.target === other.target && one.operation.term.equals(other.operation.term)
}

function showTarget({ req }: Exchange, target: ShownTarget): HydraCandidate['resource'] {
  return (target.shown ??= toHydraResource(target, req.hydra.term))
}

const pointers = new WeakMap<Operation, GraphPointer>()

function showCandidate(exchange: Exchange, { target, operation }: Match): HydraCandidate {
  const pointer =
    pointers.get(operation) ??
    clownface({ dataset: exchange.site.model.dataset }).node(operation.term)
  pointers.set(operation, pointer)
  return { resource: showTarget(exchange, target), operation: pointer }
}

/** Middleware may put in a resource or an operation of its own choosing. */
function recognize(
  { site: { model } }: Exchange,
  { resource, operation }: HydraCandidate,
  known: readonly Match[],
): Match {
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
