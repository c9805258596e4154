// Works out which shapes apply to each node of a resource, and from that which triples are hidden.

import type { NamedNode, Quad, Term } from '@rdfjs/types'
import { toWithheldField } from '../description/retired.js'
import { fallbackFields, isResourceLink, withheldField } from '../model/fields.js'
import type { Field, Model, EffectiveType, Shape } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import { OPEN_SHAPE, shapesOfValue } from '../model/shapes.js'
import { EditableGraph } from '../rdf/editable-graph.js'
import { rdf } from '../rdf/namespaces.js'
import { hasIri, namedNode, termKey } from '../rdf/terms.js'
import type { FieldRights } from './permissions.js'

/** Tests the fields that govern one property of one node. An undeclared property has none. */
type FieldTest = (fields: readonly Field[], node: Term, property: string) => boolean

type LinkTest = (fields: readonly Field[], target: Term, property: string) => boolean

/** Hides the stored properties that a shape with `sh:closed` does not allow. */
const UNDECLARED = withheldField('', {})

const isClosedTo = ({ closedBut }: Shape, property: string): boolean =>
  closedBut?.has(property) === false

export const isPlainLink = (fields: readonly Field[]): boolean =>
  fields.some(({ declarations }) => declarations.length > 0) && fields.every(isResourceLink)

/**
 * Maps each node of a resource to its shapes. A node has the shape of every field that links to it
 * and of its own classes, so what it hides does not depend on the path by which it is reached.
 */
export class ShapeMap {
  /** The nodes that a nested field holds, each with the first such field and that field's node. */
  readonly holders = new Map<string, { readonly node: Term; readonly field: Field }>()
  readonly #shapes = new Map<string, Shape[]>()
  readonly #nodes: Term[] = []
  #retiredByPath: ReadonlyMap<string, Field> | undefined

  constructor(
    private readonly model: Model,
    readonly graph: EditableGraph,
    readonly root: NamedNode,
    private readonly effectiveType: EffectiveType,
  ) {
    this.#assign(root, effectiveType.shape)
    for (const node of graph.subjects().filter((one) => !one.equals(root))) {
      const isTyped = graph.propertiesOf(node).has(rdf.type)
      for (const shape of isTyped ? shapesOfValue(model, graph.typesOf(node)) : [OPEN_SHAPE])
        this.#assign(node, shape)
    }
  }

  /** Every node that has a shape or a triple, the root first. */
  get nodes(): readonly Term[] {
    return this.#nodes
  }

  has(node: Term): boolean {
    return this.#shapes.has(termKey(node))
  }

  shapesOf(node: Term): readonly Shape[] {
    return this.#shapes.get(termKey(node)) ?? []
  }

  /**
   * Returns the fields that declare a property on a node or, if none does, those that hide it
   * elsewhere in the resource. A node with a class of resources has that class's guard too.
   */
  fieldsOf(node: Term, property: string): readonly Field[] {
    const fields = this.#ownFieldsOf(node, property)
    const { valueGuards } = this.model
    if (valueGuards.size === 0 || node.equals(this.root)) return fields
    return fields.concat(this.graph.typesOf(node).flatMap((type) => valueGuards.get(type) ?? []))
  }

  #ownFieldsOf(node: Term, property: string): readonly Field[] {
    const declared = this.shapesOf(node).flatMap((shape) => shape.byProperty.get(property) ?? [])
    if (!this.model.hidesFields) return declared
    if (declared.length > 0) return declared.concat(this.#retiredOn(node, property))
    const isTyped = this.graph.propertiesOf(node).has(rdf.type)
    const own = isTyped ? this.model.effectiveType(this.graph.typesOf(node)) : this.effectiveType
    const fallbacks = [...new Set([this.effectiveType, own])].flatMap(
      (effectiveType) => fallbackFields(this.model, effectiveType).get(property) ?? [],
    )
    const isClosed = this.shapesOf(node).some((shape) => isClosedTo(shape, property))
    return isClosed ? [...fallbacks, UNDECLARED] : fallbacks
  }

  /**
   * Returns the dotted JSON keys from the root to a node. It is empty for a node that no nested
   * field holds.
   */
  pathOf(node: Term): string {
    const keys: string[] = []
    const seen = new Set<unknown>()
    for (let at = this.holders.get(termKey(node)); at && !seen.has(at);) {
      seen.add(at)
      keys.push(at.field.key)
      at = this.holders.get(termKey(at.node))
    }
    return keys.reverse().join('.')
  }

