// One resource's triples before and after a write, and what differs between them.

import type { NamedNode, Quad, Term } from '@rdfjs/types'
import { hiddenNodes, ShapeMap } from '../../../access/shape-map.js'
import type { FieldRights } from '../../../access/permissions.js'
import { isResourceLink } from '../../../model/fields.js'
import type { Field, Model, EffectiveType } from '../../../model/model.js'
import { digestTriples } from '../../../rdf/digest.js'
import { EditableGraph, sameTerms } from '../../../rdf/editable-graph.js'
import { withoutFragment } from '../../../rdf/iri.js'
import { rdf } from '../../../rdf/namespaces.js'
import { namedNode, termKey } from '../../../rdf/terms.js'
import { pause } from '../../../util/pacing.js'

/** One resource before and after a write. `graph` starts as a copy of the stored triples. */
export class Edit {
  readonly root: NamedNode
  readonly before: ShapeMap
  graph: EditableGraph
  /** Whether some values were put in another order, which no triple tells but some stores keep. */
  isReordered = false

  constructor(
    readonly model: Model,
    iri: string,
    readonly effectiveType: EffectiveType,
    stored: readonly Quad[],
  ) {
    this.root = namedNode(iri)
    this.before = new ShapeMap(model, new EditableGraph(stored), this.root, effectiveType)
    this.graph = this.before.graph.clone()
  }

  /** Returns the shape map of the graph as it is now. */
  shapeMap(): ShapeMap {
    return new ShapeMap(this.model, this.graph, this.root, this.effectiveType)
  }

  /** Points the links to provisional IRIs at the final ones. */
  rename(renamed: ReadonlyMap<string, string>): void {
    for (const node of this.graph.subjects()) {
      for (const [property, values] of this.graph.propertiesOf(node)) {
        const moved = values.map((term) => renameTerm(term, renamed))
        if (moved.some((term, at) => term !== values[at])) this.graph.set(node, property, moved)
      }
    }
  }

  changedProperties(node: Term): string[] {
    const [old, now] = [this.before.graph.propertiesOf(node), this.graph.propertiesOf(node)]
    return [...new Set([...old.keys(), ...now.keys()])].filter(
      (property) => !sameTerms(old.get(property) ?? [], now.get(property) ?? []),
    )
  }

  /** The nodes that were added, changed or removed. */
  changedNodes(): Term[] {
    const removed = this.before.graph.subjects().filter((node) => !this.graph.describes(node))
    return this.graph
      .subjects()
      .filter((node) => this.changedProperties(node).length > 0)
      .concat(removed)
  }

  /** Whether the graph is the stored one, perhaps with other labels on its blank nodes. */
  isUnchanged(): boolean {
    const changed = this.changedNodes()
    if (!changed.some(({ termType }) => termType === 'BlankNode')) return changed.length === 0
    const [old, now] = [this.before.graph.toQuads(), this.graph.toQuads()]
    return old.length === now.length && digestTriples(old) === digestTriples(now)
  }

  /** The fields that pass a test and whose values differ, at any depth. */
  changedFields(after: ShapeMap, test: (field: Field) => boolean): Set<Field> {
    const { before } = this
    const fields = new Set<Field>()
    const changed = this.changedNodes()
    for (const node of changed) {
      for (const property of this.changedProperties(node))
        for (const shapeMap of [before, after])
          for (const field of shapeMap.has(node) ? shapeMap.fieldsOf(node, property) : [])
            if (test(field)) fields.add(field)
    }
    const inner = changed.filter((node) => !node.equals(this.root)).map(termKey)
    for (const shapeMap of inner.length > 0 ? [before, after] : []) {
      const shapes = new Set(shapeMap.nodes.flatMap((node) => shapeMap.shapesOf(node)))
      for (const field of [...shapes].flatMap((shape) => shape.fields).filter(test)) {
        if (fields.has(field) || isResourceLink(field)) continue
        const below = shapeMap.below((own) => own.includes(field))
        if (inner.some((key) => below.has(key))) fields.add(field)
      }
    }
    return fields
  }

  /**
   * Removes the nodes that the resource no longer holds. A nested value goes with the field that
   * held it, though another field may still link to it. Nodes that stood on their own stay.
   */
  async collectGarbage(
    described: ReadonlySet<string>,
    loose: readonly Term[],
    rights: FieldRights,
  ): Promise<void> {
    const { before, graph, root } = this
    if (graph.subjects().every((node) => node.equals(root))) return
    await pause()
    const after = this.shapeMap()
    await pause()
    const [hidden, stillHidden] = [hiddenNodes(before, rights), hiddenNodes(after, rights)]
    for (const node of before.graph.subjects()) {
      const key = termKey(node)
      const isReleased = before.holders.has(key) && !after.holders.has(key) && !described.has(key)
      if (isReleased || (hidden.has(key) && !stillHidden.has(key) && !after.holders.has(key)))
        graph.remove(node)
    }
    await pause()
    const linked = new Set(graph.toQuads().map(({ object }) => termKey(object)))
    // Keep a new named node that a declared link leads to, though it is no part of another node.
    const named = graph
      .subjects()
      .filter(
        (node) =>
          node.termType === 'NamedNode' && described.has(termKey(node)) && linked.has(node.value),
      )
    const linkedBefore = new Set(before.graph.toQuads().map(({ object }) => termKey(object)))
    // The type that was stated for a code goes with the last link to it.
    const isUnusedCode = (node: Term): boolean =>
      node.termType === 'NamedNode' &&
      withoutFragment(node.value) !== root.value &&
      linkedBefore.has(node.value) &&
      !linked.has(node.value) &&
      [...graph.propertiesOf(node).keys()].join() === rdf.type
    const kept = after.partsOf([
      root,
      ...this.#standalone().filter((node) => !isUnusedCode(node)),
      ...loose.filter((node) => node.termType === 'NamedNode'),
      ...named,
    ])
    for (const node of graph.subjects()) if (!kept.has(termKey(node))) graph.remove(node)
  }

  /**
   * Returns the stored nodes that stand alone: those that are no part of the root, nor of each
   * other.
   */
  #standalone(): Term[] {
    const { before, root } = this
    const parts = before.partsOf([root])
    const others = before.graph.subjects().filter((node) => !parts.has(termKey(node)))
    const linked = new Set(
      others
        .flatMap((node) => [...before.graph.propertiesOf(node).values()].flat())
        .flatMap((term) => (term.termType === 'BlankNode' ? termKey(term) : [])),
    )
    const tops = others.filter((node) => !linked.has(termKey(node)))
    // Blank nodes in a cycle have no top, so add all that no top reaches.
    const reached = before.partsOf(tops)
    return tops.concat(others.filter((node) => !reached.has(termKey(node))))
  }
}

/** Rewrites an IRI whose resource has been renamed, keeping its fragment. */
export function renameTerm(term: Term, renamed: ReadonlyMap<string, string>): Term {
  if (term.termType !== 'NamedNode') return term
  const from = withoutFragment(term.value)
  const to = renamed.get(from)
  return to === undefined ? term : namedNode(to + term.value.slice(from.length))
}
