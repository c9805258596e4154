// Decides which subclasses can stand for their superclass in GraphQL.

import type { ApiClass, Field, Model, Shape } from '../../model/model.js'
import { dataClasses } from '../../routing/routes.js'
import { nameFor, objectShapeOf, scalarOf } from './scalars.js'

/** Returns the readable fields by their GraphQL names. */
export function outputNamesIn({ fields }: Shape): Map<string, Field> {
  const taken = new Set(['id'])
  return new Map(
    fields.filter(({ readable }) => readable).map((field) => [nameFor(field.key, taken), field]),
  )
}

/** Returns what decides a field's GraphQL type. */
const typeOf = (field: Field): unknown[] => [
  field.property,
  field.many && !field.languageMap,
  field.subcollection === undefined,
  field.nested ? undefined : field.range,
  objectShapeOf(field) ?? scalarOf(field),
]

/** Whether a subclass has every field of a class with the same type, as an interface demands. */
function canImplement(subclass: ApiClass, apiClass: ApiClass): boolean {
  const own = outputNamesIn(subclass.shape)
  return [...outputNamesIn(apiClass.shape)].every(([name, field]) => {
    const other = own.get(name)
    return other && typeOf(other).every((part, at) => part === typeOf(field)[at])
  })
}

/**
 * Returns, for each class that has any, the subclasses that appear as themselves where it is expected.
 * One that changes the type of an inherited field appears as its superclass.
 */
export function findSubtypes(model: Model): Map<ApiClass, ApiClass[]> {
  const classes = dataClasses(model)
  const subtypes = classes.map((apiClass): [ApiClass, ApiClass[]] => [
    apiClass,
    classes.filter(
      (one) =>
        one !== apiClass &&
        one.selfAndSuperclasses.has(apiClass.iri) &&
        canImplement(one, apiClass),
    ),
  ])
  return new Map(subtypes.filter(([, own]) => own.length > 0))
}
