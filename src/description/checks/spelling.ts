// Reports misspelt terms of the `box:`, `code:`, `hydra:` and `sh:` vocabularies.

import type { Term } from '@rdfjs/types'
import { nearest } from '../../errors/wording.js'
import { BOX, box, CODE, code, hydra, PREFIXES, sh } from '../../rdf/namespaces.js'
import type { Reader } from '../read/reader.js'

const VOCABULARIES = [
  { prefix: 'box', namespace: BOX, terms: box },
  { prefix: 'code', namespace: CODE, terms: code },
  { prefix: 'hydra', namespace: PREFIXES.hydra, terms: hydra },
  { prefix: 'sh', namespace: PREFIXES.sh, terms: sh },
]

/** Reports each unknown term. RDF accepts any IRI, so a misspelt one would silently do nothing. */
export function checkSpelling(reader: Reader): void {
  for (const { predicate, object } of reader.graph.quads) {
    checkTerm(
      reader,
      predicate,
      object.value === (/only$/i.test(predicate.value) ? 'true' : 'false'),
    )
    // A `box:` value is checked where it is read, since only there are the fitting ones known.
    if (object.termType === 'NamedNode' && !object.value.startsWith(BOX)) checkTerm(reader, object)
  }
}

/**
 * Checks one term. `isHiding` tells that it has the value that would hide a field, so that a
 * misspelling would leak.
 */
function checkTerm(reader: Reader, term: Term, isHiding = false): void {
  const iri = term.value.replace(/^https(?=:\/\/www\.w3\.org\/ns\/)/, 'http')
  const vocabulary = VOCABULARIES.find(({ namespace }) => iri.startsWith(namespace))
  if (!vocabulary) return
  const { prefix, namespace, terms } = vocabulary
  if (iri !== term.value)
    return reader.warn(
      undefined,
      `The namespace of ${prefix}: starts with http:, not https:.`,
      `Write <${namespace}>.`,
    )
  const name = iri.slice(namespace.length)
  if (name === '' || Object.hasOwn(terms, name)) return
  const near = nearest(name, Object.keys(terms), prefix === 'box' ? undefined : 2)
  // A misspelt rule or constraint is an error, since it lets bad writes in. A stray Hydra term is
  // only a warning, since hydra-box's descriptions have them.
  const hides = prefix === 'hydra' && ['readable', 'writeonly'].includes(near ?? '') && isHiding
  const harmful = prefix === 'box' || (prefix === 'sh' && near !== undefined) || hides
  reader[harmful ? 'error' : 'warn'](
    term,
    `${prefix}:${name} is not a term that Boxturtle knows.`,
    near ? `Did you mean ${prefix}:${near}?` : 'It has no effect. Remove it.',
  )
}
