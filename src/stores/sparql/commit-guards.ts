// Expresses a commit's expected revisions and guards in SPARQL.

import { literal } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import type { Change, Guard } from '../contract.js'
import { META } from './bookkeeping.js'
import { TRIPLE_HASH, triplesOfGraphs } from './fingerprints.js'
import { graphLayout, tokenIn } from './layouts.js'
import { Patterns } from './query/patterns.js'
import { iri, join, sparql, type Sparql } from './syntax.js'

/** A requirement that a pattern has exactly so many distinct values of ?r, or another total. */
export type Count = readonly [pattern: Sparql, expected: number, total?: Sparql]

/** Requires that some graphs still have the fingerprint that they were read with. */
export function unedited(iris: readonly string[], fingerprint: number): Count[] {
  return iris.length > 0 ? [[triplesOfGraphs(iris), fingerprint, sparql`SUM(${TRIPLE_HASH})`]] : []
}

/**
 * Returns what must hold for a commit. Each kind of requirement is one count, so a large commit is
 * not a deep query.
 */
export function countsFor(changes: readonly Change[], guards: readonly Guard[]): Count[] {
  const meta = iri(META.graph)
  const values = (iris: readonly string[]): Sparql => sparql`VALUES ?r { ${iris.map(iri)} }`
  const exists = (iris: readonly string[]): Sparql =>
    sparql`${values(iris)} GRAPH ?r { ?rs ?rp ?ro }`
  const known = changes.flatMap(({ iri: name, expected }) =>
    expected ? { name, token: tokenIn(expected) } : [],
  )
  const revised = known.filter(({ token }) => token !== '')
  const foreign = known.filter(({ token }) => token === '').map(({ name }) => name)
  const absent = changes.filter(({ expected }) => expected === null).map((change) => change.iri)
  const present = [
    ...new Set([
      ...known.map(({ name }) => name),
      ...guards.flatMap((guard) => (guard.is === 'stored' ? guard.iri : [])),
    ]),
  ]
  const tokens = revised.map(({ name, token }) => sparql`(${iri(name)} ${literal(token)})`)

  const counts: Count[] = []
  if (revised.length > 0)
    counts.push([
      sparql`VALUES (?r ?token) { ${tokens} } GRAPH ${meta} { ?r ${iri(META.revision)} ?token }`,
      revised.length,
    ])
  if (foreign.length > 0)
    counts.push([sparql`${values(foreign)} GRAPH ${meta} { ?r ${iri(META.revision)} ?token }`, 0])
  if (absent.length > 0) counts.push([exists(absent), 0])
  if (present.length > 0) counts.push([exists(present), present.length])

  const unused = guards.filter((guard) => guard.is === 'unused')
  for (const [first, ...rest] of groupBy(unused, ({ types, path, byTerm }) =>
    JSON.stringify([types, path, byTerm]),
  ).values()) {
    if (!first) continue
    const { path, byTerm } = first
    const values = [first, ...rest].map(({ value }) => value)
    const where = [{ is: 'equal', path, byTerm, values }] as const
    const users = new Patterns(graphLayout).selecting(sparql`?r`, { types: first.types, where })
    counts.push([
      sparql`${users} FILTER(?r NOT IN (${join(
        changes.map((change) => iri(change.iri)),
        ',',
      )}))`,
      0,
    ])
  }
  return counts
}

/**
 * Returns the pattern that has a solution only if all the counts hold. It avoids FILTER EXISTS,
 * which Virtuoso does not apply to a branch that reads nothing.
 */
export function guardPattern(counts: readonly Count[], fresh: () => Sparql): Sparql {
  return sparql`${counts.map(([pattern, expected, total = sparql`COUNT(DISTINCT ?r)`]) => {
    const count = fresh()
    return sparql`{ SELECT (${total} AS ${count}) WHERE { ${pattern} } } FILTER(${count} = ${expected})`
  })}`
}
