// Recognizes an embedded resource that a body describes without its id.

import { evaluateFieldRights, mayRead, type FieldRights } from '../../../access/permissions.js'
import type { Field, Shape } from '../../../model/model.js'
import type { ResourceNode } from '../../../model/tree.js'
import { localName } from '../../../rdf/iri.js'
import type { Subject } from '../../../rdf/terms.js'
import { readEach } from '../../../stores/resources.js'
import { groupBy } from '../../../util/collections.js'
import type { OperationContext } from '../../operation-context.js'
import { FactReader, keyOfFacts, nameInFact } from './facts.js'
import { withId } from './identity.js'
import type { Merged } from './finish-merge.js'
import type { Shown } from './shown.js'
import { showAgain } from './shown.js'

interface LinkedResource {
  readonly iri: string
  readonly facts: readonly string[]
}

/**
 * Finds, among the resources that a field linked to, the one that an embedded object with no id
 * describes. So the same body sent twice does not create its embedded resources twice.
 */
export class LookAlikes {
  #loaded:
    Promise<{ candidates: LinkedResource[]; shape?: Shape; rights?: FieldRights }> | undefined
  /** For each set of properties that an object gives, the candidates by what they say of those. */
  readonly #indexes = new Map<string, Map<string, LinkedResource[]>>()
  readonly #taken = new Set<LinkedResource>()

  constructor(
    private readonly context: OperationContext,
    private readonly merged: Merged,
    private readonly iris: readonly string[],
    /** Whether they are children, which are removed if nothing in the body matches them. */
    private readonly areChildren = false,
  ) {}

  async find(draft: ResourceNode): Promise<string | undefined> {
    if (this.iris.length === 0) return undefined
    const { candidates, shape, rights } = await (this.#loaded ??= this.#load())
    if (!shape || !rights) return undefined
    const fields = draft.entries.map(
      ({ property }) => shape.byKey.get(property) ?? shape.byProperty.get(property),
    )
    // A hidden value cannot be compared, so the object might be another resource. A child is
    // matched on its visible values, since it would otherwise be removed.
    if (!fields.every(rights.sees) && !(this.areChildren && fields.some(rights.sees)))
      return undefined
    const names = new Set(
      draft.entries.map(({ property }, at) => fields[at]?.property ?? localName(property)),
    )
    const given = keyOfFacts([...names])
    const index =
      this.#indexes.get(given) ??
      groupBy(candidates.toReversed(), ({ facts }) =>
        keyOfFacts(facts.filter((fact) => names.has(nameInFact(fact)))),
      )
    this.#indexes.set(given, index)
    const alike =
      index.get(
        keyOfFacts(this.#reader(rights, this.merged.options.shown).of(draft, shape).writable),
      ) ?? []
    for (let found; (found = alike.pop());)
      if (this.#taken.size < this.#taken.add(found).size) return found.iri
    return undefined
  }

  async #load(): Promise<{ candidates: LinkedResource[]; shape?: Shape; rights?: FieldRights }> {
    const { context } = this
    const candidates: LinkedResource[] = []
    let first: { shape: Shape; rights: FieldRights } | undefined
    for await (const resource of readEach(context, this.iris)) {
      if (!(await mayRead(context, resource))) continue
      const rights = await evaluateFieldRights(context, resource)
      const shown = await showAgain(context, resource, rights, this.merged.options.body.dialect)
      first ??= { shape: resource.effectiveType.shape, rights }
      if (shown.root)
        candidates.push({
          iri: resource.iri,
          facts: this.#reader(rights, shown).of(shown.root, first.shape).writable,
        })
    }
    return { candidates, ...first }
  }

  #reader(rights: FieldRights, shown: Shown): FactReader {
    const { options, merge } = this.merged
    const idOf = (node: ResourceNode, field: Field | undefined): Subject | undefined =>
      withId(merge.values.context, node, field).id
    return new FactReader({
      rights,
      shown,
      idOf,
      names: options.names,
      isGraph: options.body.isGraph,
    })
  }
}
