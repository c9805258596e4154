// Checks that changes can be stored without loss.

import type { Quad, Term } from '@rdfjs/types'
import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { isWellFormedIri } from '../rdf/iri.js'
import { distinctTriples, isSubject, namedNode } from '../rdf/terms.js'
import { mapPaced } from '../util/pacing.js'
import type { Change } from './contract.js'

/**
 * Returns the changes without repeated triples. Throws 422 for a term that would not come back as
 * it is.
 */
export function storable(
  changes: readonly Change[],
  longestTerm: number = Infinity,
): Promise<Change[]> {
  if (new Set(changes.map(({ iri }) => iri)).size < changes.length) {
    throw new TypeError('A commit may change each resource only once.')
  }
  const check = (term: Term): void => {
    if (term.value.length > longestTerm) {
      throw unstorable(term, `it is longer than ${longestTerm} characters`)
    }
    if (term.termType === 'Literal') {
      if (term.direction) throw unstorable(term, 'base directions are not supported')
      if (!term.value.isWellFormed()) throw unstorable(term, 'it holds half of a surrogate pair')
      if (term.language && !/^[a-z]+(-[a-z0-9]+)*$/i.test(term.language)) {
        throw unstorable(term, `${quote(term.language)} is not a language tag`)
      }
      check(term.datatype)
    } else if (!isSubject(term)) throw unstorable(term, 'triple terms are not supported')
    else if (!isWellFormedIri(term.value)) throw unstorable(term, 'it is not a valid IRI')
  }
  const checkTriple = ({ subject, predicate, object }: Quad): void => {
    if (!isSubject(subject) || predicate.termType !== 'NamedNode') {
      throw unstorable(predicate, 'its triple is not valid RDF 1.1')
    }
    for (const term of [subject, predicate, object]) check(term)
  }
  return mapPaced(changes, (change) => {
    check(namedNode(change.iri))
    change.quads.forEach(checkTriple)
    return { ...change, quads: distinctTriples(change.quads) }
  })
}

export function unstorable({ value }: Term, reason: string): Problem {
  return new Problem('unstorable-value', `The value ${quote(value)} cannot be stored: ${reason}.`)
}
