// Enforces `box:unique`.

import type { Quad, Term } from '@rdfjs/types'
import type { Violation } from '../../errors/problem.js'
import { joinKeys } from '../../model/fields.js'
import type { Model, PlacedField, EffectiveType } from '../../model/model.js'
import { valueKey } from '../../rdf/datatypes/literal-values.js'
import { usersOf, valuesAt } from '../../stores/conditions.js'
import type { Guard } from '../../stores/contract.js'
import { findMembers, throughLists } from '../../stores/find-members.js'
import type { ApiInstance } from '../../stores/resources.js'

export interface Claim {
  readonly guard: Guard & { is: 'unused' }
  /** Equal for two claims to one value. */
  readonly key: string
  readonly violation: Violation
}

interface Claimant {
  readonly iri: string
  readonly effectiveType: EffectiveType
  readonly quads: readonly Quad[]
  readonly previous?: { readonly quads: readonly Quad[] }
}

const uniqueFields = new WeakMap<EffectiveType, PlacedField[]>()

/**
 * Returns a type's unique fields, each with the topmost class that declares it, among whose
 * instances it is unique.
 */
function uniqueFieldsOf(model: Model, effectiveType: EffectiveType): PlacedField[] {
  const known = uniqueFields.get(effectiveType)
  if (known) return known
  const all = model.fields.filter(
    ({ owner, field }) => field.unique && effectiveType.classes.includes(owner),
  )
  const inherited = (one: PlacedField): boolean =>
    all.some(
      (other) =>
        other.owner.selfAndSuperclasses.size < one.owner.selfAndSuperclasses.size &&
        one.owner.selfAndSuperclasses.has(other.owner.iri) &&
        other.key === one.key,
    )
  const topmost = all.filter((one) => !inherited(one))
  uniqueFields.set(effectiveType, topmost)
  return topmost
}

/** Returns a claim for each unique value that a resource now has and did not have before. */
export function findUniqueClaims(
  model: Model,
  { iri, effectiveType, quads, previous }: Claimant,
  prefix = '',
): Claim[] {
  return uniqueFieldsOf(model, effectiveType).flatMap(({ owner, path, key, field }) => {
    const valuesIn = (triples: readonly Quad[]): Term[] =>
      valuesAt(triples, iri, throughLists(model, path))
    const held = new Set(valuesIn(previous?.quads ?? []).map(valueKey))
    const fresh = new Map(valuesIn(quads).map((value) => [valueKey(value), value]))
    return [...fresh].flatMap(([spelled, value]): Claim[] => {
      if (held.has(spelled) || value.termType === 'BlankNode') return []
      const violation = {
        propertyPath: joinKeys(prefix, key),
        message: 'This value is already in use.',
        source: { focus: iri, property: field.property },
      }
      return [
        {
          guard: { is: 'unused', types: owner.selfAndSubclasses, path, value },
          key: `${owner.iri} ${key} ${spelled}`,
          violation,
        },
      ]
    })
  })
}

/** Whether a stored resource, other than those named, has the value. */
export async function isTaken(
  api: ApiInstance,
  { guard }: Claim,
  except: readonly string[],
): Promise<boolean> {
  const { iris } = await findMembers(api, {
    ...usersOf(guard),
    order: [],
    offset: 0,
    limit: except.length + 1,
  })
  return iris.some((iri) => !except.includes(iri))
}
