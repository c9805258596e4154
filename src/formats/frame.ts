import type { Quad, Term } from '@rdfjs/types'
import type { Field, Model, Shape } from '../description/model.js'
import { digest } from '../rdf/digest.js'
import { rdf } from '../rdf/namespaces.js'
import { blankNode, isIri, isSubject, isValue, termKey, type Subject } from '../rdf/terms.js'
import { makeNode, type Entry, type Item, type Node } from './node.js'

/** Deeper nodes are listed beside the root, so that what we send can be sent back. */
const DEEPEST = 24

interface Placement {
  readonly node: Node
  readonly quads: readonly Quad[]
  readonly depth: number
}

/** Arranges triples as a tree under `root`, each node at the shallowest place that links it. */
export function frame(quads: Iterable<Quad>, root: Subject, model: Model, shape?: Shape): Node {
  return new Framing(quads, root, model).run(shape)
}

/** The node that some triples are about: a preferred one, or else one that nothing links. */
export function findRoot(
  quads: readonly Quad[],
  preferred: readonly string[],
): Subject | undefined {
  const subjects = quads.map((q) => q.subject).filter(isSubject)
  for (const iri of preferred) {
    const match = subjects.find((subject) => isIri(subject, iri))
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
  #labels: Map<string, Subject> | undefined
  /** Cells that lead to no well-formed list, so that a long chain is walked only once. */
  #broken: Set<string> | undefined

  constructor(
    quads: Iterable<Quad>,
    private readonly root: Subject,
    private readonly model: Model,
  ) {
    let subject: Term | undefined
    let own: Quad[] = []
    for (const q of quads) {
      // A store gives a run of triples the very same subject.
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

  run(shape: Shape | undefined): Node {
    const root = this.#grow(this.root, shape)
    if (this.#unplaced.size === 0) return root
    const rest = [...this.#unplaced.values()]
    const linked = new Set(rest.flat().map((q) => termKey(q.object)))
    const subjects = rest.flatMap(([first]) =>
      first && isSubject(first.subject) ? first.subject : [],
    )
    for (const subject of [...subjects.filter((s) => !linked.has(termKey(s))), ...subjects]) {
      if (this.#unplaced.has(termKey(subject))) root.included.push(this.#grow(subject, undefined))
    }
    return root
  }

  #grow(subject: Subject, shape: Shape | undefined): Node {
    const node = this.#place(subject, shape, 0)
    for (const placement of this.#queue) this.#fill(placement)
    this.#queue.length = 0
    return node
  }

  #place(subject: Subject, shape: Shape | undefined, depth: number): Node {
    const key = termKey(subject)
    const quads = this.#unplaced.get(key) ?? []
    this.#unplaced.delete(key)
    const types: string[] = []
    for (const q of quads) if (isType(q)) types.push(q.object.value)
    const references = subject.termType === 'BlankNode' ? this.#references?.get(subject.value) : 2
    const id = (references ?? 0) > (depth > 0 ? 1 : 0) ? this.#label(subject) : undefined
    const node = makeNode(id, types, undefined, shape ?? this.model.profile(types).shape)
    this.#queue.push({ node, quads, depth })
    return node
  }

  /** Declared fields come first, in the shape's order. */
  #fill({ node, quads, depth }: Placement): void {
    const { positions, fields } = node.shape
    const declared = fields.map((): Entry | undefined => undefined)
    let others: Map<string, Entry> | undefined
    for (const q of quads) {
      if (isType(q)) continue
      const property = q.predicate.value
      const at = positions.get(property)
      const field = at === undefined ? undefined : fields[at]
      const item =
        q.object.termType === 'Literal' ? q.object : this.#item(q.object, field, depth + 1)
      const entry = at === undefined ? others?.get(property) : declared[at]
      if (entry) entry.values.push(item)
      else if (at === undefined)
        (others ??= new Map()).set(property, { property, field, values: [item] })
      else declared[at] = { property, field, values: [item] }
    }
    for (const entry of declared) if (entry) node.entries.push(entry)
    for (const entry of others?.values() ?? []) node.entries.push(entry)
  }

  #item(term: Term, field: Field | undefined, depth: number): Item {
    if (!isValue(term)) throw new TypeError(`A ${term.termType} term cannot be represented.`)
    if (term.termType === 'Literal') return term
    if (term.termType === 'NamedNode') {
      // A plain link stays an IRI, though the same triples describe its target.
      const plainLink = field?.link && !field.embed && !field.nested && !term.value.includes('#')
      if (plainLink || !this.#unplaced.has(term.value)) return term
    } else if (!this.#unplaced.has(termKey(term)) && this.#references?.get(term.value) !== 1) {
      return this.#label(term)
    }
    if (depth > DEEPEST) return this.#label(term)
    const items = this.#takeList(term)
    if (items) return { termType: 'List', items: items.map((i) => this.#item(i, field, depth + 1)) }
    return this.#place(term, field?.nested?.fields.length ? field.nested : undefined, depth)
  }

  #takeList(head: Term): Term[] | undefined {
    const [cells, items]: [string[], Term[]] = [[], []]
    for (let cell = head; !isIri(cell, rdf.nil);) {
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

  /** The same on every read, and different from any other resource's on the same page. */
  #label(subject: Subject): Subject {
    if (subject.termType === 'NamedNode') return subject
    const labels = (this.#labels ??= new Map<string, Subject>())
    const scope =
      this.root.termType === 'NamedNode' ? digest(this.root.value).replace(/\W/g, '') : ''
    const label = labels.get(subject.value) ?? blankNode(`b${scope.slice(0, 8)}_${labels.size}`)
    labels.set(subject.value, label)
    return label
  }
}

function isType({ predicate, object }: Quad): boolean {
  return predicate.value === rdf.type && object.termType === 'NamedNode'
}
