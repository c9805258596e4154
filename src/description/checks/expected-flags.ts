// Checks the access flags in an operation's `hydra:expects`.

import { quote } from '../../errors/wording.js'
import type { Field, Operation, Shape } from '../../model/model.js'
import type { Reader } from '../read/reader.js'

/**
 * Warns of the access flags in a `hydra:expects` that the class's own field goes around. A built-in
 * obeys only a read-only flag, and only at the top of the body.
 */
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
    const ignoresReadOnly =
      operation.builtIn && above.length > 0 && !field.writable && stored.writable
    const flag = !field.readable && stored.readable ? 'write-only' : ignoresReadOnly && 'read-only'
    if (flag)
      reader.warn(
        field.declarations[0],
        `Making ${quote(field.key)} ${flag} has no effect in the hydra:expects of ${operation.method} on ${operation.owner.name}, since the class's own field is not.`,
        'Say it of that field.',
      )
    if (field.nested && stored.nested)
      checkExpected(reader, operation, field.nested, stored.nested, [...above, field])
  }
}
