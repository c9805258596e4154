import type { Field, Rules } from '../description/model.js'
import { frame } from '../formats/frame.js'
import type { Entry, Item, Node } from '../formats/node.js'
import { digest } from '../rdf/digest.js'
import { groupBy } from '../rdf/graph.js'
import { namedNode, objectsOf } from '../rdf/terms.js'
import { subcollectionIri } from '../routing/implied.js'
import { readResources, type Resource } from '../routing/locate.js'
import { hooksOf, narrowingOf, runHooks } from './hooks.js'
import { kindsOf } from './membership.js'
import { fieldRights, fixedRights, isFree, mayRead, type FieldRights } from './permissions.js'
import type { Scope } from './scope.js'
import { select, type Wanted } from './selection.js'
import { asVisible } from './visibility.js'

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
}

interface Inverse extends Omit<Slot, 'at'> {
  readonly field: Field
}

/** Linked resources in one document, for each member that a page may have. The rest stay IRIs. */
const EMBEDDED_PER_MEMBER = 10

const EVERYTHING: Wanted = {}

/** Turns resources into what a client sees of them, reading each level of links in one call. */
export class Presentation {
  /** The other resources that are shown, with their revisions. */
  readonly embedded = new Map<string, Resource>()
  readonly #loaded = new Map<string, Resource>()
  #slots: Slot[] = []
  #inverses: Inverse[] = []
  #budget: number

  constructor(private readonly scope: Scope) {
    this.#budget = scope.limits.pageSize * EMBEDDED_PER_MEMBER
  }

  async of(resource: Resource, wanted: Wanted = {}): Promise<Node> {
    const rights = fixedRights(this.scope) ?? (await fieldRights(this.scope, resource))
    const hooked = hooksOf(resource.profile, 'AfterRead').length > 0
    const quads = hooked ? await this.#afterHooks(resource) : resource.quads
    const node = this.#arrange(resource, quads, { wanted, rights, above: [] })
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
    const revisions = Array.from(
      this.embedded.values(),
      ({ iri, revision }) => `${iri} ${revision}`,
    )
    return revisions.length > 0 ? digest(revisions.sort().join()).slice(0, 8) : ''
  }

  async #complete(): Promise<void> {
    for (let depth = 0; this.#slots.length + this.#inverses.length > 0; depth++) {
      for (const [field, parents] of groupBy(
        this.#inverses.splice(0),
        (inverse) => inverse.field,
      )) {
        await this.#findLinking(field, parents)
      }
      const slots = this.#slots
        .filter(({ iri, above }) => !above.includes(iri))
        .slice(0, this.#budget)
      this.#slots = []
      this.#budget -= slots.length
      if (depth < this.scope.limits.embedDepth) await this.#fill(slots)
    }
  }

  /** What the agent may not read stays an IRI. */
  async #fill(slots: readonly Slot[], standIn?: Rules): Promise<void> {
    const { scope } = this
    await this.#load(slots.map(({ iri }) => iri))
    for (const { values, at, iri, wanted, above } of slots) {
      const resource = this.#loaded.get(iri)
      if (!resource || !(isFree(scope) || (await mayRead(scope, resource, standIn)))) continue
      this.embedded.set(iri, resource)
      const hooked = hooksOf(resource.profile, 'AfterRead').length > 0
      const quads = hooked ? await this.#afterHooks(resource).catch(unlessRefused) : resource.quads
      const rights = fixedRights(scope) ?? (await fieldRights(scope, resource))
      if (quads) values[at] = this.#arrange(resource, quads, { wanted, rights, above })
    }
  }

  async #load(iris: readonly string[]): Promise<void> {
    const missing = iris.filter((iri) => !this.#loaded.has(iri))
    for (const [iri, resource] of await readResources(this.scope, missing))
      this.#loaded.set(iri, resource)
  }

  #afterHooks(resource: Resource): Promise<Resource['quads']> {
    return runHooks(this.scope, 'AfterRead', { ...resource, action: 'read' })
  }

  #arrange({ iri, profile }: Resource, quads: Resource['quads'], sight: Sight): Node {
    const node = frame(quads, namedNode(iri), this.scope.model, profile.shape)
    this.#finish(node, { ...sight, above: [...sight.above, iri] }, iri)
    return node
  }

  /** Hides, selects, and notes the links to follow, in a node and those nested in it. */
  #finish(node: Node, { wanted, rights, above }: Sight, iri?: string): void {
    node.entries = visibleEntries(node, rights, iri)
    const below = select(node, wanted)
    for (let position = 0; position < node.entries.length; position++) {
      const { field, values } = node.entries[position] as Entry
      const inner = below[position] ?? EVERYTHING
      if (iri && field?.inverse && !field.subcollection)
        this.#inverses.push({ field, values, iri, wanted: inner, above })
      if (values.length !== 1 || values[0]?.termType !== 'Literal')
        this.#follow(values, field, { wanted: inner, rights, above })
    }
    for (const other of node.included) this.#finish(other, { wanted: {}, rights, above })
  }

  #follow(values: Item[], field: Field | undefined, sight: Sight): void {
    values.forEach((item, at) => {
      if (item.termType === 'Node') this.#finish(item, sight)
      else if (item.termType === 'List') this.#follow(item.items, field, sight)
      else if (item.termType === 'NamedNode' && field?.embed)
        this.#slots.push({ ...sight, values, at, iri: item.value })
    })
  }

  async #findLinking(field: Field, parents: readonly Inverse[]): Promise<void> {
    const { scope } = this
    const linksHere = {
      is: 'equal',
      path: [field.property],
      values: parents.map(({ iri }) => namedNode(iri)),
    } as const
    const { types, where } = await asVisible(scope, {
      types: kindsOf(scope.model, field.range),
      where: [linksHere],
    })
    const { iris } = await scope.store.members({
      types,
      where: [...where, ...(await narrowingOf(scope, scope.model.profile([field.range ?? ''])))],
      order: [],
      offset: 0,
      limit: Infinity,
    })
    await this.#load(iris)
    const byIri = groupBy(parents, ({ iri }) => iri)
    for (const iri of iris) {
      for (const target of objectsOf(this.#loaded.get(iri)?.quads ?? [], iri, field.property)) {
        for (const parent of byIri.get(target.value) ?? []) {
          const at = parent.values.push(namedNode(iri)) - 1
          if (field.embed) this.#slots.push({ ...parent, at, iri })
        }
      }
    }
  }
}

/** What the agent sees of a node, with an empty entry for each list and each inverse field. */
function visibleEntries(
  { shape, entries }: Node,
  rights: FieldRights,
  iri: string | undefined,
): Entry[] {
  const visible: Entry[] = []
  let next = 0
  for (const field of shape.fields) {
    const { property, key } = field
    const stored = entries[next]?.field === field ? entries[next++] : undefined
    if (!rights.sees(field) || (field.inverse && !iri)) continue
    if (stored) visible.push(stored)
    else if (field.subcollection && iri)
      visible.push({ property, field, values: [namedNode(subcollectionIri(iri, key))] })
    else if (field.many || field.inverse) visible.push({ property, field, values: [] })
  }
  return next < entries.length ? visible.concat(entries.slice(next)) : visible
}

export function unlessRefused(error: unknown): undefined {
  const { status } = (error ?? {}) as { status?: unknown }
  if (![401, 403, 404, 405, 409, 410].includes(Number(status))) throw error
}
