// Makes a commit on a SPARQL endpoint as one conditional update.

import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Quad, Term } from '@rdfjs/types'
import { codeOf, Problem } from '../../errors/problem.js'
import { BOX, xsd } from '../../rdf/namespaces.js'
import { literal, quad } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import { Mutex } from '../../util/mutex.js'
import type { Change, CommitResult } from '../contract.js'
import { isDuration, META, toStored } from './bookkeeping.js'
import { guardPattern, type Count } from './commit-guards.js'
import type { Endpoint } from './client/endpoint.js'
import { isFaultOfRequest, refusalOf } from './client/failures.js'
import { revisionOf } from './layouts.js'
import { unusableAnswer } from './client/results.js'
import { iri, join, sparql, variables, type Sparql } from './syntax.js'
import { checkChangeable, findUnstorable, keepsDurations, triples } from './unstorable-values.js'

/** Virtuoso takes about 1,000 triples in a template, and 5,000 in INSERT DATA. */
const INLINE_TRIPLES = 500
const STAGED_TRIPLES = 2000
const READ_BACK_MS = [0, 200, 800]
/** After so many updates in a row that did not take place, it is tried whether any does. */
const SUSPECT_AFTER = 3

/** Whether a term is a time with no zone, which Virtuoso takes only in INSERT DATA. */
const isLocalTime = (term: Term): boolean =>
  term.termType === 'Literal' && term.datatype.value === xsd.time && !/[Z+-]/.test(term.value)

/** New content, by the graph that it goes to. */
type GraphContents = ReadonlyMap<string, readonly Quad[]>

/** Makes each commit as one conditional update, and reads back whether it took place. */
export class Committer {
  /**
   * Serializes this process's updates. The guards keep writes safe; this only avoids deadlocks,
   * which cost the engine a second each.
   */
  readonly #mutex = new Mutex()
  #keepsDurations: boolean | undefined
  #lostInARow = 0

  constructor(private readonly endpoint: Endpoint) {}

