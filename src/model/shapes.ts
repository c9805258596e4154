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

export const OPEN_SHAPE: Shape = shapeOf([])

/** The shapes that a nested value has through its own types. */
export function shapesOfValue(model: Model, types: readonly string[]): Shape[] {
  return [
    model.effectiveType(types).shape,
    ...types.flatMap((type) => model.valueShapes.get(type) ?? []),
  ]
}

/** An operation's `hydra:expects` or `hydra:returns`, where that is narrower than the class. */
export function narrowerShape(
  shape: NamedShape | undefined,
  { classes }: EffectiveType,
): Shape | undefined {
  const isOwnClass = classes.some(({ iri }) => iri === shape?.term.value)
  return shape && shape.fields.length > 0 && !isOwnClass ? shape : undefined
}
