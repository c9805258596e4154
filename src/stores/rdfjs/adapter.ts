// Makes any RDF/JS Store fulfil the store contract.

import type { Quad, Store } from '@rdfjs/types'
import { sizeOf } from '../../errors/limits.js'
import type { Path } from '../../model/query.js'
import { digestTriples } from '../../rdf/digest.js'
import { rdf } from '../../rdf/namespaces.js'
import { distinctTriples, namedNode } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import { Mutex } from '../../util/mutex.js'
import { pause } from '../../util/pacing.js'
import { readByTypes, type Found } from '../bounded-read.js'
import { ALL_QUERIES, usersOf } from '../conditions.js'
import type {
  Backlink,
  Change,
  CommitResult,
  Guard,
  MemberQuery,
  Members,
  Need,
  ResourceStore,
  StoreCapabilities,
  StoredResource,
} from '../contract.js'
import { MemberIndex } from '../index/member-index.js'
import { storable } from '../storable.js'
import { matchQuads, replaceGraph } from './workarounds.js'

const adapters = new WeakMap<Store, ResourceStore>()

/**
 * Returns a store that fulfils the contract. An RDF/JS Store gets one adapter, so that all
 * middleware on it share one lock.
 */
export function toResourceStore(store: ResourceStore | Store): ResourceStore {
  if ('commit' in store && 'members' in store) return store
  if (typeof store.match !== 'function') {
    throw new TypeError('The store is neither an RDF/JS Store nor a ResourceStore. Await it first?')
  }
  const adapter = adapters.get(store) ?? new RdfJsAdapter(store)
  adapters.set(store, adapter)
  return adapter
}

const inOwnGraph = ({ subject, graph }: Quad): boolean => subject.equals(graph)

/**
 * Wraps an RDF/JS Store. Others may change that, so nothing is cached, and a revision is a digest
 * of the content.
 */
class RdfJsAdapter implements ResourceStore {
  readonly capabilities: StoreCapabilities = {
    ...ALL_QUERIES,
    readAtMost: (iris, bytes) => this.#readAtMost(iris, bytes),
  }
  readonly #writes = new Mutex()

  constructor(private readonly store: Store) {}

  async read(iris: readonly string[], need?: Need): Promise<Found> {
    // Wait for writes, since a graph is empty for a moment while it is being replaced.
    await this.#writes.idle()
    if (need !== 'types') return this.#read(iris)
    const types: Quad[] = []
    for (const iri of iris) types.push(...(await this.#typesOf(iri)))
    return readByTypes(this, iris, types)
  }

  async #typesOf(iri: string): Promise<Quad[]> {
    const found = await matchQuads(this.store, namedNode(rdf.type), null, namedNode(iri))
    return found.filter(inOwnGraph)
  }

  async #readAtMost(
    iris: readonly string[],
    bytes: number,
  ): Promise<Map<string, StoredResource> | undefined> {
    const found = new Map<string, StoredResource>()
    let size = 0
    for (const iri of iris) {
      const resource = (await this.read([iri])).get(iri)
      for (const quad of resource?.quads ?? []) size += sizeOf(quad)
      if (size > bytes) return undefined
      if (resource) found.set(iri, resource)
      await pause()
    }
    return found
  }

  async linksTo(iri: string, properties: readonly string[]): Promise<Backlink[]> {
    await this.#writes.idle()
    return (await matchQuads(this.store, null, namedNode(iri)))
      .filter((q) => inOwnGraph(q) && properties.includes(q.predicate.value))
      .map(({ subject, predicate }) => ({ subject: subject.value, property: predicate.value }))
  }

  async members(query: MemberQuery): Promise<Members> {
    await this.#writes.idle()
    return this.#members(query)
  }

  async commit(given: readonly Change[], guards: readonly Guard[] = []): Promise<CommitResult> {
    const changes = await storable(given)
    const iris = changes.map(({ iri }) => iri)
    return this.#writes.runExclusive(async () => {
      const before = await this.#read(iris)
      for (const { iri, expected } of changes) {
        const revision = before.get(iri)?.revision ?? null
        if (expected !== undefined && expected !== revision) return 'conflict'
      }
      for (const guard of guards) if (!(await this.#holds(guard, iris))) return 'conflict'
      try {
        for (const { iri, quads } of changes) await replaceGraph(this.store, iri, quads)
      } catch (error) {
        // The store has no transactions: putting the old graphs back is the best we can do.
        for (const iri of iris) {
          await replaceGraph(this.store, iri, before.get(iri)?.quads ?? []).catch(() => undefined)
        }
        throw error
      }
      const after = await this.#read(iris)
      return new Map(Array.from(after.values(), ({ iri, revision }) => [iri, revision]))
    })
  }

  async #holds(guard: Guard, changed: readonly string[]): Promise<boolean> {
    if (guard.is === 'stored')
      return (await this.#typesOf(guard.iri)).length > 0 || (await this.#read([guard.iri])).size > 0
    const limit = changed.length + 1
    const { iris } = await this.#members({ ...usersOf(guard), order: [], offset: 0, limit })
    return iris.every((iri) => changed.includes(iri))
  }

  async #read(iris: readonly string[]): Promise<Map<string, StoredResource>> {
    const found = new Map<string, StoredResource>()
    for (const iri of iris) {
      const quads = distinctTriples(await matchQuads(this.store, null, null, namedNode(iri)))
      if (quads.length > 0) found.set(iri, { iri, quads, revision: digestTriples(quads) })
    }
    return found
  }

  async #members(query: MemberQuery): Promise<Members> {
    const index = new MemberIndex({
      resources: (types) => this.#resources(types),
      triples: (properties) => this.#triples(properties),
    })
    await index.load(query)
    return index.answer(query)
  }

  async #resources(types: readonly string[]): Promise<string[]> {
    const all = await matchQuads(this.store, types.length > 0 ? namedNode(rdf.type) : null, null)
    return all
      .filter((q) => q.graph.termType === 'NamedNode')
      .filter((q) => types.length === 0 || (inOwnGraph(q) && types.includes(q.object.value)))
      .map((q) => q.graph.value)
  }

  async *#triples(properties: Path): AsyncIterable<Iterable<[string, Quad[]]>> {
    // Some stores label blank nodes anew on every match, so a longer path needs a single one.
    const [first = '', second] = properties
    const quads = await matchQuads(this.store, second ? null : namedNode(first), null)
    yield groupBy(quads, (q) => q.graph.value)
  }
}
