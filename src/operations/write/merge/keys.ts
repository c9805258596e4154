// Resolves the keys of a body to properties.

import { keyedEntries } from '../../../formats/plain.js'
import type { Field, Shape } from '../../../model/model.js'
import type { Entry, Item, ResourceNode } from '../../../model/tree.js'
import { hasScheme } from '../../../rdf/iri.js'
import { abbreviate, hydra } from '../../../rdf/namespaces.js'
import { ECHOED_KEYS } from '../input.js'

/** What a key of a body is matched against. */
export interface KeyContext {
  readonly shape: Shape
  /** The node as its sender was shown it. */
  readonly shown: ResourceNode | undefined
  /** The namespace of the keys, where the shape has no fields. */
  readonly vocabulary: string
  /** Whether a text names a resource of the API. */
  readonly isResourceName: (text: string) => boolean
}

/**
 * Returns a node's entries under their properties and, apart, those that clients only echo. An
 * unknown key stays as it is, for the merge to report.
 */
export function resolveKeys(
  draft: ResourceNode,
  context: KeyContext,
): { entries: Entry[]; echoes: Entry[] } {
  const { shape, shown, vocabulary, isResourceName } = context
  const open = shape.fields.length === 0
  let shownKeys: Map<string, Entry> | undefined

  function meaningOf({
    property: key,
    values: [first],
    isOptional,
  }: Entry): Field | string | undefined {
    if (key === hydra.operation && !shape.byProperty.has(key)) return undefined
    const declared = shape.byKey.get(key) ?? shape.byProperty.get(key)
    if (declared) return declared
    if (isOptional && !(shown && (shownKeys ??= keyedEntries(shown)).has(key))) return undefined
    if (key[0] === '^')
      return (
        shape.fields.find((one) => one.inverse && one.property === key.slice(1)) ?? key.slice(1)
      )
    if (hasScheme(key)) {
      // A key such as hydra:title has been expanded by now.
      const keyed = shape.byKey.get(abbreviate(key) ?? '')
      return keyed ?? (shape.fields.some((one) => one.subcollection === key) ? undefined : key)
    }
    const undeclared = shown && (shownKeys ??= keyedEntries(shown)).get(key)
    if (undeclared) return undeclared.field ?? undeclared.property
    // In an open shape, `id` is data unless its value names a resource.
    const isData =
      open && key === 'id' && first?.termType === 'Literal' && !isResourceName(first.value)
    if (ECHOED_KEYS.includes(key) && !isData) return undefined
    return open && key !== '' ? vocabulary + key : key
  }

  const entries = new Map<Field | string, Entry>()
  const echoes: Entry[] = []
  for (const entry of draft.entries) {
    const meaning = meaningOf(entry)
    if (meaning === undefined) echoes.push(entry)
    else {
      const [property, field] =
        typeof meaning === 'string' ? [meaning] : [meaning.property, meaning]
      const earlier: Item[] = entries.get(meaning)?.values ?? []
      entries.set(meaning, { ...entry, property, field, values: earlier.concat(entry.values) })
    }
  }
  return { entries: [...entries.values()], echoes }
}
