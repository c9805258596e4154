// Compares the guards of operations, without data.

import type { EffectiveType, Model, NamedShape, Operation, Rule, Rules } from '../../model/model.js'
import type { Graph } from '../../rdf/graph.js'
import { rdf } from '../../rdf/namespaces.js'

/** Returns the effective type of a class's collection. With no collection, it has no operations. */
export function collectionType(
  graph: Graph,
  collection: string | undefined,
  effectiveTypeOf: Model['effectiveType'],
): EffectiveType {
  return effectiveTypeOf(graph.out(collection ?? '', rdf.type).map(({ value }) => value))
}

/** Returns the operation that serves a method. */
export const operationFor = (
  { operationsByMethod }: EffectiveType,
  method: string,
): Operation | undefined => operationsByMethod.get(method)?.[0]

/** Whether `guard` grants to everyone that `rules` grant to, as far as can be told without data. */
export function implies(rules: Rules | undefined, guard: Rules): boolean {
  const covers = (one: Rule, other: Rule): boolean => {
    if (other.is === 'all') return other.of.every((list) => implies([one], list))
    if (one.is === 'all') return one.of.some((list) => implies(list, [other]))
    if (other.is === 'authenticated') return one.is !== 'anyone' && one.is !== 'code'
    if (one.is === 'code' && other.is === 'code') return one.decide === other.decide
    return (
      other.is === 'anyone' || (one.is !== 'code' && JSON.stringify(one) === JSON.stringify(other))
    )
  }
  return (rules ?? []).every((one) => guard.some((other) => covers(one, other)))
}

/** Whether an operation's shape leaves out some field that a client could otherwise see or set. */
export function narrows(
  shape: NamedShape | undefined,
  { classes, shape: whole }: EffectiveType,
): boolean {
  if (!shape?.fields.length || classes.some(({ iri }) => iri === shape.term.value)) return false
  return whole.fields.some(
    ({ property, readable }) =>
      readable && !shape.fields.some((field) => field.property === property),
  )
}
