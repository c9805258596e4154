// Counts the typed resources on an endpoint that an export does not reach.

import { literal } from '../../rdf/terms.js'
import { META } from './bookkeeping.js'
import type { Select } from './complete.js'
import { iri, sparql, type Sparql } from './syntax.js'

/**
 * Returns a note for each reason that resources are left out. `typed` is the layout's pattern for a
 * typed resource ?g, and `hasOwnGraphs` says that the layout gives each resource a graph.
 */
export async function findLeftOut(
  select: Select,
  typed: Sparql,
  base: string,
  hasOwnGraphs: boolean,
): Promise<string[]> {
  const isUnderBase = (name: Sparql): Sparql => sparql`STRSTARTS(STR(${name}), ${literal(base)})`
  const describe = async (pattern: Sparql, why: string, flag: string): Promise<string[]> => {
    const [{ count, example } = {}] = await select(
      sparql`SELECT (COUNT(DISTINCT ?g) AS ?count) (MIN(STR(?g)) AS ?example) WHERE { ${pattern} }`,
    )
    return Number(count?.value) > 0
      ? [
          `Left out ${count?.value} resources that ${why}, such as <${example?.value}>. See ${flag}.`,
        ]
      : []
  }
  const unwritten = hasOwnGraphs
    ? sparql`OPTIONAL { GRAPH ${iri(META.graph)} { ?g ${iri(META.revision)} ?token } } FILTER(!BOUND(?token))`
    : undefined
  const outside = await describe(
    sparql`${typed} FILTER(isIRI(?g) && !${isUnderBase(sparql`?g`)}) ${unwritten}`,
    `are not under ${base}`,
    '--base',
  )
  if (!hasOwnGraphs) return outside
  const graphless = await describe(
    sparql`{ ?g a ?type } UNION { GRAPH ?any { ?g a ?type } } FILTER(isIRI(?g) && ${isUnderBase(sparql`?g`)})
      OPTIONAL { GRAPH ?own { ?g a ?type } FILTER(${isUnderBase(sparql`?own`)}) } FILTER(!BOUND(?own))`,
    'have no graph of their own',
    '--sparql-layout',
  )
  return [...outside, ...graphless]
}
