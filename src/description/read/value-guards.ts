// Makes the rules of a class hold for an instance that stands inside another resource.

import { withheldField } from '../../model/fields.js'
import type { ApiClass, Field, Model, Rules } from '../../model/model.js'
import { hydra } from '../../rdf/namespaces.js'

const restricting = (rules: Rules | undefined): Rules[] =>
  rules && !rules.some(({ is }) => is === 'anyone') ? [rules] : []

/**
 * Returns, for each class of resources that has rules, a made-up field with those rules. It governs
 * every property of a nested value or fragment of that class.
 */
export function valueGuardsOf(
  resourceClasses: readonly ApiClass[],
  effectiveTypeOf: Model['effectiveType'],
  /** The classes that an earlier description closed, and this one lacks. They are closed to all. */
  retiredClasses: readonly string[],
): Map<string, Field> {
  const guards = new Map(
    retiredClasses.map((iri) => [iri, withheldField(iri, { isIri: true, writeRules: [[]] })]),
  )
  for (const { iri, name, allowRead, allowWrite, selfAndSuperclasses } of resourceClasses) {
    const [read] = effectiveTypeOf([iri]).operationsByMethod.get('GET') ?? []
    const readRules = restricting(read?.allow ?? allowRead)
    // Whoever may not read the value may not change it either: without its type it would show.
    const writeRules = [...restricting(allowWrite), ...readRules]
    if (selfAndSuperclasses.has(hydra.Collection) || writeRules.length === 0) continue
    // It counts as a link, so that a plain link beside it stays one.
    const traits = { key: name, readable: true, writable: true, isIri: true }
    guards.set(iri, withheldField(iri, { ...traits, readRules, writeRules }))
  }
  return guards
}
