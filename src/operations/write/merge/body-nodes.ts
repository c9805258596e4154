// Keeps track of the nodes that a body describes beside its root.

import type { Term } from '@rdfjs/types'
import type { Model } from '../../../model/model.js'
import type { Item, ResourceNode } from '../../../model/tree.js'
import type { EditableGraph } from '../../../rdf/editable-graph.js'
import { withoutFragment } from '../../../rdf/iri.js'
import { blankNode, termKey, type Subject } from '../../../rdf/terms.js'
import { append } from '../../../util/collections.js'
import type { OwnNames } from './own-names.js'

export type BodyNode = ResourceNode & { readonly id: Subject }

/**
 * The nodes in `@included`, or a graph's other subjects. Each resource that the body writes takes
 * those that are its own, and any that are left over are an error.
 */
export class BodyNodes {
  readonly #all = new Map<string, BodyNode>()
  readonly #untaken = new Map<string, BodyNode>()
  /** The keys of the named nodes, by their IRI without its fragment. */
  readonly #byDocument = new Map<string, string[]>()
  #byLink: Map<string, BodyNode[]> | undefined

  /** Adds nodes, and returns those of them that the body had described before. */
  add(nodes: readonly ResourceNode[], names: OwnNames): BodyNode[] {
    return nodes.flatMap((node) => {
      const named = { ...node, id: node.id ? names.resolve(node.id) : blankNode() }
      const key = termKey(named.id)
      if (this.#untaken.has(key)) return named
      this.#all.set(key, named)
      this.#untaken.set(key, named)
      append(this.#byDocument, withoutFragment(key), key)
      return []
    })
  }

  /** Whether the body describes a node, taken or not. */
  has(term: Term): boolean {
    return this.#all.has(termKey(term))
  }

  peek(term: Term): BodyNode | undefined {
    return this.#untaken.get(termKey(term))
  }

  take(term: Term): BodyNode | undefined {
    const node = this.peek(term)
    this.#untaken.delete(termKey(term))
    return node
  }

  /**
   * Takes the new nodes under an ignored entry, so that they are not refused as belonging to
   * nothing.
   */
  takeUnder(values: readonly Item[], names: OwnNames, stored: EditableGraph): void {
    const queue = [...values]
    for (const item of queue) {
      const id =
        item.termType === 'BlankNode' || item.termType === 'NamedNode'
          ? names.resolve(item)
          : undefined
      const isNew = id && names.isInside(id) && !stored.describes(id)
      const inner = item.termType === 'Node' ? item : isNew && this.take(id)
      if (item.termType === 'List') for (const next of item.items) queue.push(next)
      for (const entry of inner ? inner.entries : [])
        for (const next of entry.values) queue.push(next)
    }
  }

  untaken(): BodyNode[] {
    return [...this.#untaken.values()]
  }

  fragmentsOf(iri: string): BodyNode[] {
    return (this.#byDocument.get(iri) ?? []).flatMap((key) => this.#untaken.get(key) ?? [])
  }

  /**
   * Returns the nodes, taken or not, that link to a target by a property. `names` are the root's.
   */
  linkingTo(target: Term, property: string, names: OwnNames): readonly BodyNode[] {
    if (!this.#byLink) {
      this.#byLink = new Map()
      for (const node of this.#all.values()) {
        for (const entry of node.entries) {
          for (const item of entry.values) {
            if (item.termType === 'NamedNode' || item.termType === 'BlankNode')
              append(this.#byLink, `${entry.property} ${termKey(names.resolve(item))}`, node)
          }
        }
      }
    }
    return this.#byLink.get(`${property} ${termKey(target)}`) ?? []
  }
}

/**
 * Whether a node only states links by inverse properties. That is how the values of an inverse
 * field come back in a graph.
 */
export function isInverseEcho(model: Model, { id, types, entries }: BodyNode): boolean {
  const inverse = inversePropertiesOf(model)
  return (
    id.termType === 'NamedNode' &&
    types.length === 0 &&
    entries.every(
      ({ property, values }) =>
        inverse.has(property) &&
        values.every(({ termType }) => termType === 'NamedNode' || termType === 'BlankNode'),
    )
  )
}

/** Whether a node could be a new child in some embedded inverse field. */
export function linksAsChild(model: Model, { entries }: ResourceNode): boolean {
  return entries.some(({ property }) => inversePropertiesOf(model).has(property))
}

const inverseProperties = new WeakMap<Model, Set<string>>()

function inversePropertiesOf(model: Model): ReadonlySet<string> {
  const known =
    inverseProperties.get(model) ??
    new Set(
      [...model.classes.values()].flatMap(({ shape }) =>
        shape.fields.flatMap((field) =>
          field.inverse && !field.subcollection ? field.property : [],
        ),
      ),
    )
  inverseProperties.set(model, known)
  return known
}
