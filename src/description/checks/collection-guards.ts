// Warns of collections that go around a guard, or that cannot work.

import { quote } from '../../errors/wording.js'
import { isHidden } from '../../model/fields.js'
import type { ApiClass, EffectiveType, Field, Model } from '../../model/model.js'
import { box, hydra, rdf } from '../../rdf/namespaces.js'
import type { Reader } from '../read/reader.js'
import { checkExpected } from './operation-shapes.js'
import { collectionType, implies, narrows, operationFor } from './guard-comparison.js'

/**
 * Warns of a collection that asserts a hidden field, since being listed there reveals that field's
 * value, and of one that lacks the `box:allow` of its members' own collection.
 */
export function checkAssertions(
  reader: Reader,
  classes: readonly ApiClass[],
  effectiveTypeOf: Model['effectiveType'],
  retired: readonly Field[],
): void {
  const { graph } = reader
  const hidden = [...classes.flatMap(({ shape }) => shape.fields.filter(isHidden)), ...retired]
  for (const { subject, object } of [hydra.memberAssertion, hydra.manages].flatMap((one) =>
    graph.using(one),
  )) {
    const field = hidden.find(({ property }) => graph.has(object, hydra.property, property))
    const own = effectiveTypeOf(
      [subject, ...graph.out(subject, rdf.type)].map(({ value }) => value),
    )
    const list = operationFor(own, 'GET')
    if (field && list && !list.allow)
      reader.warn(
        graph.one(object, hydra.property),
        `The list ${reader.name(subject)} goes around the hiding of ${quote(field.key)}, since its members all have one value there.`,
        'Give its box:List a box:allow.',
      )
    const member = classes.find(
      ({ iri }) =>
        graph.has(object, hydra.property, rdf.type) && graph.has(object, hydra.object, iri),
    )
    if (member?.collection === undefined) continue
    const main = collectionType(graph, member.collection, effectiveTypeOf)
    for (const [method, rules] of [
      ['GET', member.allowRead],
      ['POST', member.allowWrite],
    ] as const) {
      const [ours, guard] = [operationFor(own, method), operationFor(main, method)?.allow]
      if (ours?.builtIn && !ours.allow && guard && !implies(rules, guard))
        reader.warn(
          subject,
          `${method} on ${reader.name(subject)} goes around the box:allow of ${method} on ${reader.name(member.collection)}, since it has the same class of members.`,
          `Give its box:${ours.builtIn} a box:allow, or put the rule on ${member.name}.`,
        )
    }
  }
}

/** Checks a class's own collection, also against those of its superclasses. */
export function checkCollection(
  reader: Reader,
  member: ApiClass,
  { classes }: EffectiveType,
  effectiveTypeOf: Model['effectiveType'],
): void {
  const own = collectionType(reader.graph, member.collection, effectiveTypeOf)
  for (const operation of [...own.operationsByMethod.values()].flat()) {
    if (operation.when.length > 0 && operation.builtIn)
      reader.warn(
        operation.term,
        `The box:when of box:${operation.builtIn} tests the collection itself, and no member.`,
        'Constrain new members with hydra:expects, and hide members with box:allowRead.',
      )
  }
  const create = operationFor(own, 'POST')
  const list = operationFor(own, 'GET')
  if (create?.expects) checkExpected(reader, create, create.expects, member.shape)
  for (const above of classes.filter((one) => one !== member && one.collection !== undefined)) {
    const theirs = collectionType(reader.graph, above.collection, effectiveTypeOf)
    const [theirCreate, theirList] = [operationFor(theirs, 'POST'), operationFor(theirs, 'GET')]
    if (
      create?.generated &&
      theirCreate &&
      (theirCreate.handler || narrows(theirCreate.expects, effectiveTypeOf([above.iri])))
    )
      reader.warn(
        theirCreate.term,
        `POST on ${reader.name(member.collection ?? '')} goes around this operation, since a ${member.name} is a ${above.name} too.`,
        'Give that collection the same operation, or leave box:Create out with box:offers.',
      )
    if (!theirList?.builtIn) continue
    const hidesFields =
      !theirList.returns?.byProperty.has(hydra.member) &&
      narrows(theirList.returns, effectiveTypeOf([above.iri]))
    if (list?.generated && hidesFields)
      reader.warn(
        theirList.term,
        `GET on ${reader.name(member.collection ?? '')} goes around the hydra:returns of this operation, since a ${member.name} is a ${above.name} too.`,
        'Give that collection the same operation, or hide the fields with box:allowRead.',
      )
    const guards = [
      list?.allow &&
        !implies(theirList.allow ?? member.allowRead, list.allow) &&
        'the box:allow of the list',
      member.offers && !list && !member.offers.includes('Read') && 'the box:offers',
      member.hooks.some(({ on }) => on === 'BeforeQuery') && 'the box:BeforeQuery hook',
    ]
    for (const guard of guards.filter(Boolean))
      reader.warn(
        reader.graph.one(member.iri, box.collection),
        `GET on ${reader.name(above.collection ?? '')} goes around ${guard} of ${member.name}, since a ${member.name} is a ${above.name} too.`,
        `Give ${member.name} a box:allowRead, or guard that list too.`,
      )
  }
  if (!create && !list)
    reader.warn(
      reader.graph.one(member.iri, box.collection),
      `The collection of ${member.name} offers neither box:List nor box:Create.`,
      'Add them to its box:offers. Without its own, a class has those of its superclass.',
    )
}

/** Warns of a `box:order` by a field that a subclass hides, since such a sort is refused. */
export function checkDefaultOrder(
  reader: Reader,
  listed: ApiClass,
  classes: readonly ApiClass[],
): void {
  for (const { path } of listed.order ?? []) {
    for (const { name, shape } of classes.filter((one) =>
      one.selfAndSuperclasses.has(listed.iri),
    )) {
      const field = shape.byProperty.get(path[0] ?? '')
      if (field && isHidden(field))
        reader.warn(
          reader.graph.one(listed.iri, box.order),
          `${name} hides ${quote(field.key)}, so the list of ${listed.name} in its default order is refused to whoever may not see that.`,
          'Order by a field that no subclass hides.',
        )
    }
  }
}
