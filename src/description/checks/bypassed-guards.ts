// Reports guards that have no effect, and those that another method or a list goes around.

import type { Term } from '@rdfjs/types'
import { nearest, quote } from '../../errors/wording.js'
import { fieldsWithin } from '../../model/fields.js'
import type { ApiClass, EffectiveType, Field, Model, Rules } from '../../model/model.js'
import { localName } from '../../rdf/iri.js'
import { box, hydra, rdf, rdfs, sh } from '../../rdf/namespaces.js'
import { namedNode, termKey } from '../../rdf/terms.js'
import { withSuperclasses } from '../hierarchy.js'
import type { Reader } from '../read/reader.js'
import { RULE_PROPERTIES } from '../read/rule.js'
import { checkCollection, checkDefaultOrder } from './collection-guards.js'
import { checkExpected, checkOverrides } from './operation-shapes.js'
import { implies, narrows, operationFor } from './guard-comparison.js'
import { checkLink } from './link-guards.js'
import { isConstraint } from './misplaced-terms.js'

/** Reports guards that have no effect, and those that another method or a list goes around. */
export function checkGuards(
  reader: Reader,
  classes: readonly ApiClass[],
  effectiveTypeOf: Model['effectiveType'],
): void {
  for (const { object } of reader.graph.using(box.when)) {
    if (!constrains(reader, object, new Set()))
      reader.error(
        object,
        `This box:when constrains nothing, so its operation would always be offered.`,
        'Give it a shape, such as [ sh:property [ sh:path m:status ; sh:hasValue "open" ] ].',
      )
  }
  for (const apiClass of classes) {
    const effectiveType = effectiveTypeOf([apiClass.iri])
    checkUpdates(reader, effectiveType)
    checkRead(reader, effectiveType)
    checkOffers(reader, apiClass, effectiveType)
    checkConditionPaths(reader, apiClass)
    checkOverrides(reader, apiClass, effectiveType)
    checkOwners(reader, apiClass)
    checkTakeover(reader, apiClass, effectiveType)
    checkDefaultOrder(reader, apiClass, classes)
    for (const operation of apiClass.operations)
      if (operation.expects)
        checkExpected(reader, operation, operation.expects, effectiveType.shape)
    for (const field of fieldsWithin(apiClass.shape)) {
      checkLink(reader, effectiveType, field, effectiveTypeOf)
      for (const nested of classesNestedIn(field, classes))
        checkNestedClass(reader, apiClass, field, nested)
      checkNestedHooks(reader, apiClass, field, classes)
    }
    if (apiClass.collection !== undefined)
      checkCollection(reader, apiClass, effectiveType, effectiveTypeOf)
  }
}

function constrains(reader: Reader, shape: Term, seen: Set<string>): boolean {
  if (seen.size === seen.add(termKey(shape)).size) return false
  const isOff =
    reader.text(shape, sh.deactivated) === 'true' ||
    (reader.text(shape, sh.severity) ?? sh.Violation) !== sh.Violation
  return reader.graph
    .about(shape)
    .some(({ predicate: { value }, object }) =>
      value === sh.property
        ? reader.text(shape, sh.deactivated) !== 'true' && constrains(reader, object, seen)
        : !isOff && isConstraint(value),
    )
}

/** Warns where only one of PUT and PATCH has a guard, since both can make the same changes. */
function checkUpdates(reader: Reader, effectiveType: EffectiveType): void {
  const [put, patch] = [operationFor(effectiveType, 'PUT'), operationFor(effectiveType, 'PATCH')]
  if (!put || !patch) return
  for (const [guarded, other] of [
    [put, patch],
    [patch, put],
  ] as const) {
    if (!other.builtIn) continue
    const otherRules = other.allow ?? effectiveType.classes[0]?.allowWrite
    // A narrower body counts as a guard only if the agents who are held to it may also use the
    // other method.
    const isOpenToSame =
      guarded.allow === undefined
        ? other.allow === undefined
        : implies(guarded.allow, otherRules ?? [])
    const guards = [
      guarded.allow && !other.allow && !implies(otherRules, guarded.allow) && 'box:allow',
      guarded.when.length > 0 && other.when.length === 0 && 'box:when',
      isOpenToSame &&
        narrows(guarded.expects, effectiveType) &&
        !narrows(other.expects, effectiveType) &&
        'hydra:expects',
    ]
    for (const guard of guards.filter(Boolean))
      reader.warn(
        guarded.term,
        `${other.method} goes around the ${guard} of ${guarded.method} on ${guarded.owner.name}, since it makes the same changes.`,
        `Give box:${other.builtIn} the same ${guard}, or leave it out with box:offers.`,
      )
  }
}

