import type { Term } from '@rdfjs/types'
import { groupBy } from '../rdf/graph.js'
import { localName, PENDING_BASE, rebase } from '../rdf/iri.js'
import { hydra, sh } from '../rdf/namespaces.js'
import { termKey } from '../rdf/terms.js'
import type { ApiClass, Field, Model, PlacedField, Profile, Shape } from './model.js'
import { Reader } from './reader.js'

/** A property that some description has hidden or guarded. A store keeps a list of these. */
export interface ProtectedProperty {
  /** The class of the resources that hold it. */
  readonly type: string
  /** The property of the nested value that it stood in. Empty where it stood on the resource. */
  readonly parent: string
  readonly property: string
}

/** Whether some clients may not see a field. */
export const isHidden = ({ readable, readRules }: Field): boolean =>
  !readable || readRules.length > 0

/** Whether some clients may not see or not set a field. */
export const isProtected = (field: Field): boolean =>
  isHidden(field) || !field.writable || field.writeRules.length > 0

const nestedFields = new WeakMap<Shape, Field[]>()

/** The fields of a shape and of the shapes nested in it. */
export function fieldsWithin(root: Shape): readonly Field[] {
  const known = nestedFields.get(root)
  if (known) return known
  const shapes = new Set([root])
  for (const shape of shapes) for (const { nested } of shape.fields) if (nested) shapes.add(nested)
  const fields = [...shapes].flatMap((shape) => shape.fields)
  nestedFields.set(root, fields)
  return fields
}

/** Whether the values of a shape hold something that some client cannot send back with them. */
export function holdsProtected(shape: Shape): boolean {
  return fieldsWithin(shape).some((field) => !field.inverse && isProtected(field))
}

/** The properties that a description hides or guards, and those that it declares in the open. */
export function declaredProperties(
  model: Pick<Model, 'fields'>,
): Record<'protected' | 'open', ProtectedProperty[]> {
  const found: ReturnType<typeof declaredProperties> = { protected: [], open: [] }
  for (const { owner, field, path } of model.fields) {
    found[isHidden(field) || field.writeRules.length > 0 ? 'protected' : 'open'].push({
      type: owner.iri,
      parent: path.at(-2) ?? '',
      property: field.property,
    })
  }
  return found
}

/** The remembered properties that their classes no longer declare. Those of a class that is gone count in every class. */
export function retiredProperties(
  classes: ReadonlyMap<string, ApiClass>,
  fields: readonly PlacedField[],
  remembered: readonly ProtectedProperty[],
  base: string,
): Model['withheld'] {
  const keyOf = ({ type, parent, property }: ProtectedProperty): string =>
    [type, parent, property].map((iri) => rebase(iri, PENDING_BASE, base)).join(' ')
  const declared = new Set(Object.values(declaredProperties({ fields })).flat().map(keyOf))
  const retired = remembered
    .filter((one) => !declared.has(keyOf(one)))
    .map(({ type, property }) => ({
      owner: classes.get(rebase(type, PENDING_BASE, base)),
      field: withheldField(rebase(property, PENDING_BASE, base), { writable: false }),
    }))
  return [
    ...new Map(retired.map((one) => [`${one.owner?.iri} ${one.field.property}`, one])).values(),
  ]
}

/**
 * The properties that a shape hides without their being a field, as in a branch of `sh:or`. Nothing
 * says which nodes have that shape, so they are hidden wherever no field declares them.
 */
export function hiddenOutsideFields(
  reader: Reader,
  classes: readonly ApiClass[],
): Model['withheld'] {
  const { graph } = reader
  const bodies = classes.flatMap(({ operations, propertyOperations }) =>
    [...operations, ...[...propertyOperations.values()].flat()].flatMap(
      ({ expects }) => expects ?? [],
    ),
  )
  const fields = [...classes.map(({ shape }) => shape), ...bodies].flatMap(fieldsWithin)
  const declared = new Set(fields.flatMap(({ declarations }) => declarations.map(termKey)))
  return graph.using(sh.path).flatMap(({ subject, object }) => {
    const hides =
      object.termType === 'NamedNode' &&
      !declared.has(termKey(subject)) &&
      !isReadable(reader, [subject], object.value)
    return hides ? { owner: undefined, field: withheldField(object.value, { writable: true }) } : []
  })
}

/** `hydra:writeonly` is early Hydra's word for unreadable. Either may stand on the property itself. */
export function isReadable(
  reader: Reader,
  declarations: readonly Term[],
  property: string,
): boolean {
  return readAccess(reader, declarations, property, [hydra.readable], hydra.writeonly)
}

export function isWritable(
  reader: Reader,
  declarations: readonly Term[],
  property: string,
): boolean {
  return readAccess(
    reader,
    declarations,
    property,
    [hydra.writable, hydra.writeable],
    hydra.readonly,
  )
}

/** The first declaration that says anything decides. Where one node says both, "no" wins. */
function readAccess(
  reader: Reader,
  declarations: readonly Term[],
  property: string,
  allows: string[],
  forbids: string,
): boolean {
  for (const node of [...declarations, property]) {
    const denials = reader.all(node, forbids).map(({ value }) => /^(true|1)$/i.test(value))
    const allowed =
      typeof node === 'string'
        ? !/^(false|0)$/.test(reader.text(node, ...allows) ?? '')
        : reader.flag(node, ...allows)
    if (denials.includes(true) || allowed === false) return false
    if (allowed) return true
  }
  return true
}

/** Stands for a property that no field declares, and that no client may see. */
function withheldField(property: string, { writable }: Pick<Field, 'writable'>): Field {
  // prettier-ignore
  return {
    key: localName(property), property, readable: false, writable, readRules: [], writeRules: [],
    inverse: false, subcollection: undefined, many: true, required: false, datatype: undefined,
    link: false, range: undefined, nested: undefined, checksTarget: false, choices: [], facets: {},
    defaults: [], filters: [], sortable: false, unique: false, embed: false, generated: undefined,
    onDelete: 'Restrict', title: undefined, description: undefined, deprecated: false,
    declarations: [],
  }
}

const fallbacks = new WeakMap<Profile, Map<string, Field[]>>()

/**
 * The fields that decide who sees a property on a node that does not declare it. What a class
 * hides, or once hid, is hidden anywhere in its resources.
 */
export function fallbackFields(
  model: Model,
  profile: Profile,
): ReadonlyMap<string, readonly Field[]> {
  const known = fallbacks.get(profile)
  if (known) return known
  const declared = fieldsWithin(profile.shape).filter((field) => !field.inverse && isHidden(field))
  const withheld = model.withheld
    .filter(({ owner }) => !owner || profile.classes.includes(owner))
    .map(({ field }) => field)
  const byProperty = groupBy([...declared, ...withheld], ({ property }) => property)
  fallbacks.set(profile, byProperty)
  return byProperty
}