  async commit(
    changes: readonly Change[],
    counts: readonly Count[],
    notes: readonly Quad[] = [],
  ): Promise<CommitResult> {
    if (changes.length === 0) return new Map()
    const token = randomUUID().replace(/-.*-/, '')
    const puts = changes.filter(({ quads }) => quads.length > 0)
    const values = puts.flatMap(({ quads }) => quads.map(({ object }) => object))
    const asTheyAre =
      !values.some(isDuration) || (this.#keepsDurations ??= await keepsDurations(this.endpoint))
    const stored = puts.map(({ iri: name, quads }) => ({
      name,
      ...toStored(name, quads, token, asTheyAre),
    }))
    const receipt = quad(`${BOX}commit:${token}`, META.committed, literal(new Date().toISOString()))
    const content: GraphContents = new Map([
      ...stored.map(({ name, data }) => [name, data] as const),
      [META.graph, [...stored.flatMap(({ meta }) => meta), ...notes, receipt]],
    ])
    const all = [...content.values()].flat()
    await checkChangeable(this.endpoint, all)

    const stages =
      all.length > INLINE_TRIPLES || values.some(isLocalTime)
        ? new Map(Array.from(content.keys(), (name, at) => [name, `${BOX}stage:${token}:${at}`]))
        : undefined
    try {
      if (stages) await this.#stage(content, stages)
      const update = conditionalUpdate(
        changes.map((change) => change.iri),
        counts,
        stages ? copying(stages) : inserting(content),
      )
      if (!(await this.#attempt(update, receipt))) return await this.#lose(receipt)
      this.#lostInARow = 0
    } catch (error) {
      if (refusalOf(error)?.isConflict) return 'conflict'
      throw (isFaultOfRequest(error) && (await findUnstorable(this.endpoint, all))) || error
    } finally {
      if (stages)
        await this.#tidy(
          sparql`DELETE { GRAPH ?g { ?s ?p ?o } } WHERE { VALUES ?g { ${[...stages.values()].map(iri)} } GRAPH ?g { ?s ?p ?o } }`,
        )
    }
    await this.#tidy(sparql`DELETE ${inMeta(receipt)}`)
    return new Map(puts.map(({ iri: name, quads }) => [name, revisionOf(token, quads)]))
  }

  /** Returns a conflict, or throws if even an update with no condition has no effect. */
  async #lose(receipt: Quad): Promise<'conflict'> {
    if (++this.#lostInARow < SUSPECT_AFTER) return 'conflict'
    if (!(await this.#attempt(sparql`INSERT ${inMeta(receipt)}`, receipt)))
      throw new Problem('store-error', 'The store accepts updates, but they have no effect.', {
        cause: new Error('Check the URL for updates, and whether it answers with a login page.'),
      })
    this.#lostInARow = 0
    await this.#tidy(sparql`DELETE ${inMeta(receipt)}`)
    return 'conflict'
  }

  /**
   * Sends an update, and returns whether it took place. That must be read back: an update answers
   * 200 even if its guards failed, and may have happened though the answer was lost.
   */
  async #attempt(update: Sparql, receipt: Quad): Promise<boolean> {
    const happened = async (): Promise<boolean> => {
      const rows = await this.endpoint.select(
        sparql`SELECT ?at WHERE { GRAPH ${iri(META.graph)} { ${receipt.subject} ${receipt.predicate} ?at } }`,
      )
      return rows.length > 0
    }
    try {
      await this.#mutex.runExclusive(() => this.endpoint.update(update))
    } catch (error) {
      if (refusalOf(error)) throw error
      for (const pause of codeOf(error) === 'store-timeout' ? READ_BACK_MS : [0]) {
        await sleep(pause)
        if (await happened().catch(() => Promise.reject(outcomeUnknown(error)))) return true
      }
      throw outcomeUnknown(error)
    }
    return happened().catch((error: unknown) => Promise.reject(outcomeUnknown(error)))
  }

  /**
   * Uploads content that is too large for one request into temporary graphs, which the update then
   * copies.
   */
  async #stage(content: GraphContents, stages: ReadonlyMap<string, string>): Promise<void> {
    const quads = [...content].flatMap(([name, own]) =>
      own.map((q) => ({ stage: stages.get(name) ?? '', q })),
    )
    for (let at = 0; at < quads.length; at += STAGED_TRIPLES) {
      const chunk = groupBy(quads.slice(at, at + STAGED_TRIPLES), ({ stage }) => stage)
      const graphs = Array.from(
        chunk,
        ([stage, own]) => sparql`GRAPH ${iri(stage)} { ${triples(own.map(({ q }) => q))} }`,
      )
      await this.#mutex.runExclusive(() => this.endpoint.update(sparql`INSERT DATA { ${graphs} }`))
    }
  }

  /** Removes temporary data, and ignores a failure, since nothing ever reads what stays behind. */
  async #tidy(update: Sparql): Promise<void> {
    await this.#mutex.runExclusive(() => this.endpoint.update(update)).catch(() => undefined)
  }
}

const inMeta = (triple: Quad): Sparql =>
  sparql`DATA { GRAPH ${iri(META.graph)} { ${triples([triple])} } }`

interface Insertion {
  readonly template: Sparql
  readonly branch: Sparql
}

/**
 * Returns the part of an update that inserts the content. Only one solution binds the graphs, or
 * the template would be inserted once for each old triple.
 */
function inserting(content: GraphContents): Insertion {
  const fresh = variables('into')
  const graphs = Array.from(content, ([name, quads]) => ({ name, quads, graph: fresh() }))
  return {
    template: sparql`${graphs.map(({ graph, quads }) => sparql`GRAPH ${graph} { ${triples(quads)} }`)}`,
    branch: sparql`${graphs.map(({ graph, name }) => sparql`BIND(${iri(name)} AS ${graph})`)}`,
  }
}

function copying(stages: ReadonlyMap<string, string>): Insertion {
  const pairs = Array.from(stages, ([name, stage]) => sparql`(${iri(stage)} ${iri(name)})`)
  return {
    template: sparql`GRAPH ?into { ?ns ?np ?no }`,
    branch: sparql`VALUES (?stage ?into) { ${pairs} } GRAPH ?stage { ?ns ?np ?no }`,
  }
}

function conditionalUpdate(
  iris: readonly string[],
  counts: readonly Count[],
  { template, branch }: Insertion,
): Sparql {
  const meta = iri(META.graph)
  const branches = [
    sparql`{ VALUES ?g { ${iris.map(iri)} } GRAPH ?g { ?s ?p ?o } }`,
    sparql`{ VALUES ?ms { ${iris.map(iri)} } GRAPH ${meta} { ?ms ?mp ?mo } }`,
    sparql`{ ${branch} }`,
  ]
  // oxigraph applies one solution at a time, so the deletes must come first.
  return sparql`DELETE { GRAPH ?g { ?s ?p ?o } GRAPH ${meta} { ?ms ?mp ?mo } } INSERT { ${template} }
    WHERE { { SELECT * WHERE { ${guardPattern(counts, variables('count'))} ${join(branches, 'UNION')} }
      ORDER BY DESC(BOUND(?p) || BOUND(?mp)) } }`
}

function outcomeUnknown(error: unknown): Problem {
  const { code, message, options } =
    error instanceof Problem ? error : unusableAnswer(String(error))
  return new Problem(code, `${message} The write may or may not take place.`, {
    ...options,
    cause: error,
    hint: 'Read the resource before you send it again.',
  })
}