/**
 * Warns of a guard on GET, since lists, embedded links and the answers to writes show the resource
 * without it.
 */
function checkRead(reader: Reader, effectiveType: EffectiveType): void {
  const read = operationFor(effectiveType, 'GET')
  if (!read || effectiveType.classes.some(({ iri }) => iri === hydra.Collection)) return
  const isListed = effectiveType.classes.some(
    ({ collection, offers }) => collection !== undefined && (offers?.includes('List') ?? true),
  )
  const isEmbedded = reader.graph
    .subjects(box.embed)
    .some((field) =>
      effectiveType.classes.some(({ iri }) => reader.graph.has(field, sh.class, iri)),
    )
  const isAnswered = ['PUT', 'PATCH'].some(
    (method) =>
      operationFor(effectiveType, method)?.builtIn &&
      !narrows(operationFor(effectiveType, method)?.returns, effectiveType),
  )
  const ways = [isListed && 'The list', isEmbedded && 'An embedded link'].filter(Boolean)
  for (const around of ways.length === 0 && isAnswered ? ['The answer to a write'] : ways) {
    if (read.when.length > 0)
      reader.warn(
        read.term,
        `${around} goes around the box:when of GET on ${read.owner.name}, and shows it in any state.`,
        'Hide it by a rule written in code, in box:allowRead.',
      )
    if (read.builtIn && narrows(read.returns, effectiveType))
      reader.warn(
        read.term,
        `${around} goes around the hydra:returns of GET on ${read.owner.name}, and may show its other fields.`,
        'Hide them with hydra:readable false or box:allowRead.',
      )
  }
}

/** Warns where one superclass declares a built-in that the `box:offers` of another leaves out. */
function checkOffers(
  reader: Reader,
  { iri, name }: ApiClass,
  { classes, operationsByMethod }: EffectiveType,
): void {
  for (const { builtIn, owner, term, generated } of [...operationsByMethod.values()].flat()) {
    if (!builtIn || generated || owner.iri === iri) continue
    const other = classes.find(
      (one) => one.offers?.includes(builtIn) === false && !owner.selfAndSuperclasses.has(one.iri),
    )
    if (other && !classes[0]?.offers)
      reader.warn(
        term,
        `On ${name}, the box:${builtIn} of ${owner.name} goes around the box:offers of ${other.name}.`,
        `Give ${name} a box:offers of its own.`,
      )
  }
}

/** Warns of a `box:when` that tests a property which is no field, since no value then breaks it. */
function checkConditionPaths(
  reader: Reader,
  { name, shape, operations, selfAndSubclasses }: ApiClass,
): void {
  if (shape.fields.length === 0 || selfAndSubclasses.length > 1) return
  const conditions = operations.flatMap(({ when }) => when)
  for (const path of reader.all([...conditions, ...reader.all(conditions, sh.property)], sh.path)) {
    if (
      path.termType !== 'NamedNode' ||
      path.value === rdf.type ||
      shape.byProperty.has(path.value)
    )
      continue
    const near = shape.byKey.get(nearest(localName(path.value), shape.byKey.keys()) ?? '')
    reader.warn(
      path,
      `This box:when tests ${reader.name(path)}, which is no field of ${name}.`,
      near ? `Did you mean ${reader.name(near.property)}?` : 'Declare it with sh:property.',
    )
  }
}

/** Warns of hooks on the class of a nested value, since only a resource's hooks run. */
function checkNestedHooks(
  reader: Reader,
  holder: ApiClass,
  field: Field,
  classes: readonly ApiClass[],
): void {
  for (const { iri, name, hooks } of classesNestedIn(field, classes)) {
    if (hooks.length > 0 && iri !== holder.iri)
      reader.warn(
        reader.graph.one(iri, box.hook),
        `box:hook has no effect on ${name}, whose instances are nested in ${holder.name}.`,
        `Put it on ${holder.name}, or give ${name} a box:collection.`,
      )
  }
}

