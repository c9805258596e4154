// Tests whether an endpoint is safe to use, for `boxturtle check --sparql`.

import { randomUUID } from 'node:crypto'
import { messageOf } from '../../errors/problem.js'
import { digestTriples } from '../../rdf/digest.js'
import { BOX, xsd } from '../../rdf/namespaces.js'
import { blankNode, literal, quad } from '../../rdf/terms.js'
import type { Change } from '../contract.js'
import { iri, sparql } from './syntax.js'
import { openSparqlStore, type SparqlStore, type SparqlStoreOptions } from './sparql-store.js'

export interface Verdict {
  readonly subject: string
  readonly sound: boolean
  readonly finding: string
  readonly fix?: string
}

const PROPERTY = `${BOX}probe:value`
const RACERS = 8
const ROUNDS = 12
const ROWS = 12_000

/**
 * Tries an endpoint in a scratch graph, which it removes. Stops where the rest would be pointless.
 */
export async function* probeEndpoint(options: SparqlStoreOptions): AsyncIterable<Verdict> {
  const store = await openSparqlStore(options)
  const scratch = `urn:uuid:${randomUUID()}`
  const reads = await judge(
    'reads',
    'Check the URL and the credentials.',
    async () => (await store.ping(), 'it answers queries'),
  )
  yield reads
  if (!reads.sound || store.readOnly) return
  try {
    const fix = `Check --sparql-update and the user's rights. On Virtuoso: GRANT SPARQL_UPDATE TO "SPARQL";`
    const updates = await judge('updates', fix, () => tryUpdates(store, scratch))
    yield updates
    if (!updates.sound) return
    yield await judge(
      'result limits',
      'Raise its limits on rows and time. On Virtuoso: ResultSetMaxRows.',
      () => tryLimits(store, scratch),
    )
    yield await judge(
      'racing writes',
      'Make its transactions serializable. On Virtuoso: DefaultIsolation = 8, under [Parameters] in virtuoso.ini.',
      () => tryRaces(options, store, scratch),
    )
  } finally {
    await store.commit([{ iri: scratch, quads: [] }]).catch(() => undefined)
    await store.connection.endpoint
      .update(sparql`DROP SILENT GRAPH ${iri(scratch)}`)
      .catch(() => undefined)
  }
}

async function judge(subject: string, fix: string, trial: () => Promise<string>): Promise<Verdict> {
  try {
    return { subject, sound: true, finding: await trial() }
  } catch (error) {
    let cause = error
    while (cause instanceof Error && cause.cause) cause = cause.cause
    return { subject, sound: false, finding: messageOf(cause), fix }
  }
}

async function roundTrip(store: SparqlStore, change: Change): Promise<void> {
  if ((await store.commit([change])) === 'conflict')
    throw new Error('an update was accepted and had no effect')
  const stored = (await store.read([change.iri])).get(change.iri)
  if (digestTriples(stored?.quads ?? []) !== digestTriples(change.quads))
    throw new Error('what was written did not come back whole')
}

async function tryUpdates(store: SparqlStore, name: string): Promise<string> {
  const values = [
    literal('Grüße 🐢 "\\'),
    literal('1.2345678901234567e0', xsd.double),
    literal('1.50', xsd.decimal),
    blankNode(),
  ]
  await roundTrip(store, {
    iri: name,
    quads: values.map((value, at) => quad(name, `${PROPERTY}${at}`, value)),
  })
  const stale = await store.commit([{ iri: name, quads: [], expected: 'stale_' }])
  if (stale !== 'conflict') throw new Error('an update went ahead though its condition failed')
  return 'conditional updates work, and values come back exactly'
}

async function tryLimits(store: SparqlStore, name: string): Promise<string> {
  await roundTrip(store, {
    iri: name,
    quads: Array.from({ length: ROWS }, (_, n) => quad(name, PROPERTY, literal(n))),
  })
  const { length } = await store.connection.endpoint.select(
    sparql`SELECT ?o WHERE { GRAPH ${iri(name)} { ?s ?p ?o } }`,
  )
  return length < ROWS
    ? `it cuts results at ${length} rows, and longer ones are completed in pages`
    : `it gives ${ROWS} rows at once`
}

async function tryRaces(
  options: SparqlStoreOptions,
  store: SparqlStore,
  name: string,
): Promise<string> {
  const replicas = await Promise.all(Array.from({ length: RACERS }, () => openSparqlStore(options)))
  const holding = (n: number): Change => ({
    iri: name,
    quads: [quad(name, PROPERTY, literal(n))],
  })
  await store.commit([holding(-1)])
  for (let round = 0; round < ROUNDS; round++) {
    const expected = (await store.read([name])).get(name)?.revision
    const results = await Promise.all(
      replicas.map((replica, n) => replica.commit([{ ...holding(n), expected }])),
    )
    const winners = results.filter((result) => result !== 'conflict').length
    if (winners > 1)
      throw new Error(`${winners} of ${RACERS} writers won a race that only one may win`)
  }
  return `never more than one of ${RACERS} writers won, in ${ROUNDS} rounds`
}
