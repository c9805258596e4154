import { readAssertions } from '../description/assertions.js'
import type { Assertion, Model, Profile } from '../description/model.js'
import { Graph } from '../rdf/graph.js'
import { hydra, rdf } from '../rdf/namespaces.js'
import { namedNode } from '../rdf/terms.js'
import type { Resource } from '../routing/locate.js'
import type { Condition, Selection } from '../stores/contract.js'

/** What makes a resource a member of a collection. */
export interface Membership {
  readonly assertions: readonly Assertion[]
  /** What the asserted types make of every member. */
  readonly members: Profile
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
  const membership = all.length > 0 ? { assertions, members: model.profile(types) } : undefined
  known.set(quads, membership)
  return membership
}

/** With no assertion, a collection's members are the ones that it lists itself. */
export function membershipOrListed(model: Model, collection: Resource): Membership {
  const listed = { subject: collection.iri, property: hydra.member }
  return membershipOf(model, collection) ?? { assertions: [listed], members: model.profile([]) }
}

/** The members as a store selects them. */
export function selectionOf(model: Model, { assertions }: Membership): Selection {
  let types: readonly string[] | undefined
  const where = assertions.flatMap((assertion): Condition[] => {
    const { property } = assertion
    if ('subject' in assertion) {
      return [
        {
          is: 'linkedBy',
          property,
          from: { types: [], where: [{ is: 'among', iris: [assertion.subject] }] },
        },
      ]
    }
    if (property !== rdf.type)
      return [{ is: 'equal', path: [property], values: [assertion.object] }]
    const kinds = kindsOf(model, assertion.object.value)
    if (types) return [{ is: 'equal', path: [property], values: kinds.map(namedNode) }]
    types = kinds
    return []
  })
  return { types: types ?? [], where }
}

/** A class and its subclasses. No class stands for any. */
export function kindsOf(model: Model, type: string | undefined): readonly string[] {
  return type === undefined ? [] : (model.classes.get(type)?.kinds ?? [type])
}

/** Whether a resource has a class or one of its subclasses. No class stands for any. */
export function isInstance(
  model: Model,
  { types }: { types: readonly string[] },
  type: string | undefined,
): boolean {
  return type === undefined || kindsOf(model, type).some((kind) => types.includes(kind))
}
