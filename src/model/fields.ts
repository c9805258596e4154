// Questions about fields: which are links, and which are hidden or protected.

import { localName } from '../rdf/iri.js'
import { PREFIXES } from '../rdf/namespaces.js'
import { groupBy } from '../util/collections.js'
import type { Field, Model, EffectiveType, Shape } from './model.js'

/** Whether some clients may not see a field. */
export const isHidden = ({ readable, readRules }: Field): boolean =>
  !readable || readRules.length > 0

/** Whether some clients may not see or not set a field. */
export const isProtected = (field: Field): boolean =>
  isHidden(field) || !field.writable || field.writeRules.length > 0

/** Whether two fields have the same property shapes, as one that two subclasses inherit does. */
export const isSameField = (one: Field, other: Field): boolean =>
  one.property === other.property &&
  one.declarations.length === other.declarations.length &&
  one.declarations.every((node, at) => node.equals(other.declarations[at]))

/** Returns every shape that a field's nested values may have. */
export const shapesIn = ({ nested, variants }: Field): Shape[] =>
  nested ? [nested, ...variants.values()] : []

const nestedFields = new WeakMap<Shape, Field[]>()

/** Returns the fields of a shape and of the shapes nested in it. */
export function fieldsWithin(root: Shape): readonly Field[] {
  const known = nestedFields.get(root)
  if (known) return known
  const shapes = new Set([root])
  for (const shape of shapes) for (const inner of shape.fields.flatMap(shapesIn)) shapes.add(inner)
  const fields = [...shapes].flatMap((shape) => shape.fields)
  nestedFields.set(root, fields)
  return fields
}

/** Whether a shape has a field, at any depth, that some client cannot see or cannot set. */
export function holdsProtected(shape: Shape): boolean {
  return fieldsWithin(shape).some((field) => !field.inverse && isProtected(field))
}

/** Returns a made-up field that hides a property which no field declares. */
export function withheldField(property: string, traits: Partial<Field>): Field {
  // prettier-ignore
  return {
    key: localName(property), property, readable: false, writable: false, readRules: [], writeRules: [],
    inverse: false, subcollection: undefined, many: true, required: false, datatype: undefined,
    isIri: false, range: undefined, nested: undefined, variants: new Map(), checksTarget: false, choices: [], facets: {},
    defaults: [], filters: [], sortable: false, unique: false, embed: false, generated: undefined,
    onDelete: 'Restrict', title: undefined, description: undefined, deprecated: false,
    ordered: false, isLenient: false, branches: [], tags: 'unstated', languages: [], languageMap: false,
    uniqueLang: false, sortsFolded: false, position: undefined, declarations: [], ...traits,
  }
}

/** Whether a field stands for a property that only an earlier description declared. */
export const isWithheld = ({ declarations, writable }: Field): boolean =>
  declarations.length === 0 && !writable

const fallbacks = new WeakMap<EffectiveType, Map<string, Field[]>>()

/**
 * Returns, by property, the hidden fields that also apply to nodes which do not declare that
 * property. So what a class hides, or once hid, is hidden anywhere in its resources.
 */
export function fallbackFields(
  model: Model,
  effectiveType: EffectiveType,
): ReadonlyMap<string, readonly Field[]> {
  const known = fallbacks.get(effectiveType)
  if (known) return known
  const declared = fieldsWithin(effectiveType.shape).filter(
    (field) => !field.inverse && isHidden(field),
  )
  const withheld = model.withheld
    .filter(({ owner }) => !owner || effectiveType.classes.includes(owner))
    .map(({ field }) => field)
  const byProperty = groupBy([...declared, ...withheld], ({ property }) => property)
  fallbacks.set(effectiveType, byProperty)
  return byProperty
}

/**
 * Whether a text can be a field's key. Dots and brackets have a meaning in queries, and `@` and `:`
 * in JSON-LD.
 */
export function isPlainKey(key: string): boolean {
  return /^[\p{L}_][\p{L}\p{N}_-]*$/u.test(key) && key !== '__proto__' && !(key in PREFIXES)
}

/** Whether a field's values are other resources, and not values nested in this one. */
export const isResourceLink = ({ isIri, nested }: Field): boolean => isIri && !nested

/** Whether a field links to resources of a known class. */
export function isRelationship(field: Field | undefined): field is Field {
  return field !== undefined && field.isIri && !field.nested && field.range !== undefined
}

/** Returns the datatypes that a field declares, in the order in which a plain value tries them. */
export function datatypesOf({
  datatype,
  branches,
}: Pick<Field, 'datatype' | 'branches'>): string[] {
  return datatype ? [datatype] : branches.flatMap((branch) => branch.datatype ?? [])
}

/** Returns the classes that a field declares for its values. */
export function rangesOf({ range, branches }: Field): string[] {
  return range ? [range] : branches.flatMap((branch) => branch.range ?? [])
}

/** Joins keys into a dotted path, leaving out empty ones. */
export const joinKeys = (...keys: string[]): string => keys.filter(Boolean).join('.')

const NAMING =
  /^(name|title|label|headline|prefLabel|authoritativeLabel|literalForm|mainTitle|username)$/

/** Whether a field holds the name by which people know its resource. */
export function isNaming({ key, property }: Pick<Field, 'key' | 'property'>): boolean {
  return NAMING.test(key) || NAMING.test(localName(property))
}

/** Returns fields by their `sh:order`. Those without one come last, as they were declared. */
export function inFormOrder(fields: readonly Field[]): Field[] {
  const last = Number.MAX_VALUE
  return fields.toSorted((a, b) => (a.position ?? last) - (b.position ?? last))
}
