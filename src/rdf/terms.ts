// Makes, compares and rewrites RDF/JS terms and quads.

import { randomBytes } from 'node:crypto'
import type {
  BlankNode,
  DataFactory,
  DatasetCore,
  DatasetCoreFactory,
  Literal,
  NamedNode,
  Quad,
  Term,
} from '@rdfjs/types'
import Factory from 'rdf-ext/DataFactory.js'
import Dataset from 'rdf-ext/lib/Dataset.js'
import { rdf, xsd } from './namespaces.js'

export type Subject = NamedNode | BlankNode
export type Value = Subject | Literal

/**
 * rdf-ext's data factory alone. Its full environment has parsers and a fetch that take 0.3 s to
 * load.
 */
const terms = new Factory()
terms.init()
export const factory: DataFactory & DatasetCoreFactory = Object.assign(terms as DataFactory, {
  dataset,
})

export function namedNode(iri: string): NamedNode {
  return factory.namedNode(iri)
}

/** It ends in a letter, so that a counter which spells `new` gives no meaningful label. */
const labelPrefix = `n${randomBytes(6).toString('hex')}x`
let labelsIssued = 0

/**
 * Returns a blank node. Without a label it gets one that no other process or run has used, since
 * labels are stored.
 */
export function blankNode(label: string = labelPrefix + (labelsIssued++).toString(36)): BlankNode {
  return factory.blankNode(label)
}

/**
 * Returns the part of a body's blank node label that has a meaning: a label that a response showed
 * (`bt…`), or one that marks a nested value as new (`new…`). Parsers put prefixes before it.
 */
export function meaningfulLabel(label: string): string | undefined {
  return /(?<![a-z\d])(bt[\da-f]{14}|new\d*)$/.exec(label)?.[0]
}

/** Returns a function that maps each label of one document to a fresh blank node. */
export function blankScope(): (label?: string) => BlankNode {
  const nodes = new Map<string, BlankNode>()
  return (label) => {
    if (label === undefined) return blankNode()
    const kept = meaningfulLabel(label)
    const node = nodes.get(label) ?? blankNode(kept && `${blankNode().value}_${kept}`)
    nodes.set(label, node)
    return node
  }
}

export function literal(value: string | number | boolean, datatype?: string): Literal {
  if (typeof value === 'boolean') datatype ??= xsd.boolean
  if (typeof value === 'number') datatype ??= Number.isInteger(value) ? xsd.integer : xsd.decimal
  return factory.literal(String(value), datatype === undefined ? undefined : namedNode(datatype))
}

export function taggedLiteral(value: string, language: string): Literal {
  return factory.literal(value, language)
}

/** Makes a quad. A string stands for an IRI. */
export function quad(
  subject: Term | string,
  predicate: Term | string,
  object: Term | string,
  graph?: Term | string,
): Quad {
  const name = graph ? toTerm(graph) : undefined
  return factory.quad(
    toTerm(subject) as Quad['subject'],
    toTerm(predicate) as Quad['predicate'],
    toTerm(object) as Quad['object'],
    name as Quad['graph'],
  )
}

function toTerm(term: Term | string): Term {
  return typeof term === 'string' ? namedNode(term) : term
}

export function dataset(quads: Iterable<Quad> = []): DatasetCore {
  return new Dataset([...quads] as ConstructorParameters<typeof Dataset>[0])
}

export function inGraph(quads: Iterable<Quad>, graph: Term | string): Quad[] {
  const name = graph === '' ? factory.defaultGraph() : toTerm(graph)
  return Array.from(quads, (q) => quad(q.subject, q.predicate, q.object, name))
}

/** Returns an equal term that is another object, so that a `WeakMap` can tell the two apart. */
export function copyTerm(term: Term): Term {
  return Object.assign(Object.create(Object.getPrototypeOf(term) as object) as Term, term)
}

export function isValue(term: Term): term is Value {
  return term.termType === 'Literal' || isSubject(term)
}

export function isSubject(term: Term): term is Subject {
  return term.termType === 'NamedNode' || term.termType === 'BlankNode'
}

/** Whether a term is the named node with this IRI. */
export function hasIri(term: Term, iri: string): boolean {
  return term.value === iri && term.termType === 'NamedNode'
}

/** Returns a text that is equal exactly for equal terms. An IRI is its own key. */
export function termKey(term: Term): string {
  switch (term.termType) {
    case 'NamedNode':
      return term.value
    case 'Literal':
      return `"${term.value}"${term.language ? `@${term.language}` : term.datatype.value}`
    default:
      return `_:${term.value}`
  }
}

export function tripleKey({ subject, predicate, object }: Quad): string {
  return `${termKey(subject)} ${predicate.value} ${termKey(object)}`
}

export function distinctTriples(quads: Iterable<Quad>): Quad[] {
  const distinct: Quad[] = []
  // Group by object first. Few triples share one, so most need no long key.
  const byObject = new Map<string, Quad | Set<string>>()
  for (const q of quads) {
    let seen = byObject.get(q.object.value)
    if (seen === undefined) byObject.set(q.object.value, q)
    else {
      if (!(seen instanceof Set)) byObject.set(q.object.value, (seen = new Set([tripleKey(seen)])))
      if (seen.size === seen.add(tripleKey(q)).size) continue
    }
    distinct.push(q)
  }
  return distinct
}

/** The values of one property of one named subject. */
export function objectsOf(quads: readonly Quad[], subject: string, property: string): Term[] {
  const objects: Term[] = []
  for (const q of quads) {
    if (q.predicate.value === property && hasIri(q.subject, subject)) objects.push(q.object)
  }
  return objects
}

/** Applies a function to each term of a quad. Returns the same object if no term changes. */
export function mapTerms(q: Quad, map: (term: Term) => Term): Quad {
  const subject = map(q.subject)
  const predicate = map(q.predicate)
  const object = map(q.object)
  const graph = map(q.graph)
  const same =
    subject === q.subject && predicate === q.predicate && object === q.object && graph === q.graph
  return same ? q : quad(subject, predicate, object, graph)
}

/** Rewrites a term's IRI, or its datatype's. Returns the same object if nothing changes. */
export function mapIri(term: Term, map: (iri: string) => string): Term {
  if (term.termType === 'NamedNode') {
    const iri = map(term.value)
    return iri === term.value ? term : namedNode(iri)
  }
  if (term.termType !== 'Literal') return term
  const datatype = map(term.datatype.value)
  return datatype === term.datatype.value ? term : literal(term.value, datatype)
}

export type MatchArguments = [
  subject?: Term | null,
  predicate?: Term | null,
  object?: Term | null,
  graph?: Term | null,
]

/** Returns the IRIs of a resource's own types. */
export function typesOf({ iri, quads }: { iri: string; quads: readonly Quad[] }): string[] {
  return objectsOf(quads, iri, rdf.type)
    .filter((type) => type.termType === 'NamedNode')
    .map((type) => type.value)
}
