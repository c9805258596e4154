// The SPARQL store: the contract on a SPARQL 1.1 endpoint.

import type { Quad } from '@rdfjs/types'
import { codeOf, Problem } from '../../errors/problem.js'
import { warnOfOptions, type OptionTypes } from '../../errors/unknown-options.js'
import { quote } from '../../errors/wording.js'
import { hasScheme } from '../../rdf/iri.js'
import { BOX } from '../../rdf/namespaces.js'
import { namedNode, quad, typesOf } from '../../rdf/terms.js'
import { consoleLogger } from '../../util/logger.js'
import { BaseStore, type Pattern } from '../base-store.js'
import { readBounded, readByTypes } from '../bounded-read.js'
import { ALL_QUERIES } from '../conditions.js'
import type {
  Backlink,
  Change,
  CommitResult,
  Guard,
  MemberQuery,
  Members,
  Need,
  StoreCapabilities,
  StoredResource,
} from '../contract.js'
import type { Queryable } from '../scan.js'
import { storable, unstorable } from '../storable.js'
import { Watchers } from '../watching.js'
import { META } from './bookkeeping.js'
import { countsFor, unedited } from './commit-guards.js'
import { Committer } from './commit.js'
import { selectForEach, type Select } from './complete.js'
import { Endpoint, type EndpointOptions } from './client/endpoint.js'
import { Fragments } from './fragments.js'
import {
  graphLayout,
  readWithFingerprint,
  selectTypes,
  subjectLayout,
  type Layout,
} from './layouts.js'
import { findLeftOut } from './left-out.js'
import { isUnder, namesMatching, namesUnder, ownTriple } from './listing.js'
import { listNotes, updateNotes } from './notes.js'
import { findBystanders, membersThroughLists } from './query/lists.js'
import { selectMembers } from './query/members.js'
import type { Solution } from './client/results.js'
import { recoverMembers, withoutRefusedIris } from './refused-terms.js'
import { adviseOnLayout } from './survey.js'
import { iri, sparql, variables, type Sparql } from './syntax.js'

/** The options of `openSparqlStore`. */
export interface SparqlStoreOptions extends EndpointOptions {
  /** `'subject'` serves, read-only, data that is not one graph for each resource. */
  readonly layout?: 'graph' | 'subject'
}

// prettier-ignore
const OPTION_TYPES: OptionTypes<SparqlStoreOptions> = {
  endpointUrl: 'string', updateUrl: 'string', user: 'string', password: 'string', token: 'string',
  updateUser: 'string', updatePassword: 'string', updateToken: 'string', headers: 'object',
  timeoutMs: 'number', layout: 'string',
}

/** What a store shares with the copies that `withSignal` makes of it. */
interface Connection {
  readonly endpoint: Endpoint
  readonly committer: Committer
  readonly layout: Layout
  readonly watchers: Watchers
  readonly fragments: Fragments
}

/**
 * Opens a store on a SPARQL 1.1 endpoint. It holds no state, so any number of replicas may share one.
 *
 * @example
 * const store = await openSparqlStore({ endpointUrl: 'http://localhost:8890/sparql' })
 */
export async function openSparqlStore(options: SparqlStoreOptions | string): Promise<SparqlStore> {
  const settings: SparqlStoreOptions =
    typeof options === 'string' ? { endpointUrl: options } : options
  warnOfOptions(settings, OPTION_TYPES)
  if (settings.layout !== undefined && !['graph', 'subject'].includes(settings.layout))
    consoleLogger.warn(
      {},
      `The layout ${quote(settings.layout)} is unknown. There is "graph" or "subject".`,
    )
  const endpoint = new Endpoint(settings)
  const layout = settings.layout === 'subject' ? subjectLayout : graphLayout
  return new SparqlStore({
    endpoint,
    layout,
    committer: new Committer(endpoint),
    watchers: new Watchers(),
    fragments: new Fragments((query) => endpoint.select(query)),
  })
}

/** The store that `openSparqlStore` returns. It is a `ResourceStore` and an RDF/JS Store. */
export class SparqlStore extends BaseStore {
  /** @internal */
  readonly connection: Connection
  readonly #select: (query: Sparql, mostBytes?: number) => Promise<Solution[]>

