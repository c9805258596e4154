import type { Term } from '@rdfjs/types'
import { quote } from '../errors/wording.js'
import { groupBy } from '../rdf/graph.js'
import { localName } from '../rdf/iri.js'
import { hydra, rdf, rdfs, sh } from '../rdf/namespaces.js'
import { termKey } from '../rdf/terms.js'
import type { ApiClass, Field, Model, Profile, Shape } from './model.js'
import { Reader } from './reader.js'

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
    if (!hides) return []
    const related = shapesAround(reader, subject)
    const shown = fields.find(
      ({ property, readable, declarations }) =>
        readable &&
        property === object.value &&
        declarations.some((node) =>
          graph.subjects(sh.property, node).some((shape) => related.has(termKey(shape))),
        ),
    )
    if (shown)
      reader.error(
        object,
        `Hiding ${reader.name(object)} has no effect here, since the field ${quote(shown.key)} shows it.`,
        'Hide that field, or give the two kinds of value a field each.',
      )
    return { owner: undefined, field: withheldField(object.value, { writable: true }) }
  })
}

const PARTS = [sh.property, sh.node, sh.and, sh.or, sh.xone, rdf.first, rdf.rest]

/** The keys of the shapes and classes that describe the same nodes as a property shape does. */
function shapesAround({ graph }: Reader, propertyShape: Term): Set<string> {
  const found = new Map<string, Term>()
  const add = (terms: readonly Term[]): void =>
    terms.forEach((term) => found.set(termKey(term), term))
  add(graph.subjects(sh.property, propertyShape))
  for (const shape of found.values()) {
    // The shape that holds a field describes another node than the field's values.
    if (!graph.one(shape, sh.path)) add(PARTS.flatMap((part) => graph.subjects(part, shape)))
    add([sh.class, sh.targetClass, rdfs.subClassOf].flatMap((link) => graph.out(shape, link)))
    add(graph.subjects(sh.targetClass, shape))
  }
  return new Set(found.keys())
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
export function withheldField(property: string, traits: Partial<Field>): Field {
  // prettier-ignore
  return {
    key: localName(property), property, readable: false, writable: false, readRules: [], writeRules: [],
    inverse: false, subcollection: undefined, many: true, required: false, datatype: undefined,
    link: false, range: undefined, nested: undefined, checksTarget: false, choices: [], facets: {},
    defaults: [], filters: [], sortable: false, unique: false, embed: false, generated: undefined,
    onDelete: 'Restrict', title: undefined, description: undefined, deprecated: false,
    declarations: [], ...traits,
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
