// Arranges triples as a resource tree.

import type { Quad, Term } from '@rdfjs/types'
import type { Field, Model, Shape } from '../../model/model.js'
import { nestedShapeOf, OPEN_SHAPE } from '../../model/shapes.js'
import {
  makeNode,
  type Entry,
  type Item,
  type Label,
  type NodeReference,
  type ResourceNode,
} from '../../model/tree.js'
import { rdf } from '../../rdf/namespaces.js'
import {
  hasIri,
  isSubject,
  isValue,
  meaningfulLabel,
  namedNode,
  termKey,
  type Subject,
} from '../../rdf/terms.js'
import { labelItems, shownLabel } from './labels.js'

/**
 * The deepest nesting. Deeper nodes are listed beside the root, so that a response can be sent back
 * within the limits.
 */
const MAX_DEPTH = 24

/** Returns the shape of a node with these types, or undefined for that of the types alone. */
type ShapeLookup = (types: readonly string[]) => Shape | undefined

interface Placement {
  readonly node: ResourceNode
  readonly quads: readonly Quad[]
  readonly depth: number
}

/** A place in the tree that holds a link, which its target may replace. */
interface FrameSlot {
  readonly values: Item[]
  readonly field: Field | undefined
  readonly depth: number
}

export interface FrameOptions {
  /** Whether a read hook, `hydra:returns` or `hydra:expects` may keep some values from coming back. */
  readonly isFiltered?: boolean
  /** Whether they are a request's body. */
  readonly isBody?: boolean
}

/**
 * Arranges triples as a tree under `root`. A node goes under a field that declares it, or else its
 * first link.
 */
export function frame(
  quads: Iterable<Quad>,
  root: Subject,
  model: Model,
  shape?: Shape,
  options: FrameOptions = {},
): ResourceNode {
  return new Framing(quads, root, model, options).run(() => shape)
}

/**
 * Arranges a body's triples as a tree. Only anonymous nodes are nested. Any other is listed beside
 * the root, since the triples do not say which resource or field it belongs to.
 */
export function frameBody(quads: Iterable<Quad>, root: Subject, model: Model): ResourceNode {
  return frame(quads, root, model, OPEN_SHAPE, { isBody: true })
}

/**
 * Returns the subject that some triples are about: a preferred one, or else one that nothing links
 * to.
 */
export function findRoot(
  quads: readonly Quad[],
  preferred: readonly string[],
): Subject | undefined {
  const subjects = quads.map((q) => q.subject).filter(isSubject)
  for (const iri of preferred) {
    const match = subjects.find((subject) => hasIri(subject, iri))
    if (match) return match
  }
  const linked = new Set(quads.map((q) => termKey(q.object)))
  return subjects.find((subject) => !linked.has(termKey(subject))) ?? subjects[0]
}

class Framing {
  /** The triples of the subjects that have no place yet. */
  readonly #unplaced = new Map<string, Quad[]>()
  #references: Map<string, number> | undefined
  readonly #queue: Placement[] = []
  /**
   * Links whose targets are placed last, since a later field may declare them as its nested values.
   */
  #deferred: (FrameSlot & { readonly at: number; readonly term: Subject })[] | undefined
  #labels: Map<string, Label> | undefined
  /** The nodes whose lists are labelled once the tree is whole. */
  #toLabel: ResourceNode[] | undefined
  /** Cells that lead to no well-formed list, so that a long chain is walked only once. */
  #broken: Set<string> | undefined
  private readonly isBody: boolean
  private readonly isFiltered: boolean

  constructor(
    private readonly quads: Iterable<Quad>,
    private readonly root: Subject,
    private readonly model: Model,
    { isBody = false, isFiltered = false }: FrameOptions,
  ) {
    this.isBody = isBody
    this.isFiltered = isFiltered
    let subject: Term | undefined
    let own: Quad[] = []
    for (const q of quads) {
      // Skip the lookup while the subject is the same object, as it is for a run of triples from a
      // store.
      if (q.subject !== subject) {
        subject = q.subject
        own = this.#unplaced.get(termKey(subject)) ?? []
        this.#unplaced.set(termKey(subject), own)
      }
      own.push(q)
      if (q.object.termType !== 'BlankNode') continue
      this.#references ??= new Map()
      this.#references.set(q.object.value, (this.#references.get(q.object.value) ?? 0) + 1)
    }
  }

