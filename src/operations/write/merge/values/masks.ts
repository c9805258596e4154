// Keeps a write from storing what a read hook showed, or removing what it hid.

import type { Term } from '@rdfjs/types'
import { termKey } from '../../../../rdf/terms.js'

/**
 * Returns the stored values that a read hook filtered out. Returns none if the hook showed other
 * values in their place.
 */
export function unshown(stored: readonly Term[], shown: readonly Term[]): Term[] {
  const keys = new Set(shown.map(termKey))
  const others = stored.filter((term) => !keys.has(termKey(term)))
  return stored.length - others.length === keys.size ? others : []
}

/** Whether a changed list holds a value that a read hook showed in the place of a stored one. */
export function echoesMaskedValue(
  terms: readonly Term[],
  shown: readonly Term[],
  stored: readonly Term[],
): boolean {
  const real = new Set(stored.map(termKey))
  const masks = new Set(shown.map(termKey).filter((key) => !real.has(key)))
  const replaces = stored.length > shown.length - masks.size
  return terms.some(
    (term) => masks.has(termKey(term)) && (replaces || term.termType === 'BlankNode'),
  )
}
