// Turns an existing Hydra documentation into a description that runs.

import type { Quad, Term } from '@rdfjs/types'
import { BUILT_INS, builtInsOn, type BuiltInTraits } from '../../model/built-ins.js'
import { Graph } from '../../rdf/graph.js'
import { PENDING_BASE } from '../../rdf/iri.js'
import { box, code, hydra, owl, rdf, rdfs } from '../../rdf/namespaces.js'
import { quad, termKey } from '../../rdf/terms.js'
import { collectionFor } from './draft.js'

type ByMethod = Readonly<Partial<Record<string, string>>>
const byMethod = (target: BuiltInTraits['target']): ByMethod =>
  Object.fromEntries(builtInsOn(target).map((name) => [BUILT_INS[name].method, box[name]]))

const ON_A_MEMBER = byMethod('resource')
const ON_A_COLLECTION = byMethod('collection')

export function isHydraDocumentation(graph: Graph): boolean {
  return graph.using(hydra.supportedClass).length + graph.using(hydra.supportedOperation).length > 0
}

/**
 * Returns the documentation with each operation linked to the built-in for its method. Any other
 * stays as it is.
 */
export function linkBuiltIns(given: Graph): Quad[] {
  const builtInsOf = (owner: Term, table: ByMethod): [Term, string][] =>
    given.out(owner, hydra.supportedOperation).flatMap((operation) => {
      const builtIn = table[given.one(operation, hydra.method)?.value.toUpperCase() ?? '']
      return builtIn && !given.one(operation, code.implementedBy)
        ? [[operation, builtIn] as [Term, string]]
        : []
    })
  const added: Quad[] = []
  const dropped = new Set<string>()

  // An entry point's links to collections become box:collection, which makes an entry point of its
  // own.
  for (const { subject: owner, object: supported } of given.using(hydra.supportedProperty)) {
    const link = given.one(supported, hydra.property)
    const member = link && /entry_?point/i.test(owner.value) && memberClassOf(given, link)
    if (!link || !member) continue
    const offers = [...builtInsOf(link, ON_A_COLLECTION), ...builtInsOf(member, ON_A_MEMBER)]
    added.push(
      quad(member, box.collection, PENDING_BASE + collectionFor(member.value).slice(1)),
      ...offers.map(([, builtIn]) => quad(member, box.offers, builtIn)),
    )
    for (const { subject } of [...given.describe(owner), ...given.describe(link)])
      dropped.add(termKey(subject))
  }
  for (const owner of given.subjects(hydra.supportedOperation)) {
    const isCollection =
      given.has(owner, rdfs.subClassOf, hydra.Collection) ||
      given.has(owner, rdf.type, hydra.Collection) ||
      owner.value === hydra.Collection
    const isProperty = given.subjects(hydra.property, owner).length > 0
    if (isProperty || dropped.has(termKey(owner))) continue
    added.push(
      ...builtInsOf(owner, isCollection ? ON_A_COLLECTION : ON_A_MEMBER).map(
        ([operation, builtIn]) => quad(operation, code.implementedBy, builtIn),
      ),
    )
  }
  const kept = given.quads.filter(
    ({ subject, predicate, object }) =>
      !dropped.has(termKey(subject)) &&
      !dropped.has(termKey(object)) &&
      predicate.value !== hydra.entrypoint,
  )
  return new Graph([...kept, ...added]).quads
}

function memberClassOf(graph: Graph, link: Term): Term | undefined {
  const restrictions = graph
    .out(link, rdfs.range)
    .flatMap((range) => graph.out(range, owl.equivalentClass))
  const operations = graph.out(link, hydra.supportedOperation)
  return [
    ...restrictions.flatMap((one) => graph.out(one, owl.allValuesFrom)),
    ...operations.flatMap((one) => graph.out(one, hydra.expects)),
  ][0]
}
