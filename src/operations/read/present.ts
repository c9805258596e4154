import { visibleQuads } from '../../access/outline.js'
import {
  fieldRights,
  fixedRights,
  isFree,
  mayRead,
  type FieldRights,
} from '../../access/permissions.js'
import { unlessRefused } from '../../errors/failure.js'
import { frame } from '../../formats/triples/frame.js'
import { markRepeats } from '../../formats/triples/repeats.js'
import type { Field, Profile, Rules } from '../../model/model.js'
import type { Resource } from '../../model/resource.js'
import type { Entry, Item, Node } from '../../model/tree.js'
import type { Skips } from '../../model/view.js'
import { digest } from '../../rdf/digest.js'
import { namedNode } from '../../rdf/terms.js'
import { subcollectionIri } from '../../routing/implied.js'
import { readInBatches } from '../../stores/resources.js'
import { append, groupBy } from '../../util/collections.js'
import { pause } from '../../util/pacing.js'
import { hooksOf, runHooks } from '../hooks.js'
import type { Scope } from '../operation-context.js'
import { findLinking } from './inverse-fields.js'
import { select, type Wanted } from './projection.js'

/** A place in an entry's values that another resource may fill. */
interface Slot {
  readonly values: Item[]
  readonly at: number
  readonly iri: string
  readonly wanted: Wanted
  /** The resources above it, which it must not embed again. */
  readonly above: readonly string[]
}

interface Sight extends Pick<Slot, 'wanted' | 'above'> {
  readonly rights: FieldRights
  readonly profile: Profile
}

interface Inverse extends Omit<Slot, 'at'> {
  readonly field: Field
}

/** Linked resources in one document, for each member that a page may have. The rest stay IRIs. */
const EMBEDDED_PER_MEMBER = 10
const EVERYTHING: Wanted = {}
const MANY_QUADS = 1000

/** Turns resources into what a client sees of them, reading each level of links in one call. */
export class Presentation {
  /** The other resources that are shown, with their revisions. */
  readonly embedded = new Map<string, string | undefined>()
  /** The nodes of each resource that has blank nodes, in case it is shown twice. */
  readonly #copies = new Map<string, Node[]>()
  #slots: Slot[] = []
  #inverses: Inverse[] = []
  #slotsLeft: number

  constructor(
    private readonly scope: Scope,
    private readonly skips?: Skips,
  ) {
    this.#slotsLeft = scope.limits.pageSize * EMBEDDED_PER_MEMBER
  }

