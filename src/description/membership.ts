// Tells which resources are the members of a collection.

import type { Model } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import type { Membership } from '../model/view.js'
import { Graph } from '../rdf/graph.js'
import { hydra, rdf } from '../rdf/namespaces.js'
import { readAssertions } from './read/assertion.js'

const known = new WeakMap<object, Membership | undefined>()

/**
 * Returns a collection's membership, or undefined if neither it nor its classes have a usable
 * member assertion.
 */
export function membershipOf(
  model: Model,
  { iri, quads, effectiveType }: Resource,
): Membership | undefined {
  if (known.has(quads)) return known.get(quads)
  const own = readAssertions(new Graph(quads), iri)
  const all = own ? [...own, ...effectiveType.classes.flatMap((c) => c.assertions)] : []
  const assertions = [...new Map(all.map((one) => [JSON.stringify(one), one])).values()]
  const types = assertions.flatMap((one) =>
    'object' in one && one.property === rdf.type ? one.object.value : [],
  )
  const membership =
    all.length > 0 ? { assertions, members: model.effectiveType(types) } : undefined
  known.set(quads, membership)
  return membership
}

/**
 * As `membershipOf`, but a collection with no assertion has the members that it lists by
 * `hydra:member`.
 */
export function membershipOrListed(model: Model, collection: Resource): Membership {
  const listed = { subject: collection.iri, property: hydra.member }
  return (
    membershipOf(model, collection) ?? { assertions: [listed], members: model.effectiveType([]) }
  )
}
