// Makes shapes, and picks the ones that apply to a value.

import type { Term } from '@rdfjs/types'
import type { Field, Model, NamedShape, EffectiveType, Shape } from './model.js'

export function shapeOf(fields: readonly Field[], constraints: readonly Term[] = []): Shape {
  return {
    constraints,
    fields,
    positions: new Map(
      fields.flatMap((field, at) => (field.inverse ? [] : [[field.property, at]])),
    ),
    byKey: new Map(fields.map((field) => [field.key, field])),
    byProperty: new Map(fields.filter((f) => !f.inverse).map((field) => [field.property, field])),
  }
}

/** The shape with no fields, which accepts any property. */
export const OPEN_SHAPE: Shape = shapeOf([])

/** Returns the shapes that a nested value has through its own types. */
export function shapesOfValue(model: Model, types: readonly string[]): Shape[] {
  return [
    model.effectiveType(types).shape,
    ...types.flatMap((type) => model.valueShapes.get(type) ?? []),
  ]
}

/**
 * Returns an operation's `hydra:expects` or `hydra:returns` if it selects fields, and undefined if
 * it is empty or the class itself.
 */
export function narrowerShape(
  shape: NamedShape | undefined,
  { classes }: EffectiveType,
): Shape | undefined {
  const isOwnClass = classes.some(({ iri }) => iri === shape?.term.value)
  return shape && shape.fields.length > 0 && !isOwnClass ? shape : undefined
}
