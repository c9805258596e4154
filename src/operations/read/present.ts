// Turns stored resources into the trees that an agent sees, with their embedded resources.

import { visibleQuads } from '../../access/shape-map.js'
import {
  evaluateFieldRights,
  fixedRights,
  skipsAccessChecks,
  mayRead,
  type FieldRights,
} from '../../access/permissions.js'
import { unlessRefused } from '../../errors/failure.js'
import { frame } from '../../formats/triples/frame.js'
import { markRepeats } from '../../formats/triples/repeats.js'
import { narrowsNestedValues } from '../../model/classes.js'
import type { Field, EffectiveType, Model, Rules } from '../../model/model.js'
import type { Resource } from '../../model/resource.js'
import type { Entry, Item, ResourceNode } from '../../model/tree.js'
import type { SkipPredicate } from '../../model/view.js'
import { digest } from '../../rdf/digest.js'
import { namedNode } from '../../rdf/terms.js'
import { subcollectionIri } from '../../routing/implied.js'
import { readInBatches } from '../../stores/resources.js'
import { append, groupBy } from '../../util/collections.js'
import { pause } from '../../util/pacing.js'
import { hooksOf, runHooks } from '../hooks.js'
import type { OperationContext } from '../operation-context.js'
import { findInverseValues } from './inverse-fields.js'
import { applyProjection, type Projection } from './projection.js'

/** A place in an entry's values that another resource may fill. */
interface EmbedSlot {
  readonly values: Item[]
  readonly at: number
  readonly iri: string
  readonly projection: Projection
  /** The resources above it, which it must not embed again. */
  readonly above: readonly string[]
}

interface RenderOptions extends Pick<EmbedSlot, 'projection' | 'above'> {
  readonly rights: FieldRights
  readonly effectiveType: EffectiveType
}

interface Inverse extends Omit<EmbedSlot, 'at'> {
  readonly field: Field
}

/** The most embedded resources, for each member that a page may have. Any more stay IRIs. */
const EMBEDDED_PER_MEMBER = 10
const EVERYTHING: Projection = {}
const MANY_QUADS = 1000

/**
 * Presents the resources of one response. It reads each level of embedded links in one store call.
 */
export class Presentation {
  /** The other resources that are shown, with their revisions. */
  readonly embedded = new Map<string, string | undefined>()
  /** The nodes of each resource that has blank nodes, in case it is shown twice. */
  readonly #copies = new Map<string, ResourceNode[]>()
  #slots: EmbedSlot[] = []
  #inverses: Inverse[] = []
  #slotsLeft: number

  constructor(
    private readonly context: OperationContext,
    private readonly skips?: SkipPredicate,
  ) {
    this.#slotsLeft = context.limits.pageSize * EMBEDDED_PER_MEMBER
  }

