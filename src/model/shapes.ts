// Makes shapes, and picks the ones that apply to a value.

import type { Term } from '@rdfjs/types'
import { distinctTerms } from '../rdf/graph.js'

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

/** Returns one shape with the fields of several. A key that is taken gives way to the property's IRI. */
export function mergeShapes(shapes: readonly Shape[]): Shape {
  if (shapes.length <= 1) return shapes[0] ?? OPEN_SHAPE
  const fields = new Map<string, Field>()
  const keys = new Set<string>()
  for (const field of shapes.flatMap((shape) => shape.fields)) {
    const path = pathKey(field)
    const first = fields.get(path)
    if (first) fields.set(path, stricter(first, field))
    else fields.set(path, keys.has(field.key) ? { ...field, key: field.property } : field)
    keys.add(field.key)
  }
  return {
    ...shapeOf([...fields.values()], distinctTerms(shapes.flatMap((shape) => shape.constraints))),
    closedBut: shapes.find(({ closedBut }) => closedBut)?.closedBut,
  }
}

const pathKey = ({ inverse, property }: Field): string => `${inverse ? '^' : ''}${property}`

/** Merges two declarations of one field, so that what either hides or protects stays so. */
function stricter(one: Field, other: Field): Field {
  return {
    ...one,
    readable: one.readable && other.readable,
    writable: one.writable && other.writable,
    readRules: [...one.readRules, ...other.readRules],
    writeRules: [...one.writeRules, ...other.writeRules],
  }
}

const combinations = new WeakMap<Shape, Map<string, Shape>>()

/** Returns a combination of a nested shape's variants, which is made once for each name. */
function combined(nested: Shape, name: string, parts: () => Shape[]): Shape {
  const known = combinations.get(nested) ?? new Map<string, Shape>()
  const shape = known.get(name) ?? mergeShapes(parts())
  combinations.set(nested, known.set(name, shape))
  return shape
}

/** Returns the shape of a value with these types in a field, unless it would have no fields. */
export function nestedShapeOf(
  field: Field | undefined,
  types: readonly string[],
): Shape | undefined {
  if (!field?.nested) return undefined
  const { nested, variants } = field
  const own = variants.size > 0 ? types.filter((type) => variants.has(type)).sort() : []
  const specificFirst = (): Shape[] =>
    own
      .flatMap((type) => variants.get(type) ?? [])
      .sort((a, b) => b.constraints.length - a.constraints.length)
  const shape =
    own.length > 1
      ? combined(nested, own.join(' '), specificFirst)
      : (variants.get(own[0] ?? '') ?? nested)
  return shape.fields.length > 0 ? shape : undefined
}

/**
 * Returns a shape with every field that a field's nested values may have. Those that only some of
 * their classes have are optional in it.
 */
export function widestShapeOf(field: Field | undefined): Shape | undefined {
  if (!field?.nested || field.variants.size === 0) return field?.nested
  const { nested, variants } = field
  const common = new Set(nested.fields.map(pathKey))
  const ownPart = ({ fields }: Shape): Shape =>
    shapeOf(fields.flatMap((one) => (common.has(pathKey(one)) ? [] : { ...one, required: false })))
  return combined(nested, ['*', ...variants.keys()].join(' '), () => [
    nested,
    ...Array.from(variants.values(), ownPart),
  ])
}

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
