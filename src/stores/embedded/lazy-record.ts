// Decodes no more of a large record than its reader uses.

import { typesOf } from '../../rdf/terms.js'
import { once } from '../../util/once.js'
import type { Need, StoredResource } from '../contract.js'
import { decodeRecord, decodeTypes } from './disk-format.js'

const LARGE_BYTES = 20_000

/** Returns a record as a resource. A large one has its `types`, and decodes `quads` on first use. */
export function toResource(
  iri: string,
  text: string,
  restore?: (stored: string) => string,
  need?: Need,
): StoredResource {
  if (!need && text.length < LARGE_BYTES) return { iri, ...decodeRecord(iri, text, restore) }
  const outline = { iri, ...decodeTypes(iri, text, restore) }
  if (need) return outline
  const whole = once(() => decodeRecord(iri, text, restore).quads)
  const lazy = {
    iri,
    revision: outline.revision,
    get quads() {
      return whole()
    },
  }
  return Object.defineProperty(lazy, 'types', { value: typesOf(outline) })
}
