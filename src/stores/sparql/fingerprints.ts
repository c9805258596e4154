// Lets an update see that another tool has edited a graph, which leaves our revision as it was. The
// engine sums a hash of each triple, once as the graph is read and again inside the update.

import { xsd } from '../../rdf/namespaces.js'
import { iri, sparql, type Sparql } from './syntax.js'

const text = (term: Sparql): Sparql => sparql`IF(isBlank(${term}), "_", STR(${term}))`
const KIND = sparql`IF(isLiteral(?fo), CONCAT("@", LANG(?fo), IF(LANG(?fo) = "", STR(DATATYPE(?fo)), "")), "")`
const TRIPLE = sparql`CONCAT(STR(?r), " ", ${text(sparql`?fs`)}, " ", STR(?fp), " ", ${KIND}, " ", ${text(sparql`?fo`)})`

/** SPARQL cannot read hexadecimal, so the number is made of the first decimal digits of the hash. */
export const TRIPLE_HASH = sparql`${iri(xsd.integer)}(SUBSTR(CONCAT("1", REPLACE(MD5(${TRIPLE}), "[a-f]", "")), 1, 9))`

/** Returns the pattern whose solutions `TRIPLE_HASH` is summed over. */
export function triplesOfGraphs(iris: readonly string[]): Sparql {
  return sparql`VALUES ?r { ${iris.map(iri)} } GRAPH ?r { ?fs ?fp ?fo }`
}
