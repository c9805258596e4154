// Gets complete results from endpoints that silently cut them short.

import type { Term } from '@rdfjs/types'
import { xsd } from '../../rdf/namespaces.js'
import { literal } from '../../rdf/terms.js'
import { countIn, unusableAnswer, type Solution } from './client/results.js'
import { iri, sparql, type Sparql } from './syntax.js'

export type Select = (query: Sparql) => Promise<Solution[]>

/**
 * Selects an object's text too. `STR` gives more of a double's digits than Virtuoso's results do,
 * and `true` where they have `1`.
 */
const SPELLED = sparql`(IF(isLiteral(?o) && DATATYPE(?o) IN (${iri(xsd.double)}, ${iri(xsd.boolean)}), STR(?o), "") AS ?spelled)`

export function objectOf({ o, spelled }: Solution): Term | undefined {
  const better =
    o?.termType === 'Literal' && spelled && /^(true|false|[-+.\de]+)$/i.test(spelled.value)
  return better ? literal(spelled.value, o.datatype.value) : o
}

/**
 * Returns the solutions for ?g ?s ?p ?o in one round trip, or undefined if the endpoint cut them
 * short.
 */
async function selectWhole(select: Select, pattern: Sparql): Promise<Solution[] | undefined> {
  const rows = await select(
    sparql`SELECT ?g ?s ?p ?o ${SPELLED} ?count WHERE { { ${pattern} } UNION { ${counting(pattern)} } }`,
  )
  const found = rows.filter((row) => !row['count'])
  return countIn(rows, 'count') === found.length ? found : undefined
}

/**
 * Returns those solutions in as many pages as it takes. Throws if their count changes meanwhile.
 */
async function selectPaged(select: Select, pattern: Sparql): Promise<Solution[]> {
  const count = async (): Promise<number | undefined> =>
    countIn(await select(counting(pattern)), 'count')
  const page = (offset: number): Promise<Solution[]> =>
    select(sparql`SELECT ?g ?s ?p ?o ${SPELLED} WHERE {
      { SELECT ?g ?s ?p ?o WHERE { ${pattern} } ORDER BY ?g ?s ?p ?o } } LIMIT 10000 OFFSET ${offset}`)
  const expected = await count()
  let rows: Solution[] = []
  for (
    let more = await page(0);
    more.length > 0 && expected !== undefined;
    more = await page(rows.length)
  ) {
    rows = rows.concat(more)
    if (rows.length >= expected) break
  }
  if (rows.length === expected && (await count()) === expected) return rows
  throw unusableAnswer(`The endpoint counts ${expected} rows and gives ${rows.length}.`)
}

/** Returns every solution for ?g ?s ?p ?o, however the endpoint caps its results. */
export async function selectAll(select: Select, pattern: Sparql): Promise<Solution[]> {
  return (await selectWhole(select, pattern)) ?? selectPaged(select, pattern)
}

/** Asks for all the IRIs at once, and for halves of them where the endpoint caps its results. */
export async function selectForEach(
  select: Select,
  iris: readonly string[],
  patternFor: (iris: readonly string[]) => Sparql,
): Promise<Solution[]> {
  if (iris.length === 0) return []
  // Virtuoso takes about 4,000 values in one list.
  const rows = iris.length <= 2000 ? await selectWhole(select, patternFor(iris)) : undefined
  if (rows) return rows
  if (iris.length === 1) return selectPaged(select, patternFor(iris))
  const half = Math.ceil(iris.length / 2)
  const first = await selectForEach(select, iris.slice(0, half), patternFor)
  return first.concat(await selectForEach(select, iris.slice(half), patternFor))
}

function counting(pattern: Sparql): Sparql {
  return sparql`SELECT (COUNT(*) AS ?count) WHERE { ${pattern} }`
}
