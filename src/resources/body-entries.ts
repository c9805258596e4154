import type { Shape } from '../description/model.js'
import type { Entry, Item, Node } from '../formats/node.js'
import { append } from '../rdf/graph.js'
import { hasScheme, localName } from '../rdf/iri.js'
import { hydra } from '../rdf/namespaces.js'
import { ECHOED_KEYS } from './input.js'

/**
 * A body's entries under their real properties, without what clients merely echo. A key that
 * means nothing stays as it is. With no fields in the shape, keys fall under `vocabulary`.
 */
export function entriesOf(
  draft: Node,
  stored: Node | undefined,
  shape: Shape,
  vocabulary: string,
): Entry[] {
  const open = shape.fields.length === 0
  const undeclared = new Map<string, string>()
  for (const { field, property } of stored?.entries ?? []) {
    const key = localName(property)
    if (!field && (!undeclared.has(key) || property === vocabulary + key))
      undeclared.set(key, property)
  }

  function propertyOf({ property: name, field, values: [first] }: Entry): string | undefined {
    if (field?.inverse || name === hydra.operation) return undefined
    if (hasScheme(name))
      return shape.fields.some((one) => one.subcollection === name) ? undefined : name
    const declared = shape.byKey.get(name)
    if (declared) return declared.inverse ? undefined : declared.property
    // Where any key goes, `id` is an echo only if it repeats the IRI.
    const isData =
      open && name === 'id' && first?.termType === 'Literal' && first.value !== draft.id?.value
    if (ECHOED_KEYS.includes(name) && !isData && !undeclared.has(name)) return undefined
    return undeclared.get(name) ?? (open && name !== '' ? vocabulary + name : name)
  }

  const lists = new Map<string, Item[][]>()
  for (const entry of draft.entries) {
    const property = propertyOf(entry)
    if (property !== undefined) append(lists, property, entry.values)
  }
  return Array.from(lists, ([property, values]) => ({
    property,
    field: shape.byProperty.get(property),
    values: values.flat(),
  }))
}