  run(shapeFor: ShapeLookup): ResourceNode {
    const root = this.#grow(this.root, shapeFor)
    if (this.#unplaced.size === 0) return root
    const rest = [...this.#unplaced.values()]
    const linked = new Set(rest.flat().map((q) => termKey(q.object)))
    const subjects = rest.flatMap(([first]) =>
      first && isSubject(first.subject) ? first.subject : [],
    )
    const isTop = (subject: Subject): boolean =>
      !linked.has(termKey(subject)) || (this.isBody && !this.#isAnonymous(subject))
    for (const subject of [...subjects.filter(isTop), ...subjects]) {
      if (this.#unplaced.has(termKey(subject))) root.included.push(this.#grow(subject))
    }
    return root
  }

  #grow(subject: Subject, shapeFor: ShapeLookup = () => undefined): ResourceNode {
    const node = this.#place(subject, shapeFor, 0)
    this.#drain()
    for (const { values, at, term, field, depth } of this.#deferred ?? []) {
      if (this.#unplaced.has(termKey(term))) values[at] = this.#nest(term, field, depth)
      this.#drain()
    }
    this.#deferred = undefined
    for (const { entries } of this.#toLabel?.splice(0) ?? [])
      for (const entry of entries) labelItems(this.model, this.root.value, entry, this.isFiltered)
    return node
  }

  #drain(): void {
    for (const placement of this.#queue) this.#fill(placement)
    this.#queue.length = 0
  }

  #place(subject: Subject, shapeFor: ShapeLookup, depth: number): ResourceNode {
    const key = termKey(subject)
    const quads = this.#unplaced.get(key) ?? []
    this.#unplaced.delete(key)
    const types: string[] = []
    for (const q of quads) if (isType(q)) types.push(q.object.value)
    const references = subject.termType === 'BlankNode' ? this.#references?.get(subject.value) : 2
    const isNamed = (references ?? 0) > (depth > 0 ? 1 : 0) || (this.isBody && depth === 0)
    const node = makeNode(
      isNamed ? this.#label(subject) : undefined,
      types,
      undefined,
      this.isBody ? OPEN_SHAPE : (shapeFor(types) ?? this.model.effectiveType(types).shape),
    )
    node.source = subject
    this.#queue.push({ node, quads, depth })
    return node
  }

  /**
   * Gives a node its entries: the declared fields in the shape's order, and then the other
   * properties.
   */
  #fill({ node, quads, depth }: Placement): void {
    const { positions, fields } = node.shape
    const declared = fields.map((): Entry | undefined => undefined)
    let others: Map<string, Entry> | undefined
    for (const q of quads) {
      if (isType(q)) continue
      const property = q.predicate.value
      const at = positions.get(property)
      const field = at === undefined ? undefined : fields[at]
      let entry = at === undefined ? others?.get(property) : declared[at]
      if (!entry) {
        entry = { property, field, values: [] }
        if (at === undefined) (others ??= new Map()).set(property, entry)
        else declared[at] = entry
      }
      if (q.object.termType === 'Literal') entry.values.push(q.object)
      else this.#add(q.object, { values: entry.values, field, depth: depth + 1 })
    }
    for (const entry of declared)
      if (entry) node.entries.push(entry.field?.ordered ? opened(entry) : entry)
    for (const entry of others?.values() ?? []) node.entries.push(entry)
    if (!this.isBody && this.#references) (this.#toLabel ??= []).push(node)
  }

  #add(term: Term, slot: FrameSlot): void {
    if (!isValue(term)) throw new TypeError(`A ${term.termType} term cannot be represented.`)
    const { values, field, depth } = slot
    if (term.termType === 'Literal') return void values.push(term)
    const isAnonymous = this.#isAnonymous(term)
    // A plain link stays an IRI, though the same triples describe its target.
    const isPlainLink =
      term.termType === 'NamedNode' &&
      field?.isIri &&
      !field.embed &&
      !field.nested &&
      !term.value.includes('#')
    const canNest =
      isAnonymous || (!this.isBody && !isPlainLink && this.#unplaced.has(termKey(term)))
    if (!canNest || depth > MAX_DEPTH)
      values.push(field?.nested && !this.isBody ? this.#reference(term, field) : this.#label(term))
    else if (isAnonymous || field?.nested || field?.embed)
      values.push(this.#nest(term, field, depth))
    else (this.#deferred ??= []).push({ ...slot, term, at: values.push(this.#label(term)) - 1 })
  }

  /**
   * Whether a node has one link to it and needs no name. In a body, a label that we gave out is a
   * name.
   */
  #isAnonymous(term: Subject): boolean {
    if (term.termType !== 'BlankNode' || this.#references?.get(term.value) !== 1) return false
    return !this.isBody || (!term.equals(this.root) && meaningfulLabel(term.value) === undefined)
  }

  #reference(term: Subject, field: Field): NodeReference {
    const id = term.termType === 'NamedNode' ? namedNode(term.value) : this.#label(term)
    const whole = (): ResourceNode =>
      new Framing(this.quads, term, this.model, {}).run((types) => nestedShapeOf(field, types))
    return Object.assign(id, { toNode: () => ({ ...whole(), id, included: [] }) })
  }

  #nest(term: Subject, field: Field | undefined, depth: number): Item {
    const listed = this.#takeList(term)
    if (!listed) return this.#place(term, (types) => nestedShapeOf(field, types), depth)
    const items: Item[] = []
    for (const item of listed) this.#add(item, { values: items, field, depth: depth + 1 })
    return { termType: 'List', items, source: term }
  }

  #takeList(head: Term): Term[] | undefined {
    const [cells, items]: [string[], Term[]] = [[], []]
    for (let cell = head; !hasIri(cell, rdf.nil);) {
      const quads = this.#unplaced.get(termKey(cell))
      const alone = cell.termType === 'BlankNode' && this.#references?.get(cell.value) === 1
      if (!alone || quads?.length !== 2 || this.#broken?.has(termKey(cell)))
        return this.#giveUp(cells)
      const [first, rest] = [rdf.first, rdf.rest].map((p) =>
        quads.find((q) => q.predicate.value === p),
      )
      if (!first || !rest) return this.#giveUp(cells)
      cells.push(termKey(cell))
      items.push(first.object)
      cell = rest.object
    }
    for (const cell of cells) this.#unplaced.delete(cell)
    return items
  }

  #giveUp(cells: readonly string[]): undefined {
    for (const cell of cells) (this.#broken ??= new Set()).add(cell)
  }

  /**
   * Returns the label that a blank node is shown with. It is the same on every read, and differs
   * from those of other resources.
   */
  #label(subject: Subject): Subject {
    if (subject.termType === 'NamedNode' || this.isBody) return subject
    const labels = (this.#labels ??= new Map<string, Label>())
    const resource = this.root.termType === 'NamedNode' ? this.root.value : ''
    const label =
      labels.get(subject.value) ??
      Object.assign(shownLabel(`${resource} ${labels.size}`), { source: subject })
    labels.set(subject.value, label)
    return label
  }
}

/** Returns the entry of an ordered field with its list's items as its values. */
function opened(entry: Entry): Entry {
  const [list] = entry.values.length === 1 ? entry.values : []
  if (list?.termType === 'List') return { ...entry, values: list.items, list: list.source }
  return list?.termType === 'NamedNode' && list.value === rdf.nil
    ? { ...entry, values: [], list }
    : entry
}

function isType({ predicate, object }: Quad): boolean {
  return predicate.value === rdf.type && object.termType === 'NamedNode'
}