  /** @internal */
  constructor(connection: Connection, signal?: AbortSignal) {
    super()
    this.connection = connection
    this.#select = (query, mostBytes) => connection.endpoint.select(query, signal, mostBytes)
  }

  override get readOnly(): boolean {
    return this.connection.layout === subjectLayout
  }

  get capabilities(): StoreCapabilities {
    const { connection } = this
    return {
      ...ALL_QUERIES,
      matchesTerms: true,
      readAtMost: (iris, bytes) => this.#readAtMost(iris, bytes),
      fragmentsOf: this.readOnly ? undefined : (document) => connection.fragments.of(document),
      withSignal: (signal) => new SparqlStore(connection, signal),
      // Other processes write to the endpoint too, and only this one's commits are seen.
      watch: (watcher) => connection.watchers.add(watcher),
      notes: {
        list: () => this.#listNotes(),
        update: (added, removed) => updateNotes(connection.endpoint, added, removed),
      },
    }
  }

  async read(iris: readonly string[], need?: Need): Promise<ReadonlyMap<string, StoredResource>> {
    const { layout } = this.connection
    return this.#reading(iris, async (wanted) =>
      need === 'types'
        ? readByTypes(this, wanted, await selectTypes(this.#select, layout, wanted))
        : layout.read(this.#select, wanted),
    )
  }

  #reading<Result>(
    iris: readonly string[],
    read: (iris: readonly string[]) => Promise<Result>,
  ): Promise<Result> {
    return withoutRefusedIris(this.connection.endpoint, [...new Set(iris)].filter(Boolean), read)
  }

  async #readAtMost(
    iris: readonly string[],
    bytes: number,
  ): Promise<ReadonlyMap<string, StoredResource> | undefined> {
    // Allow twice the bytes, since about half of a result is syntax.
    let left = 2 * bytes
    const select: Select = async (query) => {
      const rows = await this.#select(query, left)
      for (const { o } of rows) left -= o?.value.length ?? 0
      return rows
    }
    return this.#reading(iris, (wanted) => this.connection.layout.read(select, wanted)).catch(
      (error: unknown) => {
        if (codeOf(error) !== 'response-too-large') throw error
        return undefined
      },
    )
  }

  linksTo(target: string, properties: readonly string[]): Promise<readonly Backlink[]> {
    return this.#reading([target], async ([one]) => (one ? this.#linksTo(one, properties) : []))
  }

  async #linksTo(target: string, properties: readonly string[]): Promise<readonly Backlink[]> {
    const link = this.connection.layout.triple(
      sparql`?s`,
      sparql`?s ?p ${iri(target)}`,
      variables(),
    )
    const rows = await selectForEach(
      this.#select,
      properties,
      (some) =>
        sparql`{ SELECT DISTINCT ?s ?p WHERE { VALUES ?p { ${some.map(iri)} } ${link} FILTER(isIRI(?s)) } }`,
    )
    return rows.map(({ s, p }) => ({ subject: s?.value ?? '', property: p?.value ?? '' }))
  }

  members(query: MemberQuery): Promise<Members> {
    const exact: Queryable = {
      ...this.#superset,
      members: (one) => membersThroughLists(this.#superset, one),
    }
    return exact
      .members(query)
      .catch((error: unknown) => recoverMembers(this.connection.endpoint, exact, query, error))
  }

  /** The store with queries that take an item of any list of a resource for one on their path. */
  readonly #superset: Queryable = {
    read: (iris) => this.read(iris),
    members: (query) => selectMembers(this.#select, this.connection.layout, query),
    capabilities: { readAtMost: (iris, bytes) => this.#readAtMost(iris, bytes) },
  }

  async commit(changes: readonly Change[], guards: readonly Guard[] = []): Promise<CommitResult> {
    const { committer, watchers } = this.connection
    const writable = await this.#writable(changes)
    const bystanders = await findBystanders(this.#superset, changes, guards)
    if (bystanders === 'conflict') return bystanders
    const known = changes.filter(({ expected }) => expected)
    const iris = known.map((change) => change.iri)
    const { found, fingerprint } = await readWithFingerprint(this.#select, iris)
    if (known.some((change) => found.get(change.iri)?.revision !== change.expected))
      return 'conflict'
    const counts = [
      ...countsFor([...changes, ...bystanders], guards),
      ...unedited(iris, fingerprint),
    ]
    return watchers.around(this, writable, () => committer.commit(writable, counts), found)
  }

  /**
   * @internal Seeds under a guard on a marker triple, so that only one of several booting replicas
   * does it.
   */
  async seed(base: string, load: () => Promise<readonly Change[]>): Promise<boolean> {
    if (this.readOnly) return false
    const mark = sparql`VALUES ?r { ${iri(META.graph)} } GRAPH ?r { ?r ${iri(META.seeded)} ${iri(base)} }`
    if (await this.#exists(mark)) return false
    const changes = await this.#writable(await load())
    if (changes.length === 0 || (await this.#holdsAnyOf(changes, base))) return false
    const note = quad(META.graph, META.seeded, base)
    const result = await this.connection.committer.commit(
      changes,
      [[mark, 0], ...countsFor(changes, [])],
      [note],
    )
    return result !== 'conflict' && result.size > 0
  }

  /** Whether it has one of some seeds, or under the base an instance of one of their classes. */
  async #holdsAnyOf(seeds: readonly Change[], base: string): Promise<boolean> {
    for (const type of new Set(seeds.flatMap(typesOf))) {
      const instance = ownTriple(this.connection.layout, sparql`a ${iri(type)}`)
      if (await this.#exists(sparql`${instance} ${isUnder(base)}`)) return true
    }
    for await (const [, found] of readBounded(
      this,
      seeds.map((seed) => seed.iri),
    ))
      if (found.size > 0) return true
    return false
  }

  /** @internal Returns advice if the layout hides instances of a class or, with none, of any. */
  async adviseOnLayout(type?: string): Promise<string | undefined> {
    return this.connection.layout === graphLayout ? adviseOnLayout(this.#select, type) : undefined
  }

  /** @internal */
  names(base: string): AsyncIterable<string[]> {
    return namesUnder(this.#select, this.connection.layout, base)
  }

  /** @internal */
  async *resources(
    base: string,
    onLeftOut: (note: string) => void,
  ): AsyncIterable<StoredResource[]> {
    for await (const names of this.names(base)) {
      for await (const [wanted, found] of readBounded(this, names)) {
        for (const name of wanted)
          if (!found.has(name))
            onLeftOut(`<${name}> is left out: it is listed, and has no triples.`)
        yield [...found.values()]
      }
    }
    for (const note of await findLeftOut(
      this.#select,
      ownTriple(this.connection.layout, sparql`a ?type`),
      base,
      !this.readOnly,
    ))
      onLeftOut(note)
  }

  async #listNotes(): Promise<string[]> {
    // Ask for fragments in the same round, so that no read has to wait for that by itself.
    const fragments = this.readOnly || this.connection.fragments.refresh()
    return (await Promise.all([listNotes(this.#select), fragments]))[0]
  }

  /** @internal */
  async ping(): Promise<void> {
    await this.#select(sparql`SELECT ?one WHERE { BIND(1 AS ?one) }`)
  }

  /** Does nothing, since the store keeps no connection open. */
  async close(): Promise<void> {}

  protected async *search(pattern: Pattern): AsyncIterable<Quad> {
    for await (const names of namesMatching(this.#select, this.connection.layout, pattern)) {
      for (const { quads } of (await this.read(names)).values()) yield* quads
    }
  }

  async #exists(pattern: Sparql): Promise<boolean> {
    return (await this.#select(sparql`SELECT * WHERE { ${pattern} } LIMIT 1`)).length > 0
  }

  #writable(changes: readonly Change[]): Promise<Change[]> {
    if (this.readOnly)
      throw new Problem('method-not-allowed', 'This store is read-only.', {
        headers: { Allow: 'GET, HEAD, OPTIONS' },
      })
    const reserved = changes.find((change) => !hasScheme(change.iri) || change.iri.startsWith(BOX))
    if (reserved)
      throw unstorable(
        namedNode(reserved.iri),
        'a graph on an endpoint needs an absolute IRI of its own',
      )
    const relative = changes
      .flatMap(({ quads }) => quads.flatMap((q) => [q.subject, q.predicate, q.object]))
      .find((term) => term.termType === 'NamedNode' && !hasScheme(term.value))
    if (relative) throw unstorable(relative, 'an endpoint would resolve this relative IRI')
    if (changes.some((change) => change.iri.includes('#'))) this.connection.fragments.expect()
    return storable(changes)
  }
}
