// Chooses among the operations that could answer a request.

import { isFallback, mostSpecific } from '../description/effective-types.js'
import { membershipOf } from '../description/membership.js'
import { Problem } from '../errors/problem.js'
import type { EffectiveType, Operation } from '../model/model.js'
import { iriSpellings, type Resource } from '../model/resource.js'
import { readResources, type ApiInstance } from '../stores/resources.js'
import { groupBy } from '../util/collections.js'

/** A resource whose operations may answer a request. */
export interface RouteTarget {
  readonly resource: Resource
  /** For a property operation: the property by which the resource links to the requested IRI. */
  readonly property?: string
}

export interface Candidate<Of extends RouteTarget = RouteTarget> {
  readonly target: Of
  readonly operation: Operation
}

/** Finds the stored resources that link to an IRI by a property that has operations. */
export async function findLinkingTargets(api: ApiInstance, iri: string): Promise<RouteTarget[]> {
  const { operationProperties } = api.model
  if (operationProperties.length === 0) return []
  const lookups = iriSpellings(iri, api.model).map((name) =>
    api.store.linksTo(name, operationProperties),
  )
  const links = (await Promise.all(lookups)).flat()
  const resources = await readResources(
    api,
    links.map((link) => link.subject),
  )
  return links.flatMap(({ subject, property }) => {
    const resource = resources.get(subject)
    return resource ? { resource, property } : []
  })
}

function operationsOn(
  { classes, operations }: EffectiveType,
  property: string | undefined,
): readonly Operation[] {
  if (property === undefined) return operations
  return classes.flatMap(({ propertyOperations }) => propertyOperations.get(property) ?? [])
}

/** Lists the targets' operations, also the overridden ones, the most specific first. */
export function candidatesOf<Of extends RouteTarget>(
  targets: readonly Of[],
  method?: string,
): Candidate<Of>[] {
  const candidates: Candidate<Of>[] = []
  for (const target of targets) {
    for (const operation of operationsOn(target.resource.effectiveType, target.property)) {
      if (method === undefined || operation.method === method)
        candidates.push({ target, operation })
    }
  }
  return candidates
}

/**
 * Picks one candidate. A class's operation beats a property's, and a subclass's beats its
 * superclass's. Throws if several remain.
 */
export function chooseCandidate<Of extends RouteTarget>(
  candidates: readonly Candidate<Of>[],
): Candidate<Of> | undefined {
  if (candidates.length < 2) return candidates[0]
  const own = candidates.filter(({ target }) => target.property === undefined)
  const byResource = groupBy(own.length > 0 ? own : candidates, ({ target }) => target.resource.iri)
  const standing = [...byResource.values()].flatMap((rivals) => {
    const chosen = mostSpecific(rivals.map(({ operation }) => operation))
    return chosen.flatMap((winner) => rivals.find(({ operation }) => operation === winner) ?? [])
  })
  if (standing.length < 2) return standing[0]
  const titles = new Set(standing.map(({ operation }) => `"${operation.title}"`))
  throw new Problem(
    'ambiguous-operation',
    titles.size > 1
      ? `Several operations match this request: ${[...titles].join(', ')}.`
      : `${standing.length} operations named ${[...titles].join('')} match this request.`,
    { hint: 'The description must give one of them precedence.' },
  )
}

/**
 * Whether an operation can run at all. A built-in write needs a writable store, and the default
 * list needs a member assertion.
 */
export function isApplicable(
  { model, store }: ApiInstance,
  operation: Operation,
  resource: Resource,
): boolean {
  if (store.readOnly && operation.builtIn && operation.method !== 'GET') return false
  return !isFallback(operation) || membershipOf(model, resource) !== undefined
}
