import { readAssertions } from '../description/assertions.js'
import type { ApiClass, Assertion, Model } from '../description/model.js'
import { Graph } from '../rdf/graph.js'
import { rdf } from '../rdf/namespaces.js'
import type { Resource } from '../routing/locate.js'

/** What makes a resource a member of a collection. */
export interface Membership {
  readonly assertions: readonly Assertion[]
  /** The class that the assertions give every member, where it is one of the API's. */
  readonly memberClass: ApiClass | undefined
}

const known = new WeakMap<object, Membership | undefined>()

/** Nothing for a resource that has no usable member assertion, on itself or on its classes. */
export function membershipOf(
  model: Model,
  { iri, quads, profile }: Resource,
): Membership | undefined {
  if (known.has(quads)) return known.get(quads)
  const own = readAssertions(new Graph(quads), iri)
  const all = own ? [...own, ...profile.classes.flatMap((c) => c.assertions)] : []
  const assertions = [...new Map(all.map((one) => [JSON.stringify(one), one])).values()]
  const types = assertions.flatMap((one) =>
    'object' in one && one.property === rdf.type ? one.object.value : [],
  )
  const membership =
    all.length > 0 ? { assertions, memberClass: model.profile(types).classes[0] } : undefined
  known.set(quads, membership)
  return membership
}
