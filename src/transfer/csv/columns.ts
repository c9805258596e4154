// Finds the class and the fields that a sheet names.

import { OperatorError } from '../../errors/operator-error.js'
import { listWithOr, quote } from '../../errors/wording.js'
import type { ApiClass, Model, PlacedField } from '../../model/model.js'
import { dataClasses } from '../../routing/routes.js'

export const loose = (name: string): string =>
  name
    .normalize()
    .toLowerCase()
    .replace(/[\s_'-]/g, '')

export function classNamed(model: Model, name: string): ApiClass & { collection: string } {
  const classes = dataClasses(model).filter(
    (one): one is ApiClass & { collection: string } => one.collection !== undefined,
  )
  const iri = name.replace(
    /^(\w*):(?!\/\/)/,
    (whole, prefix: string) => model.prefixes[prefix] ?? whole,
  )
  const found = classes.find(
    (one) => one.iri === iri || one.name.toLowerCase() === name.toLowerCase(),
  )
  if (found) return found
  throw new OperatorError(
    `No class ${quote(name)} has a collection. Give ${listWithOr(classes.map((one) => one.name))}.`,
  )
}

/** Returns the IRI of the class or subclass that a row names. Any other name is left for the write to refuse. */
export function subclassNamed(model: Model, { selfAndSubclasses }: ApiClass, name: string): string {
  return (
    selfAndSubclasses.find((iri) => loose(model.classes.get(iri)?.name ?? '') === loose(name)) ??
    name
  )
}

/** Returns the field of a class or its subclasses with a key or a title, in any case and with any spacing. */
export function fieldNamed(model: Model, target: ApiClass, name: string): PlacedField | undefined {
  const fields = [target.iri, ...target.selfAndSubclasses].flatMap((iri) =>
    model.fields.filter(({ owner }) => owner.iri === iri),
  )
  return (
    fields.find(({ key }) => key === name.trim()) ??
    fields.find(({ key, field }) =>
      [key, field.title].some((one) => one && loose(one) === loose(name)),
    )
  )
}

export const isIdColumn = (name: string): boolean => /^@?id$/.test(loose(name))
