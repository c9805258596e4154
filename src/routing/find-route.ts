// Routes a request: from its IRI to a resource, from the resource's types to an operation.

import type { Model } from '../model/model.js'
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
  const resource = await findResource(api, iri)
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
