// An ordered, indexed set of triples, for walking descriptions and files.

import type { Quad, Term } from '@rdfjs/types'
import { append } from '../util/collections.js'
import { rdf } from './namespaces.js'
import { hasIri, quad, termKey, tripleKey } from './terms.js'

type TermOrIri = Term | string

const keyOf = (node: TermOrIri): string => (typeof node === 'string' ? node : termKey(node))

export function distinctTerms(terms: Iterable<Term>): Term[] {
  const seen = new Map<string, Term>()
  for (const term of terms) if (!seen.has(termKey(term))) seen.set(termKey(term), term)
  return [...seen.values()]
}

/**
 * A set of triples. Unlike a dataset it keeps their order, which is the order of fields, and the
 * original term objects, which know their place in a file. A string stands for an IRI.
 */
export class Graph {
  readonly quads: Quad[] = []
  readonly #known = new Set<string>()
  readonly #bySubject = new Map<string, Quad[]>()
  readonly #byPredicate = new Map<string, Quad[]>()

  constructor(quads: Iterable<Quad> = []) {
    for (const q of quads) this.add(q.subject, q.predicate, q.object)
  }

  add(subject: TermOrIri, predicate: TermOrIri, object: TermOrIri): void {
    const triple = quad(subject, predicate, object)
    const key = tripleKey(triple)
    if (this.#known.has(key)) return
    this.#known.add(key)
    this.quads.push(triple)
    append(this.#bySubject, keyOf(subject), triple)
    append(this.#byPredicate, keyOf(predicate), triple)
  }

  has(subject: TermOrIri, predicate: string, object: TermOrIri): boolean {
    return this.#known.has(tripleKey(quad(subject, predicate, object)))
  }

  about(subject: TermOrIri): readonly Quad[] {
    return this.#bySubject.get(keyOf(subject)) ?? []
  }

  using(predicate: string): readonly Quad[] {
    return this.#byPredicate.get(predicate) ?? []
  }

  out(subject: TermOrIri, ...predicates: string[]): Term[] {
    const about = this.about(subject)
    return predicates.flatMap((predicate) =>
      about.filter((q) => q.predicate.value === predicate).map((q) => q.object),
    )
  }

  one(subject: TermOrIri, ...predicates: string[]): Term | undefined {
    return this.out(subject, ...predicates)[0]
  }

  subjects(predicate: string, object?: TermOrIri): Term[] {
    const matches = this.using(predicate).filter(
      (q) => object === undefined || termKey(q.object) === keyOf(object),
    )
    return distinctTerms(matches.map((q) => q.subject))
  }

  /** Returns the items of an RDF list, or undefined if `head` is no well-formed list. */
  list(head: Term): Term[] | undefined {
    const items: Term[] = []
    for (let cell: Term | undefined = head; cell; cell = this.one(cell, rdf.rest)) {
      if (hasIri(cell, rdf.nil)) return items
      const item = this.one(cell, rdf.first)
      if (!item || items.length > this.quads.length) return undefined
      items.push(item)
    }
    return undefined
  }

  /** Returns the triples of `subject` and of the blank nodes that it reaches. */
  describe(subject: TermOrIri): Quad[] {
    const found: Quad[] = []
    const reached = new Set([keyOf(subject)])
    for (const key of reached) {
      for (const q of this.about(key)) {
        found.push(q)
        if (q.object.termType === 'BlankNode') reached.add(termKey(q.object))
      }
    }
    return found
  }
}
