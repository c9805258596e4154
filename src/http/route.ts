import { isApplicable } from '../operations/offered.js'
import { candidatesOf } from '../routing/dispatch.js'
import { findPutTarget } from '../routing/implied.js'
import type { RouteMatch, ShownTarget } from '../surfaces/handlers/loader.js'
import type { HttpContext } from './http-context.js'

export interface RouteResult {
  readonly targets: readonly ShownTarget[]
  readonly match: RouteMatch | undefined
}

export function candidatesFor(
  { mounted }: HttpContext,
  targets: readonly ShownTarget[],
  method?: string,
): RouteMatch[] {
  return candidatesOf(targets, method).filter(({ operation, target }) =>
    isApplicable(mounted, operation, target.resource),
  )
}

/** PUT may create a member where nothing is stored. */
export function putTargets(
  { mounted, address, method }: HttpContext,
  targets: readonly ShownTarget[],
): ShownTarget[] {
  const vacant = method === 'PUT' && targets.every(({ property }) => property !== undefined)
  const resource = vacant && findPutTarget(mounted.model, address.iri)
  return resource ? [{ resource }] : []
}
