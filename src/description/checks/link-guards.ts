// Reports link fields that go around a guard, or whose own guard can be gone around.

import { quote } from '../../errors/wording.js'
import type { Field, Model, EffectiveType } from '../../model/model.js'
import { box } from '../../rdf/namespaces.js'
import { isWritable } from '../read/field-access.js'
import type { Reader } from '../read/reader.js'
import { collectionType, implies, operationFor } from './guard-comparison.js'

/** Warns where a link field goes around a guard, or has one that something else goes around. */
export function checkLink(
  reader: Reader,
  owner: EffectiveType,
  field: Field,
  effectiveTypeOf: Model['effectiveType'],
): void {
  checkInverseRules(reader, field)
  if (field.embed && field.inverse) checkEmbeddedList(reader, field, effectiveTypeOf)
  checkReadOnlySubcollection(reader, field)
  checkDeletePolicy(reader, owner, field)
  if (field.embed && field.writable && !field.inverse)
    checkEmbed(reader, field, effectiveTypeOf([field.range ?? '']))
}

/**
 * Warns of write rules on an inverse field. The link is stored at its other end, where they are not
 * asked.
 */
function checkInverseRules(
  reader: Reader,
  { inverse, writeRules, subcollection, embed, key, declarations }: Field,
): void {
  if (!inverse || writeRules.length === 0) return
  const [at] = reader.all(declarations, box.allowWrite)
  const message =
    subcollection || embed
      ? `A write to a resource that links here goes around the box:allowWrite of ${quote(key)}.`
      : `box:allowWrite has no effect on the inverse field ${quote(key)}.`
  reader.warn(
    at,
    message,
    'Guard the link where it is stored: on the field of the class at its other end.',
  )
}

/** Warns of an embedded inverse field, which lists its children without the list's `box:allow`. */
function checkEmbeddedList(
  reader: Reader,
  { key, range = '', readRules, declarations }: Field,
  effectiveTypeOf: Model['effectiveType'],
): void {
  const [child] = effectiveTypeOf([range]).classes
  const guard = operationFor(
    collectionType(reader.graph, child?.collection, effectiveTypeOf),
    'GET',
  )?.allow
  if (child && guard && ![child.allowRead, ...readRules].some((rules) => implies(rules, guard)))
    reader.warn(
      declarations[0],
      `The embedded field ${quote(key)} goes around the box:allow of the list of ${child.name}.`,
      'Give the field a box:allowRead, or make it a subcollection.',
    )
}

function checkReadOnlySubcollection(
  reader: Reader,
  { subcollection, declarations, key }: Field,
): void {
  if (subcollection && !isWritable(reader, declarations, ''))
    reader.warn(
      declarations[0],
      `POST on the subcollection ${quote(key)} goes around its being read-only.`,
      "Say who may add to it with box:allowWrite, or leave box:Create out of its members' box:offers.",
    )
}

/**
 * Warns of a cascade or an unlink on a class whose own delete or update is a handler, which it
 * would not run.
 */
function checkDeletePolicy(
  reader: Reader,
  { operationsByMethod }: EffectiveType,
  { onDelete, key, declarations }: Field,
): void {
  if (onDelete === 'Restrict') return
  const operations = (onDelete === 'Cascade' ? ['DELETE'] : ['PUT', 'PATCH']).flatMap(
    (method) => operationsByMethod.get(method) ?? [],
  )
  if (operations.length > 0 && operations.every(({ handler }) => handler))
    reader.warn(
      reader.all(declarations, box.onDelete)[0],
      `box:${onDelete} on ${quote(key)} goes around the handler of ${operations[0]?.method} on ${operations[0]?.owner.name}.`,
      'Put its conditions in box:when, box:allow or a box:BeforeWrite hook, which do hold.',
    )
}

/**
 * Warns of an embedded link to a class that offers no GET, since whoever sets the link can read the
 * target there.
 */
function checkEmbed(
  reader: Reader,
  { key, declarations }: Field,
  { classes: [target], operationsByMethod }: EffectiveType,
): void {
  if (target?.offers && !target.offers.includes('List') && !operationsByMethod.has('GET'))
    reader.warn(
      reader.all(declarations, box.embed)[0],
      `The embedded link ${quote(key)} goes around the box:offers of ${target.name}, and shows any that a client links.`,
      `Say who may see a ${target.name} with box:allowRead, or remove box:embed.`,
    )
}
