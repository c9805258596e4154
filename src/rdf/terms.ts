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

/** rdf-ext's terms and datasets, without its parsers and its fetch, which take 0.3 s to load. */
const terms = new Factory()
terms.init()
export const factory: DataFactory & DatasetCoreFactory = Object.assign(terms as DataFactory, {
  dataset,
})

export function namedNode(iri: string): NamedNode {
  return factory.namedNode(iri)
}

const labelPrefix = `n${randomBytes(6).toString('hex')}_`
let labelsIssued = 0

/** With no label, a node that no other process or run has used: stored labels outlive both. */
export function blankNode(label: string = labelPrefix + (labelsIssued++).toString(36)): BlankNode {
  return factory.blankNode(label)
}

/**
 * The part of a body's blank node label that means something: a label that a response showed, or
 * one that starts with `new`, which says that a nested value is no edit of a stored one. Parsers add prefixes.
 */
export function meaningfulLabel(label: string): string | undefined {
  return /(?<![a-z\d])(bt[\da-f]{14}|new\d*)$/.exec(label)?.[0]
}

/** Gives each label of one document a fresh node of its own. */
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

/** Strings stand for IRIs. */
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

export function isValue(term: Term): term is Value {
  return term.termType === 'Literal' || isSubject(term)
}

export function isSubject(term: Term): term is Subject {
  return term.termType === 'NamedNode' || term.termType === 'BlankNode'
}

export function hasIri(term: Term, iri: string): boolean {
  return term.value === iri && term.termType === 'NamedNode'
}

/** Equal exactly for equal terms. An IRI is its own key. */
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
  // Few triples share an object, and this spares building a long key for each.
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

/** The same quad where no term changes. */
export function mapTerms(q: Quad, map: (term: Term) => Term): Quad {
  const subject = map(q.subject)
  const predicate = map(q.predicate)
  const object = map(q.object)
  const graph = map(q.graph)
  const same =
    subject === q.subject && predicate === q.predicate && object === q.object && graph === q.graph
  return same ? q : quad(subject, predicate, object, graph)
}

/** The term with its IRI, or its datatype's, rewritten. The same object where nothing changes. */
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

export function typesOf({ iri, quads }: { iri: string; quads: readonly Quad[] }): string[] {
  return objectsOf(quads, iri, rdf.type)
    .filter((type) => type.termType === 'NamedNode')
    .map((type) => type.value)
}
