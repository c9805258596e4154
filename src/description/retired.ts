// Keeps hidden the properties that earlier descriptions hid or guarded, and this one does not
// declare.

import { specializes } from '../model/classes.js'
import { fieldsWithin, isHidden, isSameField, shapesIn, withheldField } from '../model/fields.js'
import type {
  Field,
  Model,
  PlacedField,
  EffectiveType,
  ProtectedProperty,
  Shape,
} from '../model/model.js'
import { OPEN_SHAPE, shapeOf } from '../model/shapes.js'
import { PENDING_BASE, rebase } from '../rdf/iri.js'
import { hydra } from '../rdf/namespaces.js'
import { groupBy } from '../util/collections.js'
import { withSuperclasses } from './hierarchy.js'
import { holdersOf } from './read/field-access.js'

type Declarations = Pick<Model, 'base' | 'classes' | 'fields' | 'graph' | 'valueShapes'>

/** A field with the type that has it, which may be the class of a nested value. */
interface TypedField extends Pick<PlacedField, 'field' | 'path'> {
  readonly owner: { readonly iri: string }
}

function allFields({ fields, valueShapes }: Declarations): TypedField[] {
  const ofValues = [...valueShapes].flatMap(([iri, { byProperty }]) =>
    Array.from(byProperty, ([property, field]) => ({ owner: { iri }, field, path: [property] })),
  )
  return [...fields, ...ofValues]
}

const isGuarded = (field: Field): boolean => isHidden(field) || field.writeRules.length > 0

const keyOf = ({
  type,
  above,
  property,
}: Pick<ProtectedProperty, 'type' | 'above' | 'property'>): string =>
  [type, ...above, property].join(' ')

const placeOf = ({ owner, path }: TypedField, type = owner.iri): string => [type, ...path].join(' ')

const superclassesOf = ({ graph }: Declarations, type: string): string[] =>
  [...withSuperclasses(graph, type)].slice(1)

/**
 * Returns the properties that a description hides or guards, and the classes that not everyone may
 * read.
 */
export function protectedProperties(model: Declarations): ProtectedProperty[] {
  const { classes } = model
  const fields = allFields(model)
  const closed = [...classes.values()]
    .filter(
      ({ allowRead, selfAndSuperclasses }) =>
        allowRead &&
        !allowRead.some(({ is }) => is === 'anyone') &&
        !selfAndSuperclasses.has(hydra.Collection),
    )
    .map(({ iri }) => ({
      type: iri,
      above: [],
      property: '',
      hasWriteRules: false,
      isNested: false,
      isRefined: false,
      shapes: 1,
    }))
  const guarded = new Map(
    fields.filter(({ field }) => isGuarded(field)).map((one) => [placeOf(one), one]),
  )
  const places = groupBy(fields, (one) => placeOf(one))
  const toProperty = (placed: TypedField): ProtectedProperty => {
    const { owner, field, path } = placed
    return {
      type: owner.iri,
      above: path.slice(0, -1),
      property: field.property,
      hasWriteRules: field.writeRules.length > 0,
      isNested: field.nested !== undefined,
      // The subclasses of a nested value stand at one place, and each may have shapes of its own.
      shapes: Math.min(
        ...(places.get(placeOf(placed)) ?? []).map((one) => one.field.declarations.length),
      ),
      isRefined: superclassesOf(model, owner.iri).some(
        (type) =>
          (guarded.get(placeOf(placed, type))?.field.declarations.length ?? Infinity) <
          field.declarations.length,
      ),
    }
  }
  return [...Array.from(guarded.values(), toProperty), ...closed]
}

/**
 * Returns the remembered properties that their classes have not declared again, under the
 * description's base.
 */