  async of(resource: Resource, projection: Projection = {}): Promise<ResourceNode> {
    const rights = fixedRights(this.context) ?? (await evaluateFieldRights(this.context, resource))
    if (resource.quads.length > MANY_QUADS) await pause()
    const hooked = hooksOf(resource.effectiveType, 'AfterRead').length > 0
    const quads = hooked ? await this.#afterHooks(resource) : resource.quads
    const visible = this.#visible(resource, quads, rights)
    if (quads.length > MANY_QUADS) await pause()
    const node = this.#arrange(resource, visible, {
      projection,
      rights,
      above: [],
    })
    if (this.#slots.length + this.#inverses.length > 0) await this.#complete()
    return node
  }

  /**
   * Presents the members of a page. One that was deleted a moment ago, or that a hook refuses,
   * stays an IRI.
   */
  async ofMembers(
    iris: readonly string[],
    projection: Projection,
    fallbackRules?: Rules,
  ): Promise<Item[]> {
    const values: Item[] = iris.map(namedNode)
    await this.#fill(
      iris.map((iri, at) => ({ values, at, iri, projection, above: [] })),
      fallbackRules,
    )
    await this.#complete()
    return values
  }

  /** A hash of the embedded resources' revisions, or '' if there are none. */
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
      if (depth < this.context.limits.embedDepth) await this.#fill(slots)
    }
    for (const [iri, copies] of this.#copies) if (copies.length > 1) markRepeats(iri, copies)
  }

  /**
   * Replaces links by the resources that they lead to. One that the agent may not read stays an
   * IRI.
   */
  async #fill(slots: readonly EmbedSlot[], fallbackRules?: Rules): Promise<void> {
    const { context } = this
    const byIri = groupBy(slots, ({ iri }) => iri)
    for await (const batch of readInBatches(context, [...byIri.keys()])) {
      for (const resource of batch) {
        if (!(skipsAccessChecks(context) || (await mayRead(context, resource, fallbackRules))))
          continue
        this.embedded.set(resource.iri, resource.revision)
        const hooked = hooksOf(resource.effectiveType, 'AfterRead').length > 0
        const quads = hooked
          ? await this.#afterHooks(resource).catch(unlessRefused)
          : resource.quads
        if (!quads) continue
        const rights = fixedRights(context) ?? (await evaluateFieldRights(context, resource))
        const visible = this.#visible(resource, quads, rights)
        for (const { values, at, projection, above } of byIri.get(resource.iri) ?? []) {
          values[at] = this.#arrange(resource, visible, { projection, rights, above })
          const paused = pause()
          if (paused) await paused
        }
      }
    }
  }

  #afterHooks(resource: Resource): Promise<Resource['quads']> {
    return runHooks(this.context, 'AfterRead', { ...resource, action: 'read' })
  }

  #visible(
    { iri, effectiveType, quads: stored }: Resource,
    quads: Resource['quads'],
    rights: FieldRights,
  ): Resource['quads'] {
    return this.context.trusted
      ? quads
      : visibleQuads(this.context.model, { iri, effectiveType, quads }, rights, stored)
  }

  #arrange(
    { iri, effectiveType }: Resource,
    quads: Resource['quads'],
    { projection, rights, above }: Omit<RenderOptions, 'effectiveType'>,
  ): ResourceNode {
    const node = frame(quads, namedNode(iri), this.context.model, effectiveType.shape, {
      isFiltered:
        hooksOf(effectiveType, 'AfterRead').length > 0 ||
        projection.shape !== undefined ||
        narrowsNestedValues(effectiveType),
    })
    node.isResource = true
    if (quads.some(({ object }) => object.termType === 'BlankNode') || node.included.length > 0)
      append(this.#copies, iri, node)
    this.#finish(node, { projection, rights, effectiveType, above: [...above, iri] }, iri)
    return node
  }

  /**
   * Applies the projection to a node and those nested in it, counts their bytes, and notes the
   * links to follow.
   */
  #finish(node: ResourceNode, options: RenderOptions, iri?: string): void {
    const { projection, rights, above, effectiveType } = options
    node.entries = withEmptyEntries(this.context.model, node, rights, iri)
    const below = applyProjection(node, projection)
    for (let position = 0; position < node.entries.length; position++) {
      const { field, property, values } = node.entries[position] as Entry
      const inner = below[position] ?? EVERYTHING
      if (iri && field?.inverse && !field.subcollection && !this.skips?.(field, effectiveType))
        this.#inverses.push({ field, values, iri, projection: inner, above })
      const [first] = values
      this.context.budget.spend(field?.key ?? property)
      if (values.length === 1 && first?.termType === 'Literal')
        this.context.budget.spend(first.value)
      else this.#follow(values, field, { projection: inner, rights, above, effectiveType })
    }
    for (const other of node.included) this.#finish(other, { ...options, projection: EVERYTHING })
  }

  #follow(values: Item[], field: Field | undefined, options: RenderOptions): void {
    values.forEach((item, at) => {
      if (item.termType === 'Node') return this.#finish(item, options)
      if (item.termType === 'List') return this.#follow(item.items, field, options)
      this.context.budget.spend(item.value)
      if (item.termType === 'NamedNode' && field?.embed)
        this.#slots.push({
          values,
          at,
          iri: item.value,
          projection: options.projection,
          above: options.above,
        })
    })
  }

  async #fillInverse(field: Field, parents: readonly Inverse[]): Promise<void> {
    const linking = await findInverseValues(
      this.context,
      field,
      parents.map(({ iri }) => iri),
    )
    for (const { iri: parent, values, projection, above } of parents) {
      for (const iri of linking.get(parent) ?? []) {
        this.context.budget.spend(iri)
        const at = values.push(namedNode(iri)) - 1
        if (field.embed) this.#slots.push({ values, at, iri, projection, above })
      }
      await pause()
    }
  }
}

/**
 * Returns a node's entries, with an empty one added for each list and inverse field that the agent
 * may see.
 */
function withEmptyEntries(
  model: Model,
  { shape, entries }: ResourceNode,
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
      all.push({ property, field, values: [namedNode(subcollectionIri(model, iri, key))] })
    else if (field.many || field.inverse) all.push({ property, field, values: [] })
  }
  return next < entries.length ? all.concat(entries.slice(next)) : all
}
