import { rulesOfTypes } from '../access/rules.js'
import type { Model, Operation } from '../description/model.js'
import { membershipOf } from '../resources/membership.js'
import { findDescribed } from '../routing/locate.js'

export function isLoopback(host: string): boolean {
  return /^(localhost|127\.[\d.]+|::1)$/.test(host)
}

/** The titles of the operations that change something and that anyone may call. */
export function openWrites(model: Model): string[] {
  const collections = [...model.described.keys()].flatMap((iri) => findDescribed(model, iri) ?? [])
  const isOpen = ({ allow, owner }: Operation): boolean => {
    const collection = collections.find(({ types }) => types.includes(owner.iri))
    const member = collection && membershipOf(model, collection)?.members.classes[0]
    const lists = allow ? [allow] : rulesOfTypes(model, [owner.iri, member?.iri ?? ''], true)
    return (
      !model.guarded ||
      (lists.length > 0 && lists.every((rules) => rules.some(({ is }) => is === 'anyone')))
    )
  }
  const writes = [...model.classes.values()]
    .flatMap(({ operations, propertyOperations }) => [
      ...operations,
      ...[...propertyOperations.values()].flat(),
    ])
    .filter(({ method }) => !['GET', 'OPTIONS'].includes(method))
  return [...new Set(writes.filter(isOpen).map(({ title }) => title))]
}