export function retiredProperties(
  model: Declarations,
  remembered: readonly ProtectedProperty[],
): ProtectedProperty[] {
  const { base, classes, graph } = model
  const declared = groupBy(allFields(model), (placed) => placeOf(placed))
  const rebased = remembered.map((one) => ({
    ...one,
    type: rebase(one.type, PENDING_BASE, base),
    above: one.above.map((step) => rebase(step, PENDING_BASE, base)),
    property: rebase(one.property, PENDING_BASE, base),
  }))
  const noted = new Set(rebased.map(keyOf))
  return rebased.filter((one) => {
    if (one.property === '') return !classes.has(one.type)
    const [own] = declared.get(keyOf(one)) ?? []
    if (!own || isGuarded(own.field)) return !own
    const superclasses = superclassesOf(model, one.type)
    // A constraint that stays behind when its field is dropped, here or in a superclass, does not
    // declare it again.
    const isDroppedAbove = (type: string): boolean =>
      noted.has(keyOf({ ...one, type })) && !declared.has(keyOf({ ...one, type }))
    const isLeftOver =
      own.field.declarations.length < one.shapes ||
      (one.isRefined && superclasses.some(isDroppedAbove))
    if (isLeftOver && !own.field.declarations.some((node) => graph.one(node, hydra.readable)))
      return true
    // Inheriting the field from a superclass where it was always open does not count as declaring
    // it again.
    return superclasses.some((type) => {
      const key = keyOf({ ...one, type })
      if (noted.has(key)) return false
      return classes.has(type)
        ? declared.get(key)?.[0]?.field.declarations.length === own.field.declarations.length
        : own.field.declarations.every((node) => holdersOf(graph, node).includes(type))
    })
  })
}

/**
 * Returns a field that keeps a retired property hidden. If it had write rules, a nested value that
 * holds it cannot be removed.
 */
export function toWithheldField({ property, hasWriteRules, isNested }: ProtectedProperty): Field {
  return withheldField(property, {
    writeRules: hasWriteRules ? [[]] : [],
    nested: isNested ? OPEN_SHAPE : undefined,
  })
}

/**
 * Wraps the lookup of effective types so that a property retired on one of a resource's types is
 * hidden, even if another of its classes declares it openly.
 */
export function withholding(
  effectiveTypeOf: Model['effectiveType'],
  classes: Model['classes'],
  retired: readonly ProtectedProperty[],
): Model['effectiveType'] {
  if (retired.length === 0) return effectiveTypeOf
  const byType = groupBy(retired, ({ type }) => type)
  const effectiveTypes = new Map<string, EffectiveType>()
  return (types) => {
    const open = effectiveTypeOf(types)
    const isOverridden = (type: string): boolean => {
      const above = classes.get(type)
      return above !== undefined && open.classes.some((other) => specializes(other, above))
    }
    const holders = types.filter((type) => byType.has(type) && !isOverridden(type)).sort()
    if (holders.length === 0) return open
    const name = [...open.classes.map(({ iri }) => iri), ...holders].join(' ')
    if (!effectiveTypes.has(name)) {
      const own = holders.flatMap((type) => byType.get(type) ?? [])
      effectiveTypes.set(name, { ...open, shape: withhold(open.shape, own, []) })
    }
    return effectiveTypes.get(name) ?? open
  }
}

function withhold(
  shape: Shape,
  retired: readonly ProtectedProperty[],
  above: readonly Field[],
): Shape {
  const isRetired = ({ property }: Field): boolean =>
    retired.some((one) => one.property === property)
  if (!fieldsWithin(shape).some(isRetired)) return shape
  const path = above.map(({ property }) => property).join(' ')
  const fields = shape.fields.map((field): Field => {
    if (field.inverse || above.some((outer) => isSameField(outer, field))) return field
    const note = retired.find(
      (one) => one.property === field.property && one.above.join(' ') === path,
    )
    if (note && !isGuarded(field))
      return {
        ...toWithheldField(note),
        key: field.key,
        nested: field.nested,
        variants: field.variants,
      }
    const inside = (inner: Shape): Shape => withhold(inner, retired, [...above, field])
    const variants = new Map(Array.from(field.variants, ([type, inner]) => [type, inside(inner)]))
    const copy = { ...field, nested: field.nested && inside(field.nested), variants }
    const isSame = shapesIn(copy).every((inner, at) => inner === shapesIn(field)[at])
    // Copy the nested shape even if it is unchanged, since its variants are combined once for it.
    return isSame ? field : { ...copy, nested: copy.nested && { ...copy.nested } }
  })
  return fields.every((field, at) => field === shape.fields[at])
    ? shape
    : { ...shapeOf(fields, shape.constraints), closedBut: shape.closedBut }
}
