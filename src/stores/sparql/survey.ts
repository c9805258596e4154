// Finds instances that the default layout hides, because they have no graph of their own.

import { withoutFragment } from '../../rdf/iri.js'
import { BOX, PREFIXES, rdf } from '../../rdf/namespaces.js'
import { literal } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import { META } from './bookkeeping.js'
import { selectForEach, type Select } from './complete.js'
import { eachIri, iri, sparql, type Sparql } from './syntax.js'

/** How many instances are looked at in the default graph, and how many in the named graphs. */
const SAMPLE = 100

/** The namespaces of the types in vocabularies, and in what engines store about themselves. */
const NOT_DATA = [
  PREFIXES.rdf,
  PREFIXES.rdfs,
  PREFIXES.owl,
  'http://www.w3.org/ns/ldp#',
  'http://www.w3.org/ns/sparql-service-description#',
  'http://www.openlinksw.com/',
]

/**
 * Returns advice if a sample has an instance with no graph of its own. The sample is of one class
 * or, with none given, of any.
 */
export async function adviseOnLayout(select: Select, type?: string): Promise<string | undefined> {
  const sample = await sampleInstances(select, type)
  const places = groupBy(await selectForEach(select, sample, typesInGraphs), ({ s }) => s?.value)
  const graphsOf = (name: string): string[] =>
    (places.get(name) ?? []).flatMap(({ g }) => g?.value ?? [])
  const strays = sample.filter(
    (name) => !graphsOf(name).some((graph) => graph === name || graph === withoutFragment(name)),
  )
  // In a graph that a commit wrote, a typed node is a nested value or the target of a link.
  const revisions = await selectForEach(select, [...new Set(strays.flatMap(graphsOf))], revisionsOf)
  const written = new Set(revisions.map(({ s }) => s?.value))
  const example = strays.find((name) => {
    const graphs = graphsOf(name)
    return graphs.length === 0 || graphs.some((one) => !written.has(one) && !one.startsWith(BOX))
  })
  if (example === undefined) return undefined
  const graph = graphsOf(example).find((one) => !written.has(one))
  return (
    `<${example}> is in ${graph ? `the graph <${graph}>` : 'the default graph'} and has no graph of its own, ` +
    'so it is not served, and a write would describe it a second time. ' +
    'To serve such data, read-only and from every graph, give --sparql-layout subject.'
  )
}

/** Returns the IRIs of some instances. Each branch has a limit, so the engine scans nothing. */
async function sampleInstances(select: Select, type: string | undefined): Promise<string[]> {
  const isData = NOT_DATA.map((space) => sparql`FILTER(!STRSTARTS(STR(?type), ${literal(space)}))`)
  const typed = type ? sparql`?s a ${iri(type)}` : sparql`?s a ?type . ${isData}`
  const rows = await select(sparql`SELECT ?s WHERE {
    { SELECT ?s WHERE { ${typed} } LIMIT ${SAMPLE} } UNION
    { SELECT ?s WHERE { GRAPH ?g { ${typed} } } LIMIT ${SAMPLE} } }`)
  const names = rows.flatMap(({ s }) => (s?.termType === 'NamedNode' ? s.value : []))
  return [...new Set(names)].filter((name) => !name.startsWith(BOX)).sort()
}

const typesInGraphs = (iris: readonly string[]): Sparql =>
  sparql`${eachIri(sparql`?s`, iris)} GRAPH ?g { ?s ${iri(rdf.type)} ?o }`

const revisionsOf = (iris: readonly string[]): Sparql =>
  sparql`${eachIri(sparql`?s`, iris)} GRAPH ${iri(META.graph)} { ?s ${iri(META.revision)} ?o }`
