// Merges the shapes and operations of a resource's classes into its effective type.

import { specializes } from '../model/classes.js'
import type { ApiClass, Operation, EffectiveType } from '../model/model.js'
import { mergeShapes } from '../model/shapes.js'
import { hydra } from '../rdf/namespaces.js'
import { termKey } from '../rdf/terms.js'
import { groupBy } from '../util/collections.js'
import { withInheritedGuards } from './inheritance.js'

/** Returns a function from types to their effective type, which computes each combination once. */
export function effectiveTypeLookup(
  classes: ReadonlyMap<string, ApiClass>,
): (types: readonly string[]) => EffectiveType {
  const effectiveTypes = new Map<string, EffectiveType>()
  return (types) => {
    const single =
      types.length === 1 && classes.has(types[0] ?? '') && effectiveTypes.get(types[0] ?? '')
    if (single) return single
    const known = types.filter((type) => classes.has(type)).sort()
    const name = known.join(' ')
    let effectiveType = effectiveTypes.get(name)
    if (!effectiveType) {
      const selfAndSuperclasses = new Set(
        known.flatMap((type) => [...(classes.get(type)?.selfAndSuperclasses ?? [])]),
      )
      effectiveType = combineClasses(
        [...selfAndSuperclasses].flatMap((iri) => classes.get(iri) ?? []),
      )
      effectiveTypes.set(name, effectiveType)
    }
    return effectiveType
  }
}

/**
 * Takes operations of one method, and returns those that no other overrides, without duplicates.
 */
export function mostSpecific(operations: readonly Operation[]): Operation[] {
  const authored = operations.filter((operation) => !isFallback(operation))
  const rivals = authored.length > 0 ? authored : operations
  const standing = rivals.filter(({ owner }) => !rivals.some((o) => specializes(o.owner, owner)))
  const written = standing.filter((operation) => !operation.generated)
  const identity = ({ generated, builtIn, term }: Operation): unknown =>
    generated ? builtIn : termKey(term)
  return [...groupBy(written.length > 0 ? written : standing, identity).values()].flatMap((same) =>
    same.slice(0, 1),
  )
}

/**
 * Whether an operation is the default `box:List` of `hydra:Collection`, which any other GET
 * replaces.
 */
export function isFallback({ generated, owner }: Operation): boolean {
  return generated && owner.iri === hydra.Collection
}

/**
 * Whether an operation written on a superclass replaces one that the shorthand made for a subclass.
 * It does, unless it is a handler and the subclass has its own `box:offers`.
 */
function outranks(written: Operation, made: Operation): boolean {
  if (!made.generated || written.generated || written.method !== made.method) return false
  if (
    !specializes(made.owner, written.owner) ||
    made.owner.selfAndSuperclasses.has(hydra.Collection)
  )
    return false
  return (
    written.builtIn !== undefined ||
    (written.handler !== undefined && made.owner.offers === undefined)
  )
}

/**
 * Whether the `box:offers` of one of a resource's classes takes a built-in away: a superclass's, or
 * one that shorthand made for an unrelated class, unless a subclass offers it again.
 */
function leavesOut(one: ApiClass, operation: Operation, classes: readonly ApiClass[]): boolean {
  const { builtIn, owner, generated } = operation
  if (!builtIn || one.offers?.includes(builtIn) !== false) return false
  if (specializes(one, owner)) return true
  return (
    generated &&
    one.collection !== undefined &&
    !owner.selfAndSuperclasses.has(one.iri) &&
    !owner.selfAndSuperclasses.has(hydra.Collection) &&
    !classes.some((other) => specializes(other, one) && other.offers?.includes(builtIn))
  )
}

function combineClasses(unordered: readonly ApiClass[]): EffectiveType {
  const classes = unordered.toSorted(
    (a, b) => b.selfAndSuperclasses.size - a.selfAndSuperclasses.size,
  )
  const offered = classes
    .flatMap((c) => c.operations)
    .filter((operation) => !classes.some((c) => leavesOut(c, operation, classes)))
  const operations = offered
    .filter((operation) => !offered.some((other) => outranks(other, operation)))
    .map((operation) => withInheritedGuards(operation, classes))
  const byMethod = groupBy(operations, (operation) => operation.method)
  const leaves = classes.filter((c) => !classes.some((other) => specializes(other, c)))
  return {
    classes,
    shape: mergeShapes(leaves.map((c) => c.shape)),
    operations,
    operationsByMethod: new Map(
      Array.from(byMethod, ([method, rivals]) => [method, mostSpecific(rivals)]),
    ),
  }
}
