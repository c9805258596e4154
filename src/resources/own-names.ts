import { forEachNode, iriOf, type Node } from '../formats/node.js'
import { resolveLink, withoutFragment } from '../rdf/iri.js'
import { namedNode, termKey, type Subject } from '../rdf/terms.js'

/** The names in a body: which mean its resource, and which of the others it may describe. */
export class OwnNames {
  readonly #stored = new Set<string | undefined>()

  constructor(
    private readonly base: string,
    readonly iri: string,
    /** Other IRIs and blank nodes by which the body names its resource. */
    private readonly aliases: readonly string[],
    stored: Node | undefined,
  ) {
    if (stored) forEachNode(stored, (node) => this.#stored.add(iriOf(node)))
  }

  /** The term that a body's term stands for. */
  resolve(term: Subject): Subject {
    if (term.termType === 'BlankNode')
      return this.aliases.includes(termKey(term)) ? namedNode(this.iri) : term
    const absolute = this.#absolute(term.value)
    const name = withoutFragment(absolute)
    return namedNode(
      this.aliases.includes(name) ? this.iri + absolute.slice(name.length) : absolute,
    )
  }

  isRoot(term: Subject): boolean {
    return termKey(this.resolve(term)) === this.iri
  }

  /** A blank node, a fragment, or a subject that the resource's graph already holds. */
  isInside(term: Subject): boolean {
    const { termType, value } = this.resolve(term)
    if (termType === 'BlankNode') return true
    return value !== this.iri && (withoutFragment(value) === this.iri || this.#stored.has(value))
  }

  #absolute(reference: string): string {
    if (reference.startsWith('../')) return new URL(reference, this.iri).href
    return /^(#|$)/.test(reference) ? this.iri + reference : resolveLink(reference, this.base)
  }
}
