import { BUILT_INS, type BuiltIn } from './built-ins.js'
import type { ApiClass, EffectiveType, Model, Operation } from './model.js'

export function specializes(one: ApiClass, other: ApiClass): boolean {
  return one.selfAndSuperclasses.has(other.iri) && !other.selfAndSuperclasses.has(one.iri)
}

/** A class and its subclasses. No class stands for any. */
export function withSubclasses(model: Model, type: string | undefined): readonly string[] {
  return type === undefined ? [] : (model.classes.get(type)?.selfAndSubclasses ?? [type])
}

/** Whether a resource has a class or one of its subclasses. No class stands for any. */
export function isInstance(
  model: Model,
  { types }: { types: readonly string[] },
  type: string | undefined,
): boolean {
  return type === undefined || withSubclasses(model, type).some((kind) => types.includes(kind))
}

/** The built-in, where it is what answers its method. Other surfaces must not go around a handler. */
export function builtInOf(
  { operationsByMethod }: EffectiveType,
  builtIn: BuiltIn,
): Operation | undefined {
  const [operation, rival] = operationsByMethod.get(BUILT_INS[builtIn].method) ?? []
  return operation?.builtIn === builtIn && !rival ? operation : undefined
}

/** The built-in by which a resource is changed, if it has one. */
export function updateOperationOf({ operationsByMethod }: EffectiveType): Operation | undefined {
  return ['PATCH', 'PUT']
    .map((method) => operationsByMethod.get(method)?.[0])
    .find((one) => one?.builtIn === 'Patch' || one?.builtIn === 'Replace')
}
