import type { Model } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import type { Membership } from '../model/view.js'
import { Graph } from '../rdf/graph.js'
import { hydra, rdf } from '../rdf/namespaces.js'
import { readAssertions } from './read/assertion.js'

const known = new WeakMap<object, Membership | undefined>()

/** Nothing for a resource that has no usable member assertion, on itself or on its classes. */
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

/** With no assertion, a collection's members are the ones that it lists itself. */
export function membershipOrListed(model: Model, collection: Resource): Membership {
  const listed = { subject: collection.iri, property: hydra.member }
  return (
    membershipOf(model, collection) ?? { assertions: [listed], members: model.effectiveType([]) }
  )
}
