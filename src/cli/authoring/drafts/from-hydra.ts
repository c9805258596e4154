// Turns an existing Hydra documentation into a description that runs.

import type { Quad, Term } from '@rdfjs/types'
import { BUILT_INS, builtInsOn, type BuiltInTraits } from '../../../model/built-ins.js'
import { Graph } from '../../../rdf/graph.js'
import { PENDING_BASE } from '../../../rdf/iri.js'
import { box, code, hydra, owl, PREFIXES, rdf, rdfs } from '../../../rdf/namespaces.js'
import { literal, quad, termKey } from '../../../rdf/terms.js'
import { collectionFor, unusedPath } from './draft.js'

type ByMethod = Readonly<Partial<Record<string, string>>>
const byMethod = (target: BuiltInTraits['target']): ByMethod =>
  Object.fromEntries(builtInsOn(target).map((name) => [BUILT_INS[name].method, box[name]]))

const ON_A_MEMBER = byMethod('resource')
const ON_A_COLLECTION = byMethod('collection')
/** Some servers create a member by a PUT to its collection. */
const OFFERED_BY_A_LINK: ByMethod = { ...ON_A_COLLECTION, PUT: box.Create }
const FLAGS: readonly string[] = [
  hydra.required,
  hydra.readable,
  hydra.writable,
  hydra.writeable,
  hydra.readonly,
  hydra.writeonly,
]

export function isHydraDocumentation(graph: Graph): boolean {
  return graph.using(hydra.supportedClass).length + graph.using(hydra.supportedOperation).length > 0
}

/**
 * Returns the documentation with each operation linked to the built-in for its method, and with a
 * collection for each class that has such operations. `taken` has the paths that are in use.
 */
export function linkBuiltIns(documentation: Graph, taken: Set<string>): Quad[] {
  const given = new Graph(documentation.quads.flatMap(tidied))
  const builtInsOf = (owner: Term, table: ByMethod): [Term, string][] =>
    given.out(owner, hydra.supportedOperation).flatMap((operation) => {
      const builtIn = table[given.one(operation, hydra.method)?.value.toUpperCase() ?? '']
      return builtIn && !given.one(operation, code.implementedBy)
        ? [[operation, builtIn] as [Term, string]]
        : []
    })
  const added = new Graph()
  const dropped = new Set<string>()
  const drop = (node: Term): void =>
    given.describe(node).forEach(({ subject }) => dropped.add(termKey(subject)))
  const list = (member: Term, offers: readonly [Term, string][]): void => {
    if (!added.one(member, box.collection) && !given.one(member, box.collection))
      added.add(
        member,
        box.collection,
        PENDING_BASE + unusedPath(collectionFor(member.value), taken).slice(1),
      )
    for (const [, builtIn] of offers) added.add(member, box.offers, builtIn)
  }

  // An entry point's links to collections become box:collection, which makes an entry point of its own.
  for (const { subject: owner, object: supported } of given.using(hydra.supportedProperty)) {
    const link = given.one(supported, hydra.property)
    const member = link && /entry_?point/i.test(owner.value) && memberClassOf(given, link)
    if (!link || !member) continue
    list(member, [...builtInsOf(link, OFFERED_BY_A_LINK), ...builtInsOf(member, ON_A_MEMBER)])
    const collections = collectionClassesOf(given, link)
    for (const node of [owner, link, ...collections]) drop(node)
  }
  for (const owner of given.subjects(hydra.supportedOperation)) {
    const isProperty = given.subjects(hydra.property, owner).length > 0
    if (isProperty || dropped.has(termKey(owner))) continue
    const isList = isCollection(given, owner)
    const linked = builtInsOf(owner, isList ? ON_A_COLLECTION : ON_A_MEMBER)
    for (const [operation, builtIn] of linked) added.add(operation, code.implementedBy, builtIn)
    const isListed = added.one(owner, box.collection) ?? given.one(owner, box.collection)
    if (isList || isListed || linked.length === 0 || owner.termType !== 'NamedNode') continue
    // Nothing says where its instances come from, and without a collection there would be none.
    const canWrite = given
      .out(owner, hydra.supportedOperation)
      .some((one) => given.one(one, hydra.method)?.value.toUpperCase() !== 'GET')
    list(owner, [
      ...linked,
      [owner, box.List],
      ...(canWrite ? [[owner, box.Create] as [Term, string]] : []),
    ])
  }
  // What a documentation says of Hydra's own classes would change every collection.
  for (const owner of given.subjects(hydra.supportedProperty))
    for (const supported of given.out(owner, hydra.supportedProperty))
      if (
        owner.value.startsWith(PREFIXES.hydra) ||
        given.has(supported, hydra.property, hydra.member)
      )
        drop(supported)
  const kept = given.quads.filter(
    ({ subject, predicate, object }) =>
      !dropped.has(termKey(subject)) &&
      !dropped.has(termKey(object)) &&
      predicate.value !== hydra.entrypoint,
  )
  return new Graph([
    ...kept,
    ...added.quads.filter(({ subject }) => !dropped.has(termKey(subject))),
  ]).quads
}

/** Returns a triple with its flag as a boolean, or nothing if its value is the word "null". */
function tidied(q: Quad): Quad | [] {
  const { subject, predicate, object } = q
  const isTyping = [hydra.expects, hydra.returns, rdfs.range].some((one) => one === predicate.value)
  if (isTyping && /(^|\/)(null|None)$/.test(object.value)) return []
  if (!FLAGS.includes(predicate.value)) return q
  if (/^(null|None|)$/.test(object.value)) return []
  return /^(true|false)$/i.test(object.value)
    ? quad(subject, predicate, literal(/^t/i.test(object.value)))
    : q
}

function isCollection(graph: Graph, node: Term): boolean {
  return (
    node.value === hydra.Collection ||
    [rdfs.subClassOf, rdf.type].some((predicate) => graph.has(node, predicate, hydra.Collection)) ||
    graph
      .out(node, hydra.supportedProperty)
      .some((one) => graph.has(one, hydra.property, hydra.member))
  )
}

/** Returns the documentation's own classes of collections that a link leads to. */
function collectionClassesOf(graph: Graph, link: Term): Term[] {
  const returned = graph
    .out(link, hydra.supportedOperation)
    .flatMap((one) => graph.out(one, hydra.returns))
  return [...graph.out(link, rdfs.range), ...returned].filter(
    (node) => isCollection(graph, node) && !node.value.startsWith(PREFIXES.hydra),
  )
}

function memberClassOf(graph: Graph, link: Term): Term | undefined {
  const out = (nodes: readonly Term[], ...predicates: string[]): Term[] =>
    nodes.flatMap((node) => graph.out(node, ...predicates))
  const holders = [link, ...graph.out(link, rdfs.range), ...collectionClassesOf(graph, link)]
  return [
    ...out(out(holders, owl.equivalentClass), owl.allValuesFrom),
    ...out(out(holders, hydra.manages, hydra.memberAssertion), hydra.object),
    ...out(out(holders, hydra.supportedOperation), hydra.expects),
  ].find(
    (node) =>
      node.termType === 'NamedNode' &&
      node.value !== owl.Nothing &&
      !node.value.startsWith(PREFIXES.hydra),
  )
}
