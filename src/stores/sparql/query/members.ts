// Answers member queries with SPARQL.

import type { MemberQuery, Members } from '../../contract.js'

import { isFaultOfRequest } from '../client/failures.js'
import type { Select } from '../complete.js'
import type { Layout } from '../layouts.js'
import { selectInFoldedOrder } from './folded-order.js'
import { Patterns } from './patterns.js'
import { countIn, unusableAnswer } from '../client/results.js'
import { sortKeys } from './sort-keys.js'
import { sparql, type Sparql } from '../syntax.js'

const MAX_WINDOW = 5000
/** Virtuoso sorts no more rows than this under a LIMIT. */
const SORTED_ROWS = 10_000

/**
 * Returns a page and its total. It takes one round trip, and more only if the endpoint caps its
 * results.
 */
export async function selectMembers(
  select: Select,
  layout: Layout,
  query: MemberQuery,
): Promise<Members> {
  if (query.limit > 0 && query.order.some(({ folded }) => folded))
    return selectInFoldedOrder(select, layout, query)
  try {
    return await selectWindow(select, layout, query)
  } catch (error) {
    // One stored value can fail the engine's sort, as a text of 2,000 bytes does Virtuoso's.
    const isSorted = query.limit > 0 && query.order.some(({ path }) => path.length > 0)
    if (!isSorted || !isFaultOfRequest(error)) throw error
    return selectInFoldedOrder(select, layout, query)
  }
}

async function selectWindow(select: Select, layout: Layout, query: MemberQuery): Promise<Members> {
  let iris: string[] = []
  for (;;) {
    const offset = query.offset + iris.length
    const rows = await select(
      membersQuery(layout, query, offset, Math.min(query.limit - iris.length, MAX_WINDOW)),
    )
    const total = countIn(rows, 'total')
    const more = rows.flatMap(({ m }) => m?.value ?? [])
    iris = iris.concat(more)
    if (total !== undefined && iris.length >= Math.min(query.limit, total - query.offset))
      return { iris, total }
    if (total === undefined || more.length === 0)
      throw unusableAnswer('The endpoint left out members that it counted.')
  }
}

function membersQuery(layout: Layout, query: MemberQuery, offset: number, limit: number): Sparql {
  const patterns = new Patterns(layout)
  const member = sparql`?m`
  const selection = sparql`${patterns.selecting(member, query)} FILTER(isIRI(?m))`
  const byIri = query.order.find(({ path }) => path.length === 0)
  const sorts = query.order
    .filter((sort) => sort !== byIri)
    .map((sort) => {
      const value = patterns.fresh()
      const keys = sortKeys(value, sort).map((key) => ({ ...key, name: patterns.fresh() }))
      return {
        names: keys.map(({ name }) => name),
        pattern: sparql`OPTIONAL { ${patterns.reaching(member, sort.path, value)} }`,
        columns: keys.map(({ aggregate, name }) => sparql`(${aggregate} AS ${name})`),
        order: keys.map(({ descending, name }) => (descending ? sparql`DESC(${name})` : name)),
      }
    })
  const order = sparql`${sorts.map((sort) => sort.order)} ${byIri?.descending ? sparql`DESC(STR(?m))` : sparql`STR(?m)`}`
  const names = sparql`?m ${sorts.map((sort) => sort.names)}`
  // Select in a subquery. Beside an OPTIONAL, Virtuoso forgets that a member is its graph's name,
  // and lists typed nested values too.
  const selected =
    sorts.length > 0 ? sparql`{ SELECT DISTINCT ?m WHERE { ${selection} } }` : selection
  const keyed = sparql`SELECT ?m ${sorts.map(({ columns }) => columns)}
    WHERE { ${selected} ${sorts.map(({ pattern }) => pattern)} } GROUP BY ?m`
  const sorted = sparql`SELECT ${names} WHERE { { ${keyed} } } ORDER BY ${order}`
  const window =
    offset + limit <= SORTED_ROWS ? sorted : sparql`SELECT ${names} WHERE { { ${sorted} } }`
  // DISTINCT is most of the cost of a count.
  const isDistinct = layout.matchesOnce && query.types.length === 1 && query.where.length === 0
  return sparql`SELECT ?m ?total WHERE {
    { SELECT (${isDistinct ? sparql`COUNT(*)` : sparql`COUNT(DISTINCT ?m)`} AS ?total) WHERE { ${selection} } } UNION
    { ${window} LIMIT ${limit} OFFSET ${offset} }
  } ORDER BY (IF(BOUND(?total), 0, 1)) ${order}`
}
