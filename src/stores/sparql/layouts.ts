// The two ways in which resources lie on an endpoint: a graph each, or by subject.

import type { Quad } from '@rdfjs/types'
import { digestTriples } from '../../rdf/digest.js'
import { rdf } from '../../rdf/namespaces.js'
import { distinctTriples, quad, termKey } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import type { StoredResource } from '../contract.js'
import { fromStored, META } from './bookkeeping.js'
import { objectOf, selectForEach, type Select } from './complete.js'
import { unusableAnswer, type Solution } from './client/results.js'
import { TRIPLE_HASH, triplesOfGraphs } from './fingerprints.js'
import { eachIri, iri, join, sparql, variables, type Sparql } from './syntax.js'

/** Where a resource's triples are found. */
export interface Layout {
  read(select: Select, iris: readonly string[]): Promise<Map<string, StoredResource>>
  /** Whether a pattern for one triple matches it only once. */
  readonly matchesOnce: boolean
  /** A pattern for one triple of a resource. `fresh` gives unused variables. */
  triple(resource: Sparql, triple: Sparql, fresh: () => Sparql): Sparql
}

/**
 * Returns a revision: the commit's token, which guards check, and a digest, which changes when
 * another tool edits the graph.
 */
export function revisionOf(token: string | undefined, quads: readonly Quad[]): string {
  return `${token ?? ''}_${digestTriples(quads)}`
}

export function tokenIn(revision: string): string {
  return revision.slice(0, revision.indexOf('_'))
}

function toQuad(row: Solution): Quad {
  const object = objectOf(row)
  const { s, p } = row
  if (!s || !p || !object) throw unusableAnswer('A row lacks part of its triple.')
  return quad(s, p, object)
}

/** One named graph for each resource. */
export const graphLayout: Layout = {
  matchesOnce: true,
  triple: (resource, triple) => sparql`GRAPH ${resource} { ${triple} }`,

  read: async (select, iris) =>
    toResources(await selectForEach(select, withoutMeta(iris), graphsWithNotes)),
}

const withoutMeta = (iris: readonly string[]): string[] =>
  iris.filter((name) => name !== META.graph)

const graphsWithNotes = (iris: readonly string[]): Sparql => sparql`
  { VALUES ?g { ${iris.map(iri)} } GRAPH ?g { ?s ?p ?o } } UNION
  { VALUES ?s { ${iris.map(iri)} } GRAPH ${iri(META.graph)} { ?s ?p ?o } }`

function toResources(rows: readonly Solution[]): Map<string, StoredResource> {
  const graphs = groupBy(rows, (row) => row['g']?.value)
  const meta = groupBy((graphs.get(undefined) ?? []).map(toQuad), ({ subject }) => subject.value)
  const found = new Map<string, StoredResource>()
  for (const [name, own] of graphs) {
    if (name === undefined) continue
    const { quads, token } = fromStored(name, { data: own.map(toQuad), meta: meta.get(name) ?? [] })
    found.set(name, { iri: name, quads, revision: revisionOf(token, quads) })
  }
  return found
}

/** Reads some graphs, and in the same queries the sum of their fingerprints. */
export async function readWithFingerprint(
  select: Select,
  iris: readonly string[],
): Promise<{ found: Map<string, StoredResource>; fingerprint: number }> {
  const rows = await selectForEach(
    select,
    withoutMeta(iris),
    (some) =>
      sparql`${graphsWithNotes(some)} UNION { SELECT (SUM(${TRIPLE_HASH}) AS ?o) WHERE { ${triplesOfGraphs(some)} } }`,
  )
  const found = toResources(rows.filter((row) => row['p']))
  const fingerprint = rows.reduce((sum, { p, o }) => (p ? sum : sum + Number(o?.value ?? 0)), 0)
  if (found.size > 0 && !(Number.isSafeInteger(fingerprint) && fingerprint > 0))
    throw unusableAnswer('The endpoint gives no sum of the hashes of a graph.')
  return { found, fingerprint }
}

/** Returns the `rdf:type` triples of some resources. */
export async function selectTypes(
  select: Select,
  layout: Layout,
  iris: readonly string[],
): Promise<Quad[]> {
  const typed = layout.triple(sparql`?s`, sparql`?s ${iri(rdf.type)} ?o`, variables())
  const rows = await selectForEach(
    select,
    withoutMeta(iris),
    (some) =>
      sparql`{ SELECT DISTINCT ?s ?o WHERE { ${eachIri(sparql`?s`, some)} ${typed} FILTER(isIRI(?o)) } }`,
  )
  return rows.flatMap(({ s, o }) => (s && o ? quad(s, rdf.type, o, s) : []))
}

