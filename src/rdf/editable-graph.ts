// The triples of one resource, in a form that a write can change in place.

import type { Quad, Term } from '@rdfjs/types'
import { append, groupBy } from '../util/collections.js'
import { distinctTerms } from './graph.js'
import { rdf } from './namespaces.js'
import { blankNode, hasIri, isSubject, namedNode, quad, termKey } from './terms.js'

type PropertyValues = Map<string, readonly Term[]>

const NO_PROPERTIES: PropertyValues = new Map()

/** The triples of one resource by subject and property, in their stored order. */
export class EditableGraph {
  readonly #nodes = new Map<
    string,
    { readonly subject: Term; readonly properties: PropertyValues }
  >()

  constructor(quads: Iterable<Quad> = []) {
    for (const { subject, predicate, object } of quads)
      append(this.#propertiesFor(subject) as Map<string, Term[]>, predicate.value, object)
  }

  /**
   * Returns a copy that shares its lists of values, so that `===` tells that a list is untouched.
   */
  clone(): EditableGraph {
    const copy = new EditableGraph()
    for (const [key, { subject, properties }] of this.#nodes)
      copy.#nodes.set(key, { subject, properties: new Map(properties) })
    return copy
  }

  subjects(): Term[] {
    return Array.from(this.#nodes.values(), ({ subject }) => subject)
  }

  /** Whether a term is the subject of any triple. */
  describes(term: Term): boolean {
    return term.termType !== 'Literal' && this.#nodes.has(termKey(term))
  }

  propertiesOf(node: Term): ReadonlyMap<string, readonly Term[]> {
    return this.#nodes.get(termKey(node))?.properties ?? NO_PROPERTIES
  }

  values(node: Term, property: string): readonly Term[] {
    return this.propertiesOf(node).get(property) ?? []
  }

  typesOf(node: Term): string[] {
    return this.values(node, rdf.type).flatMap((type) =>
      type.termType === 'NamedNode' ? type.value : [],
    )
  }

  set(node: Term, property: string, values: readonly Term[]): void {
    const properties = this.#propertiesFor(node)
    if (values.length === 0) properties.delete(property)
    else properties.set(property, values.length > 1 ? distinctTerms(values) : values)
    if (properties.size === 0) this.remove(node)
  }

  remove(node: Term): void {
    this.#nodes.delete(termKey(node))
  }

  /** Whether a term is an RDF list, which may be empty. */
  isList(term: Term): boolean {
    return hasIri(term, rdf.nil) || this.values(term, rdf.first).length > 0
  }

  /** Gives a property one list of some items, or no value if there are none. */
  setList(node: Term, property: string, items: readonly Term[]): void {
    this.set(node, property, items.length > 0 ? [this.addList(items)] : [])
  }

  /** Removes the cells of some lists, as far as nothing else links to them. */
  removeLists(heads: readonly Term[]): void {
    const links = groupBy(heads.length > 0 ? this.toQuads() : [], ({ object }) => termKey(object))
    const isLoose = (cell: Term): boolean =>
      cell.termType === 'BlankNode' &&
      this.isList(cell) &&
      !links.get(termKey(cell))?.some(({ subject }) => this.describes(subject))
    for (let cell of heads) {
      while (isLoose(cell)) {
        const [next = cell] = this.values(cell, rdf.rest)
        this.remove(cell)
        cell = next
      }
    }
  }

  /** Adds an RDF list, and returns its head. */
  addList(items: readonly Term[]): Term {
    return items.reduceRight<Term>((rest, first) => {
      const cell = blankNode()
      this.set(cell, rdf.first, [first])
      this.set(cell, rdf.rest, [rest])
      return cell
    }, namedNode(rdf.nil))
  }

  /**
   * Returns the nodes among some values. An RDF list is opened: its cells go to `cells`, and its
   * members to `items`.
   */
  unfold(values: readonly Term[]): { cells: Term[]; items: Term[] } {
    const [cells, items]: [Term[], Term[]] = [[], []]
    const seen = new Set<string>()
    const queue = values.filter(isSubject) as Term[]
    for (const node of queue) {
      const firsts = this.values(node, rdf.first)
      if (firsts.length === 0) items.push(node)
      else if (seen.size < seen.add(termKey(node)).size) {
        cells.push(node)
        for (const next of [...firsts, ...this.values(node, rdf.rest)])
          if (isSubject(next)) queue.push(next)
      }
    }
    return { cells, items }
  }

  /** Returns some values with each RDF list replaced by its items, in order. */
  items(values: readonly Term[]): Term[] {
    const items: Term[] = []
    const seen = new Set<string>()
    const isCell = (term: Term): boolean => this.values(term, rdf.first).length > 0
    for (const value of values) {
      if (!this.isList(value)) items.push(value)
      for (
        let cell: Term | undefined = value;
        cell && isCell(cell) && seen.size < seen.add(termKey(cell)).size;
        [cell] = this.values(cell, rdf.rest)
      )
        items.push(...this.values(cell, rdf.first))
    }
    return items
  }

  toQuads(): Quad[] {
    const quads: Quad[] = []
    for (const { subject, properties } of this.#nodes.values()) {
      for (const [property, values] of properties) {
        const predicate = namedNode(property)
        for (const value of values) quads.push(quad(subject, predicate, value))
      }
    }
    return quads
  }

  #propertiesFor(subject: Term): PropertyValues {
    const known = this.#nodes.get(termKey(subject))
    if (known) return known.properties
    const properties: PropertyValues = new Map()
    this.#nodes.set(termKey(subject), { subject, properties })
    return properties
  }
}

/** Whether two lists hold the same terms, in any order. */
export function sameTerms(one: readonly Term[], other: readonly Term[]): boolean {
  if (one === other) return true
  if (one.length === 0 || other.length === 0) return one.length === other.length
  const keys = new Set(one.map(termKey))
  const others = new Set(other.map(termKey))
  return keys.size === others.size && [...others].every((key) => keys.has(key))
}
