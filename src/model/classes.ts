import { METHOD_OF, type BuiltIn } from './built-ins.js'
import type { ApiClass, Model, Operation, Profile } from './model.js'

export function specializes(one: ApiClass, other: ApiClass): boolean {
  return one.lineage.has(other.iri) && !other.lineage.has(one.iri)
}

/** A class and its subclasses. No class stands for any. */
export function kindsOf(model: Model, type: string | undefined): readonly string[] {
  return type === undefined ? [] : (model.classes.get(type)?.kinds ?? [type])
}

/** Whether a resource has a class or one of its subclasses. No class stands for any. */
export function isInstance(
  model: Model,
  { types }: { types: readonly string[] },
  type: string | undefined,
): boolean {
  return type === undefined || kindsOf(model, type).some((kind) => types.includes(kind))
}

/** The built-in, where it is what answers its method. Other surfaces must not go around a handler. */
export function builtInOf({ winners }: Profile, builtIn: BuiltIn): Operation | undefined {
  const [operation, rival] = winners.get(METHOD_OF[builtIn]) ?? []
  return operation?.builtIn === builtIn && !rival ? operation : undefined
}

/** The built-in by which a resource is changed, if it has one. */
export function updateOperationOf({ winners }: Profile): Operation | undefined {
  return ['PATCH', 'PUT']
    .map((method) => winners.get(method)?.[0])
    .find((one) => one?.builtIn === 'Patch' || one?.builtIn === 'Replace')
}
