// Questions about classes and their operations.

import { BUILT_INS, type BuiltIn } from './built-ins.js'
import type { ApiClass, EffectiveType, Model, Operation } from './model.js'
import { narrowerShape } from './shapes.js'

/** Whether one class is a proper subclass of another. */
export function specializes(one: ApiClass, other: ApiClass): boolean {
  return one.selfAndSuperclasses.has(other.iri) && !other.selfAndSuperclasses.has(one.iri)
}

/**
 * Returns the IRIs of a class and its subclasses. No class gives an empty list, which a store reads
 * as any type.
 */
export function withSubclasses(model: Model, type: string | undefined): readonly string[] {
  return type === undefined ? [] : (model.classes.get(type)?.selfAndSubclasses ?? [type])
}

/**
 * Whether a resource has a class or one of its subclasses. With no class given, any resource does.
 */
export function isInstance(
  model: Model,
  { types }: { types: readonly string[] },
  type: string | undefined,
): boolean {
  return type === undefined || withSubclasses(model, type).some((kind) => types.includes(kind))
}

/**
 * Returns a built-in's operation if that is what serves its method. Other surfaces use it so as not
 * to bypass a handler.
 */
export function builtInOf(
  { operationsByMethod }: EffectiveType,
  builtIn: BuiltIn,
): Operation | undefined {
  const [operation, rival] = operationsByMethod.get(BUILT_INS[builtIn].method) ?? []
  return operation?.builtIn === builtIn && !rival ? operation : undefined
}

/** Returns the built-in PATCH, or else the built-in PUT, if the type has one. */
export function updateOperationOf({ operationsByMethod }: EffectiveType): Operation | undefined {
  return ['PATCH', 'PUT']
    .map((method) => operationsByMethod.get(method)?.[0])
    .find((one) => one?.builtIn === 'Patch' || one?.builtIn === 'Replace')
}

/** Whether a type, or one of its superclasses, has a `box:collection`. */
export function hasCollection(model: Model, type: string): boolean {
  return model.effectiveType([type]).classes.some(({ collection }) => collection !== undefined)
}

const narrowing = new WeakMap<EffectiveType, boolean>()

/** Whether some built-in's `hydra:expects` has a shape of its own for a nested value. */
export function narrowsNestedValues(effectiveType: EffectiveType): boolean {
  const narrows =
    narrowing.get(effectiveType) ??
    effectiveType.operations.some(
      ({ builtIn, expects }) =>
        builtIn &&
        narrowerShape(expects, effectiveType)?.fields.some(({ nested }) => nested?.fields.length),
    )
  narrowing.set(effectiveType, narrows)
  return narrows
}
