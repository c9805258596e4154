// Resolves the names in a body.

import type { Term } from '@rdfjs/types'
import { resolveReference } from '../../../model/addresses.js'
import type { Model } from '../../../model/model.js'
import type { EditableGraph } from '../../../rdf/editable-graph.js'
import { withoutFragment } from '../../../rdf/iri.js'
import { namedNode, termKey, type Subject } from '../../../rdf/terms.js'

/** Tells which names in a body mean its resource, and which other nodes it may describe. */
export class OwnNames {
  /** The fragments of the resource's IRI that are resources of their own, as far as the body names them. */
  separate: ReadonlySet<string> = new Set()

  constructor(
    private readonly model: Model,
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
    const isFragment = withoutFragment(value) === this.iri && !this.separate.has(value)
    return value !== this.iri && (isFragment || this.isStoredInside(resolved))
  }

  /** Whether a term is an IRI that is neither under the base nor a part of the resource's document. */
  isOutsideIri({ termType, value }: Term): boolean {
    return (
      termType === 'NamedNode' &&
      !value.startsWith(this.model.base) &&
      withoutFragment(value) !== withoutFragment(this.iri)
    )
  }

  isStoredInside(resolved: Subject): boolean {
    return this.stored.describes(resolved)
  }

  #absolute(reference: string): string {
    if (reference === '') return this.iri
    if (reference.startsWith('#')) return withoutFragment(this.iri) + reference
    if (reference.startsWith('../') && URL.canParse(reference, this.iri))
      return new URL(reference, this.iri).href
    return resolveReference(this.model, reference)
  }
}
