// SPARQL expressions that compare and sort values as the embedded index does.

import type { Literal, Term } from '@rdfjs/types'
import { datatypeOf, type SparqlComparison } from '../../rdf/datatypes/table.js'
import { xsd } from '../../rdf/namespaces.js'
import { literal } from '../../rdf/terms.js'
import { iri, sparql, type Sparql } from './syntax.js'

/** The two sides of a comparison, and a test of whether a stored value can be compared at all. */
export interface Comparison {
  readonly fits: Sparql
  readonly left: Sparql
  readonly right: Term
}

const hasDatatype = (value: Sparql, datatype: string): Sparql =>
  sparql`DATATYPE(${value}) = ${iri(datatype)}`

/** Reads a time with no zone as UTC. SPARQL would leave its order undefined. */
function instant(value: Sparql): Sparql {
  return sparql`IF(TZ(${value}) = "", ${iri(xsd.dateTime)}(CONCAT(STR(${value}), "Z")), ${value})`
}

const COMPARISONS: Readonly<
  Record<SparqlComparison, (value: Sparql, term: Literal) => Comparison>
> = {
  // Without the sum, Virtuoso takes a range from its index and misses integers between decimals.
  // It may compute the sum before `fits`, and fails on what is no number.
  number: (value, term) => ({
    fits: sparql`isNumeric(${value})`,
    left: sparql`(IF(isNumeric(${value}), ${value}, 0) + 0)`,
    right: term,
  }),
  boolean: (value, term) => ({ fits: hasDatatype(value, xsd.boolean), left: value, right: term }),
  dateTime: (value, term) => ({
    fits: hasDatatype(value, xsd.dateTime),
    left: instant(value),
    right: literal(
      /(Z|[+-]\d\d:\d\d)$/.test(term.value) ? term.value : `${term.value}Z`,
      xsd.dateTime,
    ),
  }),
  // SPARQL 1.1 does not order dates, so their digits are compared.
  date: (value, term) => ({
    fits: hasDatatype(value, xsd.date),
    left: sparql`SUBSTR(STR(${value}), 1, 10)`,
    right: literal(term.value.slice(0, 10)),
  }),
  text: (value, term) => ({
    fits: sparql`isLiteral(${value}) && !isNumeric(${value})`,
    left: sparql`STR(${value})`,
    right: literal(term.value),
  }),
}

/**
 * Returns how to compare a variable with a term by value. An ill-typed literal is compared as text.
 */
export function comparable(value: Sparql, term: Term): Comparison {
  if (term.termType !== 'Literal')
    return { fits: sparql`isIRI(${value})`, left: value, right: term }
  const { sparql: comparison, toSortKey } = datatypeOf(term.datatype.value)
  return COMPARISONS[toSortKey(term.value) === undefined ? 'text' : comparison](value, term)
}

/** Returns the expression by which a variable's values are sorted. */
export function sortValue(value: Sparql): Sparql {
  return sparql`IF(isNumeric(${value}), ${value}, IF(isLiteral(${value}) && ${hasDatatype(value, xsd.dateTime)}, ${instant(value)}, STR(${value})))`
}
