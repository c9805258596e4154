// The keys and values that the embedded store keeps in LevelDB.

import type { NamedNode, Quad, Term } from '@rdfjs/types'
import { rdf, xsd } from '../../rdf/namespaces.js'
import { blankNode, factory, hasIri, namedNode } from '../../rdf/terms.js'

/**
 * The version of what is written beside quadstore's SPOG, POSG and OSPG keys. Any change needs a
 * new version and a migration, except a new kind of key that may be absent.
 */
export const FORMAT_VERSION = 1

export const keys = {
  version: 'm\0version',
  /** The `IriForm`. It is set by the first commit, so it also tells that there has been one. */
  iriForm: 'm\0iris',
  /** Has no value. The note names a property that a description has hidden or guarded. */
  protected: (note: string): string => `h\0${note}`,
  /** Holds `[revision, triples]`. */
  record: (iri: string): string => `r\0${iri}`,
  /** Has no value. It records that a resource has been stored whose IRI is this one with a fragment. */
  document: (iri: string): string => `d\0${iri}`,
  /** Holds the resource's triples with that property. */
  triples: (property: string, iri: string): string => `p\0${property}\0${iri}`,
  /** Has no value. It records that the resource `iri` links to `target`. */
  link: (target: string, property: string, iri: string): string =>
    `l\0${target}\0${property}\0${iri}`,
}

/** In a relative store, `RELATIVE` stands where the base was. */
export type IriForm = 'relative' | 'absolute'
export const RELATIVE = '~/'

/** The resource itself is 0, and a blank node starts with `_:`. */
type StoredTerm = 0 | string
/** A literal has a fourth part: '' for a string, `@` and a language, or its datatype. */
type Triple = [StoredTerm, string, StoredTerm] | [StoredTerm, string, string, string]

export interface StoredRecord {
  readonly revision: string
  readonly quads: readonly Quad[]
}

type Restore = (stored: string) => string
const asStored: Restore = (stored) => stored

export function encodeRecord(iri: string, { revision, quads }: StoredRecord): string {
  return JSON.stringify([revision, quads.map((q) => toTriple(iri, q))])
}

export function decodeRecord(iri: string, text: string, restore = asStored): StoredRecord {
  const [revision, triples] = JSON.parse(text) as [string, Triple[]]
  return { revision, quads: toQuads(iri, triples, restore) }
}

/** Inside a JSON string the quotes would be escaped, so this matches only a resource's own types. */
const TYPE_TRIPLE = RegExp(
  `\\[0,"${rdf.type.replaceAll('.', '\\.')}",(0|"(?:[^"\\\\]|\\\\.)*")\\]`,
  'g',
)

/** Returns a record's revision and its `rdf:type` triples, without decoding the rest. */
export function decodeTypes(iri: string, text: string, restore = asStored): StoredRecord {
  const triples = (text.match(TYPE_TRIPLE) ?? []).map((one) => JSON.parse(one) as Triple)
  // Parsing makes a copy. A slice would keep the whole record in memory.
  const revision = JSON.parse(text.slice(1, text.indexOf('"', 2) + 1)) as string
  return { revision, quads: toQuads(iri, triples, restore) }
}

export function decodeTriples(iri: string, text: string): Quad[] {
  return toQuads(iri, JSON.parse(text) as Triple[], asStored)
}

/** The keys and values that index one resource. */
export function indexEntries(iri: string, quads: readonly Quad[]): Map<string, string> {
  const entries = new Map<string, string>()
  const byProperty = new Map<string, Triple[]>()
  for (const q of quads) {
    const property = q.predicate.value
    const triples = byProperty.get(property) ?? []
    triples.push(toTriple(iri, q))
    byProperty.set(property, triples)
    if (q.object.termType === 'NamedNode' && hasIri(q.subject, iri)) {
      entries.set(keys.link(q.object.value, property, iri), '')
    }
  }
  for (const [property, triples] of byProperty) {
    entries.set(keys.triples(property, iri), JSON.stringify(triples))
  }
  return entries
}

function toTriple(iri: string, { subject, predicate, object }: Quad): Triple {
  const node = (term: Term): StoredTerm =>
    term.termType === 'BlankNode' ? `_:${term.value}` : term.value === iri ? 0 : term.value
  if (object.termType !== 'Literal') return [node(subject), predicate.value, node(object)]
  const { value, language, datatype } = object
  const kind = language ? `@${language}` : datatype.value === xsd.string ? '' : datatype.value
  return [node(subject), predicate.value, value, kind]
}

const vocabulary = new Map<string, NamedNode>()

/** Returns a shared term for a property or a datatype, since these recur in every record. */
function vocabularyTerm(iri: string): NamedNode {
  let term = vocabulary.get(iri)
  if (term) return term
  if (vocabulary.size > 5000) vocabulary.clear()
  term = namedNode(iri)
  if (iri.length < 500) vocabulary.set(iri, term)
  return term
}

function toQuads(iri: string, triples: Triple[], restore: Restore): Quad[] {
  const self = namedNode(iri)
  const graph = iri === '' ? factory.defaultGraph() : self
  const node = (stored: StoredTerm): Quad['subject'] => {
    if (stored === 0) return self
    return stored.startsWith('_:') ? blankNode(stored.slice(2)) : namedNode(restore(stored))
  }
  const literal = (value: string, kind: string): Quad['object'] => {
    if (kind === '') return factory.literal(value)
    return factory.literal(value, kind[0] === '@' ? kind.slice(1) : vocabularyTerm(restore(kind)))
  }
  return triples.map((triple) => {
    const object = triple.length === 4 ? literal(triple[2], triple[3]) : node(triple[2])
    return factory.quad(node(triple[0]), vocabularyTerm(restore(triple[1])), object, graph)
  })
}