  async of(resource: Resource, wanted: Wanted = {}): Promise<Node> {
    const rights = fixedRights(this.scope) ?? (await fieldRights(this.scope, resource))
    if (resource.quads.length > MANY_QUADS) await pause()
    const hooked = hooksOf(resource.profile, 'AfterRead').length > 0
    const quads = hooked ? await this.#afterHooks(resource) : resource.quads
    const visible = this.#visible(resource, quads, rights)
    if (quads.length > MANY_QUADS) await pause()
    const node = this.#arrange(resource, visible, {
      wanted,
      rights,
      above: [],
    })
    if (this.#slots.length + this.#inverses.length > 0) await this.#complete()
    return node
  }

  /** A member that was deleted a moment ago, or that a hook refuses, stays an IRI. */
  async ofMembers(iris: readonly string[], wanted: Wanted, standIn?: Rules): Promise<Item[]> {
    const values: Item[] = iris.map(namedNode)
    await this.#fill(
      iris.map((iri, at) => ({ values, at, iri, wanted, above: [] })),
      standIn,
    )
    await this.#complete()
    return values
  }

  /** Differs whenever one of the embedded resources does. Empty where there is none. */
  get fingerprint(): string {
    const revisions = Array.from(this.embedded, ([iri, revision]) => `${iri} ${revision}`)
    return revisions.length > 0 ? digest(revisions.sort().join()).slice(0, 8) : ''
  }

  async #complete(): Promise<void> {
    for (let depth = 0; this.#slots.length + this.#inverses.length > 0; depth++) {
      for (const [field, parents] of groupBy(this.#inverses.splice(0), (inverse) => inverse.field))
        await this.#fillInverse(field, parents)
      const slots = this.#slots
        .filter(({ iri, above }) => !above.includes(iri))
        .slice(0, this.#slotsLeft)
      this.#slots = []
      this.#slotsLeft -= slots.length
      if (depth < this.scope.limits.embedDepth) await this.#fill(slots)
    }
    for (const [iri, copies] of this.#copies) if (copies.length > 1) markRepeats(iri, copies)
  }

  /** What the agent may not read stays an IRI. */
  async #fill(slots: readonly Slot[], standIn?: Rules): Promise<void> {
    const { scope } = this
    const byIri = groupBy(slots, ({ iri }) => iri)
    for await (const batch of readInBatches(scope, [...byIri.keys()])) {
      for (const resource of batch) {
        if (!(isFree(scope) || (await mayRead(scope, resource, standIn)))) continue
        this.embedded.set(resource.iri, resource.revision)
        const hooked = hooksOf(resource.profile, 'AfterRead').length > 0
        const quads = hooked
          ? await this.#afterHooks(resource).catch(unlessRefused)
          : resource.quads
        if (!quads) continue
        const rights = fixedRights(scope) ?? (await fieldRights(scope, resource))
        const visible = this.#visible(resource, quads, rights)
        for (const { values, at, wanted, above } of byIri.get(resource.iri) ?? []) {
          values[at] = this.#arrange(resource, visible, { wanted, rights, above })
          const paused = pause()
          if (paused) await paused
        }
      }
    }
  }

  #afterHooks(resource: Resource): Promise<Resource['quads']> {
    return runHooks(this.scope, 'AfterRead', { ...resource, action: 'read' })
  }

  #visible(
    { iri, profile }: Resource,
    quads: Resource['quads'],
    rights: FieldRights,
  ): Resource['quads'] {
    return this.scope.trusted
      ? quads
      : visibleQuads(this.scope.model, { iri, profile, quads }, rights)
  }

  #arrange(
    { iri, profile }: Resource,
    quads: Resource['quads'],
    { wanted, rights, above }: Omit<Sight, 'profile'>,
  ): Node {
    const node = frame(quads, namedNode(iri), this.scope.model, profile.shape)
    node.isResource = true
    if (quads.some(({ object }) => object.termType === 'BlankNode') || node.included.length > 0)
      append(this.#copies, iri, node)
    this.#finish(node, { wanted, rights, profile, above: [...above, iri] }, iri)
    return node
  }

  /** Selects, counts the bytes, and notes the links to follow, in a node and those nested in it. */
  #finish(node: Node, sight: Sight, iri?: string): void {
    const { wanted, rights, above, profile } = sight
    node.entries = withEmptyEntries(node, rights, iri)
    const below = select(node, wanted)
    for (let position = 0; position < node.entries.length; position++) {
      const { field, property, values } = node.entries[position] as Entry
      const inner = below[position] ?? EVERYTHING
      if (iri && field?.inverse && !field.subcollection && !this.skips?.(field, profile))
        this.#inverses.push({ field, values, iri, wanted: inner, above })
      const [first] = values
      this.scope.budget.spend(field?.key ?? property)
      if (values.length === 1 && first?.termType === 'Literal') this.scope.budget.spend(first.value)
      else this.#follow(values, field, { wanted: inner, rights, above, profile })
    }
    for (const other of node.included) this.#finish(other, { ...sight, wanted: EVERYTHING })
  }

  #follow(values: Item[], field: Field | undefined, sight: Sight): void {
    values.forEach((item, at) => {
      if (item.termType === 'Node') return this.#finish(item, sight)
      if (item.termType === 'List') return this.#follow(item.items, field, sight)
      this.scope.budget.spend(item.value)
      if (item.termType === 'NamedNode' && field?.embed)
        this.#slots.push({ values, at, iri: item.value, wanted: sight.wanted, above: sight.above })
    })
  }

  async #fillInverse(field: Field, parents: readonly Inverse[]): Promise<void> {
    const linking = await findLinking(
      this.scope,
      field,
      parents.map(({ iri }) => iri),
    )
    for (const { iri: parent, values, wanted, above } of parents) {
      for (const iri of linking.get(parent) ?? []) {
        this.scope.budget.spend(iri)
        const at = values.push(namedNode(iri)) - 1
        if (field.embed) this.#slots.push({ values, at, iri, wanted, above })
      }
      await pause()
    }
  }
}

/** A node's entries, with an empty one for each list and each inverse field that the agent may see. */
function withEmptyEntries(
  { shape, entries }: Node,
  rights: FieldRights,
  iri: string | undefined,
): Entry[] {
  const all: Entry[] = []
  let next = 0
  for (const field of shape.fields) {
    const { property, key } = field
    const stored = entries[next]?.field === field ? entries[next++] : undefined
    if (!rights.sees(field) || (field.inverse && !iri)) continue
    if (stored) all.push(stored)
    else if (field.subcollection && iri)
      all.push({ property, field, values: [namedNode(subcollectionIri(iri, key))] })
    else if (field.many || field.inverse) all.push({ property, field, values: [] })
  }
  return next < entries.length ? all.concat(entries.slice(next)) : all
}