/** How far to follow blank nodes. Where lists are followed, a whole list counts as one level. */
interface Reach {
  readonly depth: number
  readonly followsLists: boolean
}

const DEPTHS = [2, 6, 16]
/** Each level of paths multiplies the time that Virtuoso takes to plan, so these rise slowly. */
const DEPTHS_WITH_LISTS = [1, 2, 3, 4, 6, 16]

/** A subject's triples and blank nodes, from any graph. */
export const subjectLayout: Layout = {
  matchesOnce: false,
  triple: (_resource, triple, fresh) =>
    sparql`{ { ${triple} } UNION { GRAPH ${fresh()} { ${triple} } } }`,

  async read(select, iris) {
    const rows = await selectDescriptions(select, iris)
    const resources = Array.from(
      groupBy(rows, (row) => row['g']?.value ?? ''),
      ([name, own]): [string, StoredResource] => {
        const { quads } = fromStored(name, { data: distinctTriples(own.map(toQuad)), meta: [] })
        return [name, { iri: name, quads, revision: revisionOf(undefined, quads) }]
      },
    )
    return new Map(resources)
  },
}

/**
 * Returns the triples of some subjects and of all their blank nodes. A query cannot name a blank
 * node, so if some go deeper than was read, it reads everything again at a greater depth.
 */
async function selectDescriptions(
  select: Select,
  iris: readonly string[],
  followsLists = false,
): Promise<Solution[]> {
  for (const depth of followsLists ? DEPTHS_WITH_LISTS : DEPTHS) {
    const reach = { depth, followsLists }
    const rows = await selectForEach(select, iris, (some) => describing(some, reach))
    const subjects = new Set(rows.map((row) => row['s'] && termKey(row['s'])))
    const open = rows.filter(({ o }) => o?.termType === 'BlankNode' && !subjects.has(termKey(o)))
    // A path costs more than a join, so lists are followed only once one has been cut short.
    if (!followsLists && open.some(({ p }) => p?.value === rdf.rest))
      return selectDescriptions(select, iris, true)
    if (open.length === 0 || !(await reachesBelow(select, iris, reach))) return rows
  }
  throw unusableAnswer(`Blank nodes are nested more than ${DEPTHS.at(-1)} deep.`)
}

/**
 * Returns a pattern that binds ?s ?p ?o to the triples `depth` blank nodes below each IRI, within
 * any one graph.
 */
function level(iris: readonly string[], { depth, followsLists }: Reach): Sparql {
  const fresh = variables()
  const nodes = [...Array.from({ length: depth }, fresh), sparql`?s`]
  const steps = nodes.slice(1).map((node, at) => {
    const property = fresh()
    if (!followsLists) return sparql`${nodes[at]} ${property} ${node} . FILTER(isBlank(${node}))`
    const [head, rest] = [fresh(), iri(rdf.rest)]
    const isNew = at > 0 ? sparql`FILTER(${property} != ${rest})` : undefined
    return sparql`${nodes[at]} ${property} ${head} . ${head} ${rest}* ${node} .
      FILTER(isBlank(${head}) && isBlank(${node})) ${isNew}`
  })
  const chain = subjectLayout.triple(sparql`?s`, sparql`${steps} ?s ?p ?o`, fresh)
  return sparql`{ SELECT (STR(${nodes[0]}) AS ?g) ?s ?p ?o WHERE { ${eachIri(nodes[0], iris)} ${chain} } }`
}

function describing(iris: readonly string[], reach: Reach): Sparql {
  const levels = Array.from({ length: reach.depth + 1 }, (_, depth) =>
    level(iris, { ...reach, depth }),
  )
  return sparql`{ SELECT DISTINCT ?g ?s ?p ?o WHERE { ${join(levels, 'UNION')} } }`
}

async function reachesBelow(
  select: Select,
  iris: readonly string[],
  reach: Reach,
): Promise<boolean> {
  const below = level(iris, { ...reach, depth: reach.depth + 1 })
  return (await select(sparql`SELECT ?g WHERE { ${below} } LIMIT 1`)).length > 0
}
