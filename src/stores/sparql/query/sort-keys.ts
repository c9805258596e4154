// The aggregates by which a SPARQL query sorts members.

import type { Sort } from '../../../model/query.js'
import { xsd } from '../../../rdf/namespaces.js'
import { literal } from '../../../rdf/terms.js'
import { standInFor } from '../bookkeeping.js'
import { sortValue } from './comparisons.js'

import { iri, sparql, type Sparql } from '../syntax.js'
import { DURATIONS, hasDatatype } from './times.js'

/** One key: an aggregate over a member's values, and its direction. */
export interface SortKey {
  readonly aggregate: Sparql
  readonly descending: boolean
}

/** Ranks a value's kind as `valueKey` does: booleans, dates, IRIs, numbers, durations, texts and times. */
function kindOf(value: Sparql): Sparql {
  const of = (...datatypes: string[]): Sparql => hasDatatype(value, ...datatypes)
  const tests = [
    of(xsd.boolean),
    of(xsd.date, xsd.dateTime, xsd.dateTimeStamp, xsd.gYear, xsd.gYearMonth),
    sparql`isIRI(${value})`,
    sparql`isNumeric(${value})`,
    of(...DURATIONS, ...DURATIONS.map(standInFor)),
  ]
  return tests.reduceRight(
    (other, test, at) => sparql`IF(${test}, ${at}, ${other})`,
    sparql`IF(${of(xsd.time)}, 6, 5)`,
  )
}

/** Returns the keys of a sort, the most significant first. `value` is unbound for a member with none. */
export function sortKeys(value: Sparql, { descending, languages, datatype }: Sort): SortKey[] {
  const first = descending ? sparql`MAX` : sparql`MIN`
  const isBound = sparql`BOUND(${value})`
  const missing = { aggregate: sparql`MIN(IF(${isBound}, 0, 1))`, descending: false }
  const plain = sparql`IF(${isBound}, ${sortValue(value, datatype)}, 0)`
  // Engines order values of different kinds in ways of their own.
  const kinds = datatype
    ? []
    : [{ aggregate: sparql`${first}(IF(${isBound}, ${kindOf(value)}, 0))`, descending }]
  if (!languages) return [missing, ...kinds, { aggregate: sparql`${first}(${plain})`, descending }]

  // Text has a key of its own. Its first character ranks its language, and is then cut off.
  const isText = sparql`IF(${isBound} && isLiteral(${value}), IF(LANG(${value}) != "", 1, IF(DATATYPE(${value}) = ${iri(xsd.string)}, 1, 0)), 0) = 1`
  const rank = (at: number): Sparql =>
    sparql`${literal(String.fromCharCode(descending ? 0x7a - at : 0x41 + at))}`
  const tests = languages.flatMap((language) => [
    sparql`LCASE(LANG(${value})) = ${literal(language)}`,
    ...(language ? [sparql`LANGMATCHES(LANG(${value}), ${literal(language)})`] : []),
  ])
  const ranked = tests.reduceRight(
    (other, test, at) => sparql`IF(${test}, ${rank(at)}, ${other})`,
    rank(tests.length),
  )
  const best = sparql`${first}(IF(${isText}, STR(CONCAT(${ranked}, STR(${value}))), ${rank(tests.length + 1)}))`
  return [
    missing,
    ...kinds,
    { aggregate: sparql`${first}(IF(${isText}, 0, ${plain}))`, descending },
    { aggregate: sparql`STR(SUBSTR(${best}, 2))`, descending },
  ]
}
