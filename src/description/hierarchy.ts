// Finds the API's classes in a description, and how they derive from each other.

import type { Term } from '@rdfjs/types'
import type { Graph } from '../rdf/graph.js'
import { localName } from '../rdf/iri.js'
import { box, hydra, rdf, rdfs, sh } from '../rdf/namespaces.js'
import { capitalized, unusedName } from '../util/text.js'

const iris = (terms: readonly Term[]): string[] =>
  terms.filter((term) => term.termType === 'NamedNode').map((term) => term.value)

/** Returns a class and its superclasses, the nearest first. */
export function withSuperclasses(graph: Graph, iri: string): Set<string> {
  const selfAndSuperclasses = new Set([iri])
  for (const kind of selfAndSuperclasses)
    for (const up of iris(graph.out(kind, rdfs.subClassOf))) selfAndSuperclasses.add(up)
  return selfAndSuperclasses
}

/** Returns the IRIs of some classes and of their subclasses. */
export function withSubclasses(graph: Graph, classes: readonly Term[]): Set<string> {
  const all = new Set(iris(classes))
  for (const kind of all)
    for (const down of iris(graph.subjects(rdfs.subClassOf, kind))) all.add(down)
  return all
}

/** Whether one class is a subclass of another, and not the other way round as well. */
export function isBelow(graph: Graph, one: string, other: string): boolean {
  return withSuperclasses(graph, one).has(other) && !withSuperclasses(graph, other).has(one)
}

/**
 * Returns the class itself if it has a value of the property, and otherwise its nearest
 * superclasses that do.
 */
export function nearestStating(graph: Graph, iri: string, predicate: string): string[] {
  const stating = [...withSuperclasses(graph, iri)].filter((kind) => graph.one(kind, predicate))
  return stating[0] === iri
    ? [iri]
    : stating.filter((kind) => !stating.some((other) => isBelow(graph, other, kind)))
}

export function isCollection(graph: Graph, node: Term | string): boolean {
  const types = iris(graph.out(node, rdf.type))
  return types.some((type) => withSuperclasses(graph, type).has(hydra.Collection))
}

/**
 * Returns the API's classes: those declared as `hydra:Class`, those used as one, and their
 * subclasses.
 */
export function findClasses(graph: Graph): Set<string> {
  const objects = (predicate: string): Term[] => graph.using(predicate).map((q) => q.object)
  const notClasses = new Set(iris([...objects(hydra.property), ...objects(box.collection)]))
  const isClass = (node: Term): boolean =>
    !notClasses.has(node.value) && !isCollection(graph, node) && !isProperty(graph, node)
  const classes = new Set(
    iris([
      ...graph.subjects(rdf.type, hydra.Class),
      ...objects(hydra.supportedClass),
      ...[box.collection, box.offers, hydra.supportedProperty].flatMap((p) => graph.subjects(p)),
      ...graph.subjects(hydra.supportedOperation).filter(isClass),
    ]),
  ).add(hydra.Collection)
  for (const known of classes) {
    for (const subclass of iris(graph.subjects(rdfs.subClassOf, known))) classes.add(subclass)
  }
  return classes
}

function isProperty(graph: Graph, node: Term): boolean {
  const kinds: string[] = [hydra.Link, hydra.TemplatedLink, hydra.SupportedProperty, rdf.Property]
  return (
    graph.out(node, rdf.type).some((type) => kinds.includes(type.value)) ||
    graph.using(sh.path).some((q) => q.object.equals(node) || q.subject.equals(node))
  )
}

/** Gives each class a unique name that is safe in a URL, in code and as a JSON-LD term. */
export function nameClasses(classes: Iterable<string>): Map<string, string> {
  const names = new Map<string, string>()
  const taken = new Set<string>()
  for (const iri of classes) {
    const stem = localName(iri)
      .replace(/\W/g, '_')
      .replace(/^(?![A-Za-z])/, 'Class')
    const name = unusedName(capitalized(stem), taken)
    names.set(iri, name)
  }
  return names
}
