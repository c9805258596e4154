// Works out which fields an operation's `hydra:expects` lets a body change.

import type { FieldRights } from '../../../access/permissions.js'
import type { Field, Shape } from '../../../model/model.js'
import { OPEN_SHAPE, shapeOf, widestShapeOf } from '../../../model/shapes.js'
import type { Entry } from '../../../model/tree.js'

export const NOT_ACCEPTED = 'This operation does not change this field.'

/** Returns the fields of a `hydra:expects`, or of a shape nested in one, that a body may change. */
export function acceptedBy({ fields }: Shape): Shape {
  return shapeOf(fields.filter(({ writable, inverse }) => writable || inverse))
}

/** Whether an entry may change. With no shape, any may. */
export function accepts(accepted: Shape | undefined, { property, field }: Entry): boolean {
  return (
    !accepted ||
    accepted.fields.some(
      (one) => one.property === property && one.inverse === (field?.inverse ?? false),
    )
  )
}

/** Returns the fields that may change in a property's nested values, or undefined for all. */
export function acceptedBelow(
  accepted: Shape | undefined,
  { property, field }: { property: string; field: Field | undefined },
): Shape | undefined {
  const expected = accepted?.byProperty.get(property)
  if (!expected) return accepted && OPEN_SHAPE
  const inner = widestShapeOf(expected)
  const isOwnShape = inner?.constraints[0]?.equals(field?.nested?.constraints[0])
  return inner?.fields.length && !isOwnShape ? acceptedBy(inner) : undefined
}

/** Returns the rights of a sender who may change only the accepted fields of some nested values. */
export function narrowedRights(
  rights: FieldRights,
  shape: Shape | undefined,
  accepted: Shape,
): FieldRights {
  const frozen = new Set<Field>()
  const visit = (own: Shape | undefined, allowed: Shape | undefined): void => {
    for (const field of allowed ? (own?.fields ?? []) : []) {
      if (!allowed?.byProperty.has(field.property)) frozen.add(field)
      else if (field.nested !== own)
        visit(widestShapeOf(field), acceptedBelow(allowed, { property: field.property, field }))
    }
  }
  visit(shape, accepted)
  return {
    ...rights,
    sets: (field) => field !== undefined && !frozen.has(field) && rights.sets(field),
  }
}
