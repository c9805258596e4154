import { applies } from '../operations/offered.js'
import { candidatesOf } from '../routing/dispatch.js'
import { findVacancy } from '../routing/implied.js'
import type { Match, ShownTarget } from '../surfaces/handlers/loader.js'
import type { Exchange } from './http-context.js'

export interface Route {
  readonly targets: readonly ShownTarget[]
  readonly match: Match | undefined
}

export function candidatesFor(
  { site }: Exchange,
  targets: readonly ShownTarget[],
  method?: string,
): Match[] {
  return candidatesOf(targets, method).filter(({ operation, target }) =>
    applies(site, operation, target.resource),
  )
}

/** PUT may create a member where nothing is stored. */
export function vacancies(
  { site, address, method }: Exchange,
  targets: readonly ShownTarget[],
): ShownTarget[] {
  const vacant = method === 'PUT' && targets.every(({ property }) => property !== undefined)
  const resource = vacant && findVacancy(site.model, address.iri)
  return resource ? [{ resource }] : []
}
