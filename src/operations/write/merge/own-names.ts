// Resolves the names in a body.

import type { EditableGraph } from '../../../rdf/editable-graph.js'
import { resolveLink, withoutFragment } from '../../../rdf/iri.js'
import { namedNode, termKey, type Subject } from '../../../rdf/terms.js'

/** Tells which names in a body mean its resource, and which other nodes it may describe. */
export class OwnNames {
  constructor(
    private readonly base: string,
    readonly iri: string,
    /** Other IRIs and blank nodes by which the body names its resource. */
    private readonly aliases: readonly string[],
    private readonly stored: EditableGraph,
    /**
     * For a resource embedded in a graph: the names of the root, against which the whole graph
     * resolves.
     */
    private readonly outer?: OwnNames,
  ) {}

  /** Resolves a term of the body against the resource and the base. */
  resolve(given: Subject): Subject {
    const term = this.outer?.resolve(given) ?? given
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

  /**
   * Whether a term is inside the resource: a blank node, a fragment, or a subject that its graph
   * already has.
   */
  isInside(term: Subject): boolean {
    const resolved = this.resolve(term)
    const { termType, value } = resolved
    if (termType === 'BlankNode') return true
    return (
      value !== this.iri && (withoutFragment(value) === this.iri || this.stored.describes(resolved))
    )
  }

  #absolute(reference: string): string {
    if (reference.startsWith('../')) return new URL(reference, this.iri).href
    return /^(#|$)/.test(reference) ? this.iri + reference : resolveLink(reference, this.base)
  }
}
