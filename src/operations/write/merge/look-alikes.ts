// Recognizes an embedded resource that a body describes without its id.

import { evaluateFieldRights, mayRead, type FieldRights } from '../../../access/permissions.js'
import { validationFailed } from '../../../errors/problem.js'
import { isResourceLink } from '../../../model/fields.js'
import type { Field, Shape } from '../../../model/model.js'
import { entryOf, iriOf, type Entry, type Item, type ResourceNode } from '../../../model/tree.js'
import { localName } from '../../../rdf/iri.js'
import { termKey, type Subject } from '../../../rdf/terms.js'
import { readEach } from '../../../stores/resources.js'
import { groupBy } from '../../../util/collections.js'
import { pause } from '../../../util/pacing.js'
import type { OperationContext } from '../../operation-context.js'
import { FactReader, keyOfFacts, nameInFact } from './facts.js'
import type { Merged } from './finish-merge.js'
import { isMarkedNew, withId } from './identity.js'
import { showAgain, sourceOf, type Shown } from './shown.js'

/** The most candidates whose own embedded resources are compared with those of one object. */
const MAX_TRIES = 20

const AMBIGUOUS =
  'It sets a hidden value and is otherwise like a resource that the field links to, so it cannot be told whether it is that one. ' +
  'Give its "@id", or "@id": "_:new1" for a new one.'

interface Candidate {
  readonly iri: string
  readonly node: ResourceNode
  readonly facts: readonly string[]
}

/** The linked resources that the agent may read, with the shape and rights of the first. */
interface Candidates {
  readonly all: readonly Candidate[]
  readonly shape: Shape
  readonly rights: FieldRights
}

/**
 * Finds, among the resources that a field linked to, the one that an embedded object with no id
 * describes. So the same body sent twice does not create its embedded resources twice.
 */
export class LookAlikes {
  #loaded: Promise<Candidates | undefined> | undefined
  /** For each set of properties that an object gives, the candidates by what they say of those. */
  readonly #indexes = new Map<string, Map<string, Candidate[]>>()
  readonly #taken = new Set<Candidate>()

  constructor(
    private readonly context: OperationContext,
    private readonly merged: Merged,
    private readonly iris: readonly string[],
    /** Whether they are children, which are removed if nothing in the body matches them. */
    private readonly areChildren = false,
  ) {}

  /** Returns the IRI of the resource that an object repeats, if any. Each is returned only once. */
  async find(draft: ResourceNode, path: string): Promise<string | undefined> {
    const candidates = await this.#candidates()
    if (!candidates) return undefined
    const seen = draft.entries.map((entry) =>
      candidates.rights.sees(fieldOf(candidates.shape, entry)),
    )
    // A hidden value is never compared, since the answer would confirm a guess. A child is matched
    // on its visible values, as it would otherwise be removed.
    const isDecidable = !seen.includes(false) || (this.areChildren && seen.includes(true))
    if (!isDecidable && (this.areChildren || isMarkedNew(draft))) return undefined
    const iri = await this.#take(draft)
    if (iri && !isDecidable) throw validationFailed([{ propertyPath: path, message: AMBIGUOUS }])
    return iri
  }

  async #take(draft: ResourceNode): Promise<string | undefined> {
    const candidates = await this.#candidates()
    if (!candidates) return undefined
    const { shape } = candidates
    const deeper = draft.entries.filter((entry) =>
      entry.values.some((item) => this.#isNameless(item, fieldOf(shape, entry))),
    )
    const alike = this.#agreeingWith(candidates, {
      ...draft,
      entries: draft.entries.filter((entry) => !deeper.includes(entry)),
    })
    while (alike.length > 0 && this.#taken.has(alike.at(-1) as Candidate)) alike.pop()
    for (const one of alike.slice(-MAX_TRIES).reverse()) {
      if (this.#taken.has(one) || !(await this.#embedsAlike(one, deeper, shape))) continue
      this.#taken.add(one)
      return one.iri
    }
    return undefined
  }

  /** Returns the candidates that have an object's values for the properties it gives, last first. */
  #agreeingWith({ all, shape, rights }: Candidates, draft: ResourceNode): Candidate[] {
    const names = new Set(
      draft.entries.map((entry) => fieldOf(shape, entry)?.property ?? localName(entry.property)),
    )
    const given = keyOfFacts([...names])
    const index =
      this.#indexes.get(given) ??
      groupBy(all.toReversed(), ({ facts }) =>
        keyOfFacts(facts.filter((fact) => names.has(nameInFact(fact)))),
      )
    this.#indexes.set(given, index)
    const { writable } = this.#reader(rights, this.merged.options.shown).of(draft, shape)
    return index.get(keyOfFacts(writable)) ?? []
  }

  /** Whether a candidate links to look-alikes of the objects that these entries embed in turn. */
  async #embedsAlike(
    { node }: Candidate,
    entries: readonly Entry[],
    shape: Shape,
  ): Promise<boolean> {
    for (const entry of entries) {
      const field = fieldOf(shape, entry)
      const links =
        entryOf(node, field?.property ?? '')?.values.flatMap((item) => iriOf(item) ?? []) ?? []
      if (links.length !== entry.values.length) return false
      const inner = new LookAlikes(this.context, this.merged, links)
      for (const item of entry.values)
        if (this.#isNameless(item, field) && !(await inner.#take(item))) return false
      await pause()
    }
    return true
  }

  /** Whether an item is an object with no IRI in a field that embeds by a link. */
  #isNameless(item: Item, field: Field | undefined): item is ResourceNode {
    if (item.termType !== 'Node' || !field?.embed || field.inverse || !isResourceLink(field))
      return false
    return this.#idOf(item, field)?.termType !== 'NamedNode'
  }

  #candidates(): Promise<Candidates | undefined> {
    return (this.#loaded ??= this.#load())
  }

  async #load(): Promise<Candidates | undefined> {
    const { context } = this
    const all: Candidate[] = []
    let first: Omit<Candidates, 'all'> | undefined
    for await (const resource of readEach(context, this.iris)) {
      if (!(await mayRead(context, resource))) continue
      const rights = await evaluateFieldRights(context, resource)
      const shown = await showAgain(context, resource, rights, this.merged.options.body.dialect)
      const { root: node } = shown
      first ??= { shape: resource.effectiveType.shape, rights }
      if (node)
        all.push({
          iri: resource.iri,
          node,
          facts: this.#reader(rights, shown).of(node, first.shape).writable,
        })
    }
    return first && { ...first, all }
  }

  #idOf(node: ResourceNode, field: Field | undefined): Subject | undefined {
    return withId(this.merged.merge.values.context, node, field).id
  }

  #reader(rights: FieldRights, shown: Shown): FactReader {
    const { names, body } = this.merged.options
    return new FactReader({
      rights,
      shown,
      names,
      isGraph: body.isGraph,
      idOf: (node, field) => this.#idOf(node, field),
    })
  }
}

/** Returns what a field links to in the nested values that were shown, and that the body lacks. */
export function linksLeftOut({ merge, options }: Merged, field: Field): string[] {
  return options.shown.displayed
    .filter((node) => !merge.described.has(termKey(sourceOf(node))))
    .flatMap(({ entries }) => entries.filter((entry) => entry.field === field))
    .flatMap(({ values }) => values.flatMap((item) => iriOf(item) ?? []))
}

function fieldOf({ byKey, byProperty }: Shape, { property }: Entry): Field | undefined {
  return byKey.get(property) ?? byProperty.get(property)
}
