// Routes a request: from its IRI to a resource, from the resource's types to an operation.

import { isFallback } from '../description/effective-types.js'
import type { Model } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import type { ApiInstance } from '../stores/resources.js'
import {
  candidatesOf,
  chooseCandidate,
  findLinkingTargets,
  isApplicable,
  type Candidate,
  type RouteTarget,
} from './dispatch.js'
import { findPutTarget, findResource } from './implied.js'

/** What a request's IRI and method lead to. */
export interface RouteResult<Of extends RouteTarget = RouteTarget> {
  /** The resources whose operations were considered. */
  readonly targets: readonly Of[]
  readonly match: Candidate<Of> | undefined
}

/**
 * Finds the operation for an IRI and a method. Resources that link to the IRI are read only if its
 * own class has none.
 */
export async function findRoute(
  api: ApiInstance,
  iri: string,
  method: string,
): Promise<RouteResult> {
  const resource = await findRouted(api, iri, method)
  const own = resource ? [{ resource }] : []
  const match = chooseCandidate(applicableCandidates(api, own, method))
  if (match) return { targets: own, match }
  const linking = await findLinkingTargets(api, iri)
  const targets = [...own, ...linking]
  const creating = (): RouteTarget[] =>
    method === 'PUT' ? putTargets(api.model, iri, targets) : []
  return {
    targets,
    match:
      chooseCandidate(candidatesOf(linking, method)) ??
      chooseCandidate(applicableCandidates(api, creating(), method)),
  }
}

/**
 * Returns the resource at an IRI. To list its methods takes only its types, unless rules or a
 * collection's member assertion have a say.
 */
async function findRouted(
  api: ApiInstance,
  iri: string,
  method: string,
): Promise<Resource | undefined> {
  if (method !== 'OPTIONS' || api.model.hasAccessRules) return findResource(api, iri)
  const outline = await findResource(api, iri, 'types')
  const needsMore = outline?.effectiveType.operations.some(
    (operation) => operation.method === method || isFallback(operation),
  )
  return needsMore ? findResource(api, iri) : outline
}

/**
 * Returns the operations of the targets that can run on this store. With no method, those of every
 * method.
 */
export function applicableCandidates<Of extends RouteTarget>(
  api: ApiInstance,
  targets: readonly Of[],
  method?: string,
): Candidate<Of>[] {
  return candidatesOf(targets, method).filter(({ operation, target }) =>
    isApplicable(api, operation, target.resource),
  )
}

/** Whether an IRI is the API's: a resource is there, or some operation is. */
export function isKnown(api: ApiInstance, targets: readonly RouteTarget[]): boolean {
  return (
    targets.some(({ property }) => property === undefined) ||
    applicableCandidates(api, targets).length > 0
  )
}

/**
 * Returns the empty member that a PUT may create, unless `found` has a resource at the IRI itself.
 */
export function putTargets(
  model: Model,
  iri: string,
  found: readonly RouteTarget[],
): RouteTarget[] {
  const resource =
    found.every(({ property }) => property !== undefined) && findPutTarget(model, iri)
  return resource ? [{ resource }] : []
}