/** Warns of an owner rule that a writer can pass by making itself the owner. */
function checkTakeover(
  reader: Reader,
  { name, shape, allowRead, allowWrite }: ApiClass,
  effectiveType: EffectiveType,
): void {
  const updates = ['PUT', 'PATCH'].flatMap((method) => operationFor(effectiveType, method) ?? [])
  const guards = [
    allowRead ?? [],
    ...fieldsWithin(shape).flatMap((one) => [...one.readRules, ...one.writeRules]),
  ]
  for (const field of shape.byProperty.values()) {
    const isOpenTo = (guard: Rules): boolean =>
      guard.some((rule) => rule.is === 'owner' && rule.property === field.property) &&
      !field.writeRules.some((rules) => implies(rules, guard)) &&
      updates.some(
        ({ builtIn, allow, expects }) =>
          builtIn &&
          !implies(allow ?? allowWrite, guard) &&
          (!narrows(expects, effectiveType) || expects?.byProperty.has(field.property)),
      )
    if (field.writable && guards.some(isOpenTo))
      reader.warn(
        field.declarations[0],
        `Setting ${quote(field.key)} goes around its box:owner rule on ${name}, since a writer can make itself the owner.`,
        'Give the field box:generated box:Agent, or a box:allowWrite of its own.',
      )
  }
}

function checkOwners(reader: Reader, { iri, name, shape, operations }: ApiClass): void {
  const holders = [
    iri,
    ...operations.map(({ term }) => term),
    ...fieldsWithin(shape).flatMap(({ declarations }) => declarations),
  ]
  const isCollection = withSuperclasses(reader.graph, iri).has(hydra.Collection)
  const subclasses = reader.graph.subjects(rdfs.subClassOf, iri).length > 0
  if (shape.fields.length === 0 || isCollection || subclasses || operations.length === 0) return
  for (const rule of holders.flatMap((holder) => reader.all(holder, ...RULE_PROPERTIES))) {
    for (const owner of reader
      .all(rule, box.owner)
      .filter(({ value }) => !shape.byProperty.has(value))) {
      const near = shape.byKey.get(nearest(localName(owner.value), shape.byKey.keys()) ?? '')
      reader.warn(
        owner,
        `${reader.name(owner)} is no field of ${name}, so no write can make anyone its owner.`,
        near ? `Did you mean ${reader.name(near.property)}?` : 'Declare it with sh:property.',
      )
    }
  }
}

/** Returns the class of a field's nested values, and its subclasses. */
function classesNestedIn({ nested, range = '' }: Field, classes: readonly ApiClass[]): ApiClass[] {
  return nested
    ? classes.filter((one) => one.shape === nested || one.selfAndSuperclasses.has(range))
    : []
}

/**
 * Refuses rules on the class of a nested value. They would never be asked, since the value is
 * judged with the resource that holds it.
 */
function checkNestedClass(reader: Reader, holder: ApiClass, field: Field, nested: ApiClass): void {
  const asked = [
    [box.allowRead, nested.allowRead, !field.readable, [holder.allowRead, ...field.readRules]],
    [box.allowWrite, nested.allowWrite, !field.writable, [holder.allowWrite, ...field.writeRules]],
  ] as const
  for (const [predicate, rules, isClosed, inForce] of asked) {
    const isOuter = holder.shape.fields.includes(field)
    const isServed = holder.selfAndSuperclasses.size > 1 || holder.operations.length > 0
    if (!rules || isClosed || !isOuter || !isServed || inForce.some((list) => implies(list, rules)))
      continue
    reader.error(
      reader.all([...nested.selfAndSuperclasses].map(namedNode), predicate)[0],
      `${reader.name(predicate)} has no effect on ${nested.name}, whose instances are nested in ${holder.name}.`,
      `Put it on the field ${quote(field.key)}, or give ${nested.name} a box:collection.`,
    )
  }
}