  /** Returns the term keys of the nodes, at any depth, under the properties that pass a test. */
  below(test: FieldTest): Set<string> {
    // Do not enter a node through a plain link if a nested field holds it.
    const enters = (fields: readonly Field[], target: Term): boolean =>
      fields.some(({ nested }) => nested) || !this.holders.has(termKey(target))
    const starts = this.#nodes.flatMap((node) =>
      this.#targets(
        node,
        (fields, target, property) => test(fields, node, property) && enters(fields, target),
      ),
    )
    return this.#reach(starts, enters)
  }

  /**
   * Returns the term keys of some nodes and of all that they reach, except through declared links
   * to other resources.
   */
  partsOf(starts: readonly Term[]): Set<string> {
    const { cells, items } = this.graph.unfold(starts)
    return this.#reach(
      cells.concat(items),
      (fields, target) => target.termType === 'BlankNode' || !isPlainLink(fields),
    )
  }

  /** Returns the fields that once hid a property of a nested value, whatever declares it now. */
  #retiredOn(node: Term, property: string): Field[] {
    if (this.model.retired.length === 0 || node.equals(this.root)) return []
    const types = this.graph.typesOf(node)
    const byType = this.model.withheld.flatMap(({ field, type }) =>
      field.property === property && type && types.includes(type) ? field : [],
    )
    this.#retiredByPath ??= this.#findRetiredByPath()
    return byType.concat(this.#retiredByPath.get(`${termKey(node)} ${property}`) ?? [])
  }

  /** Returns the fields that were hidden under a path which no field follows any more, by node and property. */
  #findRetiredByPath(): Map<string, Field> {
    const { graph } = this
    const found = new Map<string, Field>()
    for (const note of this.model.retired.filter(({ above }) => above.length > 0)) {
      let nodes = this.#nodes.filter((node) => graph.typesOf(node).includes(note.type))
      for (const step of note.above)
        nodes = nodes.flatMap((node) => graph.unfold(graph.values(node, step)).items)
      for (const node of nodes)
        found.set(`${termKey(node)} ${note.property}`, toWithheldField(note))
    }
    return found
  }

  #reach(starts: readonly Term[], enters: LinkTest): Set<string> {
    const reached = new Set<string>()
    const queue = [...starts]
    for (const node of queue) {
      if (reached.size === reached.add(termKey(node)).size) continue
      for (const target of this.#targets(node, enters)) queue.push(target)
    }
    return reached
  }

  /**
   * Returns the inner nodes that a node links to. A link to a list counts as one to its cells and
   * its items.
   */
  #targets(node: Term, wanted: LinkTest): Term[] {
    const targets: Term[] = []
    const isCell = this.graph.values(node, rdf.first).length > 0
    for (const [property, values] of this.graph.propertiesOf(node)) {
      if (isCell && (property === rdf.first || property === rdf.rest)) continue
      if (!values.some((value) => this.#isInner(value))) continue
      const fields = this.fieldsOf(node, property)
      const { cells, items } = this.graph.unfold(values)
      for (const target of cells.concat(items))
        if (this.#isInner(target) && wanted(fields, target, property)) targets.push(target)
    }
    return targets
  }

  #isInner(term: Term): boolean {
    return term.termType === 'BlankNode' || (this.graph.describes(term) && !term.equals(this.root))
  }

  #assign(start: Term, startShape: Shape): void {
    const queue: [Term, Shape][] = [[start, startShape]]
    for (const [node, shape] of queue) {
      const shapes = this.#shapes.get(termKey(node)) ?? []
      if (!this.#shapes.has(termKey(node))) this.#nodes.push(node)
      this.#shapes.set(termKey(node), shapes)
      if (shape.fields.length === 0 || shapes.includes(shape)) continue
      shapes.push(shape)
      for (const field of shape.byProperty.values()) {
        const inner = field.nested ?? this.model.classes.get(field.range ?? '')?.shape
        for (const item of inner
          ? this.graph.unfold(this.graph.values(node, field.property)).items
          : []) {
          if (!inner || !this.#isInner(item)) continue
          if (field.nested && !this.holders.has(termKey(item)))
            this.holders.set(termKey(item), { node, field })
          queue.push([item, inner])
        }
      }
    }
  }
}

/** Returns the term keys of the nodes under a field that the agent may not see. */
export function hiddenNodes(shapeMap: ShapeMap, { sees }: FieldRights): Set<string> {
  return shapeMap.below((fields) => !fields.every(sees))
}

/**
 * Returns the triples of a resource that the agent may see. If code has added some to the `stored` ones,
 * a closed shape does not hide its additions.
 */
export function visibleQuads(
  model: Model,
  { iri, effectiveType, quads }: Pick<Resource, 'iri' | 'effectiveType' | 'quads'>,
  rights: FieldRights,
  stored = quads,
): readonly Quad[] {
  if (!model.hidesFields && model.valueGuards.size === 0) return quads
  const isAdded = (property: string): boolean =>
    stored !== quads && !stored.some(({ predicate }) => predicate.value === property)
  if (quads.every(({ subject }) => hasIri(subject, iri))) {
    if (!model.hidesFields) return quads
    const fallbacks = fallbackFields(model, effectiveType)
    return quads.filter(({ predicate: { value: property } }) => {
      const field = effectiveType.shape.byProperty.get(property)
      if (!field && isClosedTo(effectiveType.shape, property) && !isAdded(property))
        return rights.sees(UNDECLARED)
      return field ? rights.sees(field) : (fallbacks.get(property)?.every(rights.sees) ?? true)
    })
  }
  const shapeMap = new ShapeMap(model, new EditableGraph(quads), namedNode(iri), effectiveType)
  const hidden = hiddenNodes(shapeMap, rights)
  return quads.filter(
    ({ subject, predicate }) =>
      !hidden.has(termKey(subject)) &&
      shapeMap
        .fieldsOf(subject, predicate.value)
        .every((field) => rights.sees(field) || (field === UNDECLARED && isAdded(predicate.value))),
  )
}
