// Checks what an operation's `hydra:expects` and `hydra:returns` seem to protect.

import { quote } from '../../errors/wording.js'
import type { ApiClass, EffectiveType, Field, Operation, Shape } from '../../model/model.js'
import type { Reader } from '../read/reader.js'
import { narrows } from './guard-comparison.js'

/** Warns of a write-only field in a `hydra:expects` that the class's own field shows. */
export function checkExpected(
  reader: Reader,
  operation: Operation,
  expects: Shape,
  own: Shape,
  above: readonly Field[] = [],
): void {
  for (const field of expects.byProperty.values()) {
    const stored = own.byProperty.get(field.property)
    if (!stored || stored === field || above.includes(field)) continue
    if (!field.readable && stored.readable)
      reader.warn(
        field.declarations[0],
        `Making ${quote(field.key)} write-only has no effect in the hydra:expects of ${operation.method} on ${operation.owner.name}, since the class's own field is not.`,
        'Say it of that field.',
      )
    if (field.nested && stored.nested)
      checkExpected(reader, operation, field.nested, stored.nested, [...above, field])
  }
}

/** Warns of a built-in that overrides one with a narrower body or answer, and has no such shape. */
export function checkOverrides(
  reader: Reader,
  { name, operations }: ApiClass,
  effectiveType: EffectiveType,
): void {
  for (const own of operations.filter(({ builtIn, generated }) => builtIn && !generated)) {
    for (const part of ['expects', 'returns'] as const) {
      const above = effectiveType.operations.find(
        (other) =>
          other.method === own.method &&
          other.owner !== own.owner &&
          narrows(other[part], effectiveType),
      )
      if (above && !own[part]?.fields.length)
        reader.warn(
          own.term,
          `${own.method} on ${name} goes around the hydra:${part} of ${own.method} on ${above.owner.name}, which it does not inherit.`,
          `Give it a hydra:${part} of its own.`,
        )
    }
  }
}
