// The embedded store: the contract on LevelDB, with no server.

import type { Quad, Term } from '@rdfjs/types'
import { OperatorError } from '../../errors/operator-error.js'
import { warnOfOptions, type OptionTypes } from '../../errors/unknown-options.js'
import { parseBase, PENDING_BASE, rebase } from '../../rdf/iri.js'
import { mapIri, mapTerms } from '../../rdf/terms.js'
import { mapPaced, pause } from '../../util/pacing.js'
import { BaseStore, type Pattern } from '../base-store.js'
import { ALL_QUERIES, mapSelection } from '../conditions.js'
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
  Watcher,
} from '../contract.js'
import { storable } from '../storable.js'
import { Database, type Commit } from './database.js'
import { decodeRecord, keys, RELATIVE, type IriForm } from './disk-format.js'
import { toResource } from './lazy-record.js'
import { scan, scanKeys } from './level.js'
import { MAX_TERM_LENGTH, searchQuads } from './quads.js'

/** The options of `openEmbeddedStore`. */
export interface EmbeddedStoreOptions {
  /** The folder that holds the data. Without one, the data lives in memory. */
  readonly path?: string
  /** The base that IRIs have when the store is used directly. The middleware supplies its own. */
  readonly baseIri?: string
}

/**
 * Opens the store that needs no server. Commits are atomic, and on disk before they return.
 *
 * @example
 * const store = await openEmbeddedStore({ path: '.data', baseIri: 'http://localhost:9000/' })
 */
export async function openEmbeddedStore(
  options: EmbeddedStoreOptions | string = {},
): Promise<EmbeddedStore> {
  const { path, baseIri }: EmbeddedStoreOptions =
    typeof options === 'string' ? { path: options } : options
  if (typeof options !== 'string')
    warnOfOptions(options, {
      path: 'string',
      baseIri: 'string',
    } satisfies OptionTypes<EmbeddedStoreOptions>)
  const base = baseIri === undefined ? undefined : parseBase(baseIri)
  return new EmbeddedStore(await Database.open(path), base)
}

/**
 * The store that `openEmbeddedStore` returns. It is a `ResourceStore` and an RDF/JS Store. IRIs
 * under its base are stored in relative form, so the data can move to another host.
 */
export class EmbeddedStore extends BaseStore {
  /** @internal */
  readonly database: Database
  /** Whether an empty store is to keep IRIs whole, though it has a base. */
  readonly #prefersWhole: boolean
  #base: string | undefined
  #capabilities: StoreCapabilities | undefined

  /** @internal */
  constructor(database: Database, base: string | undefined, prefersWhole = false) {
    super()
    this.#prefersWhole = prefersWhole
    this.database = database
    this.#base = base
  }

  get capabilities(): StoreCapabilities {
    const { database } = this
    return (this.#capabilities ??= {
      ...ALL_QUERIES,
      seesEveryWrite: true,
      readAtMost: (iris, bytes) => this.#readAtMost(iris, bytes),
      watch: (watcher) => this.#watch(watcher),
      notes: {
        list: async () => database.reading((level) => scanKeys(level, keys.protected(''))),
        update: (added, removed) =>
          database.mark(added.map(keys.protected), removed.map(keys.protected)),
      },
      atBase: (base) => (base === this.#base ? this : new EmbeddedStore(database, base)),
      adoptBase: (base) => this.#adoptBase(base),
      atStoreBase: (storeBase) => this.atStoreBase(storeBase),
      fragmentsOf: async (iri) => (await database.fragmentsOf(this.#store(iri))).map(this.#restore),
    })
  }

  async read(iris: readonly string[], need?: Need): Promise<ReadonlyMap<string, StoredResource>> {
    return this.#decode(iris, (await this.database.records(iris.map(this.#store))) ?? [], need)
  }

  async #readAtMost(
    iris: readonly string[],
    bytes: number,
  ): Promise<ReadonlyMap<string, StoredResource> | undefined> {
    const records = await this.database.records(iris.map(this.#store), bytes)
    return records && this.#decode(iris, records)
  }

  #decode(
    iris: readonly string[],
    records: readonly (string | undefined)[],
    need?: Need,
  ): Map<string, StoredResource> {
    const found = new Map<string, StoredResource>()
    iris.forEach((iri, at) => {
      if (records[at]) found.set(iri, toResource(iri, records[at], this.#restore, need))
    })
    return found
  }

  async linksTo(iri: string, properties: readonly string[]): Promise<readonly Backlink[]> {
    const links = properties.map(async (property) => {
      const subjects = await this.database.subjectsLinking(this.#store(iri), this.#store(property))
      return subjects.map((subject) => ({ subject: this.#restore(subject), property }))
    })
    return (await Promise.all(links)).flat()
  }

  async members(query: MemberQuery): Promise<Members> {
    const order = query.order.map((sort) => ({ ...sort, path: sort.path.map(this.#store) }))
    const stored = { ...query, ...mapSelection(query, this.#store), order }
    const { iris, total } = await this.database.members(stored)
    return { iris: iris.map(this.#restore), total }
  }

  async commit(changes: readonly Change[], guards: readonly Guard[] = []): Promise<CommitResult> {
    const iriForm = this.#iriForm()
    const prepare = async (): Promise<Commit> => {
      const checked = await storable(changes, MAX_TERM_LENGTH)
      await pause()
      const stored = await mapPaced(checked, ({ iri, quads, expected }) => ({
        iri: this.#store(iri),
        quads: quads.map((q) => mapTerms(q, this.#storeTerm)),
        expected,
      }))
      return {
        changes: stored,
        guards: await mapPaced(guards, (guard) => this.#storeGuard(guard)),
        iriForm,
      }
    }
    const result = await this.database.commit(prepare())
    if (result === 'conflict') return result
    return new Map(Array.from(result, ([iri, revision]) => [this.#restore(iri), revision]))
  }

  /** @internal */
  async seed(_base: string, load: () => Promise<readonly Change[]>): Promise<boolean> {
    if (this.database.iriForm) return false
    const changes = await load()
    return changes.length > 0 && (await this.commit(changes)) !== 'conflict'
  }

  /** @internal */
  async *names(): AsyncIterable<string[]> {
    for await (const entries of scan(this.database.level, keys.record(''))) {
      yield entries.map(([iri]) => this.#restore(iri))
    }
  }

  /**
   * @internal Scans the records directly. Going by `names` would miss one whose IRI was stored
   * whole and is now under the base.
   */
  async *resources(): AsyncIterable<StoredResource[]> {
    for await (const entries of scan(this.database.level, keys.record(''))) {
      yield entries.map(([key, text]) => {
        const iri = this.#restore(key)
        if (
          this.#store(iri) !== key &&
          this.database.level.getSync(keys.record(this.#store(iri))) !== undefined
        )
          throw new OperatorError(
            `Under this base, two stored resources would both be <${iri}>. Give another --base.`,
          )
        return { iri, ...decodeRecord(iri, text, this.#restore) }
      })
    }
  }

  /** @internal */
  async ping(): Promise<void> {
    await this.database.ready()
    await this.database.level.get(keys.version)
  }

  /**
   * Warns if the store holds whole IRIs under this base, which it took for outside ones when they
   * were written.
   */
  async #adoptBase(base: string): Promise<string | undefined> {
    this.#base ??= base
    if (this.database.iriForm !== 'relative' || !(await this.#holdsWhole(base))) return undefined
    return `The store holds IRIs under ${base} that were written under another base, and queries will miss them. Export it under that base, and import it under this one.`
  }

  /**
   * @internal An empty store keeps such IRIs whole, as an endpoint does. In one that has relative
   * IRIs, those stand for the store base.
   */
  override async atStoreBase(storeBase: string): Promise<EmbeddedStore> {
    const { database } = this
    if (database.iriForm !== 'relative' || !(await this.#holdsWhole(storeBase)))
      return new EmbeddedStore(database, storeBase, true)
    if (!(await database.hasKeys(keys.record(RELATIVE))))
      return new EmbeddedStore(database, PENDING_BASE)
    throw new OperatorError(
      `The store holds both IRIs under ${storeBase} and resources that were written without that store base. Export it with --store-base ${storeBase}, and import that into an empty store with the same flag.`,
    )
  }

  /** Whether the store has a resource, a property or a link whose IRI is kept whole under a base. */
  #holdsWhole(base: string): Promise<boolean> {
    return this.database.hasKeys(
      keys.record(base),
      keys.triples(base, '').slice(0, -1),
      keys.link(base, '', '').slice(0, -2),
    )
  }

  #watch(watcher: Watcher): () => void {
    const restore = (quads: readonly Quad[]): Quad[] => quads.map(this.#restoreQuad)

    return this.database.watchers.add((touched, hasMore) =>
      watcher(
        touched.map(({ iri, before, after }) => ({
          iri: this.#restore(iri),
          before: restore(before),
          after: restore(after),
        })),
        hasMore,
      ),
    )
  }

  /** Waits for pending commits, then releases the folder. */
  close(): Promise<void> {
    return this.database.close()
  }

  protected async *search(pattern: Pattern): AsyncIterable<Quad> {
    const [subject, predicate, object] = [pattern.subject, pattern.predicate, pattern.object].map(
      (term) => term && this.#storeTerm(term),
    )
    const found = this.database.reading((level) =>
      searchQuads(level, { subject, predicate, object }),
    )
    for (const q of await found) yield this.#restoreQuad(q)
  }

  /**
   * Returns how IRIs are stored. A store that was first written with no base keeps them all whole.
   */
  #iriForm(): IriForm {
    return this.database.iriForm ?? (this.#base && !this.#prefersWhole ? 'relative' : 'absolute')
  }

  #relativeTo(): string | undefined {
    if (this.#iriForm() === 'absolute') return undefined
    if (this.#base) return this.#base
    throw new Error('This store holds IRIs relative to a base. Open it with { baseIri }.')
  }

  readonly #store = (iri: string): string => {
    const base = this.#relativeTo()
    return base ? rebase(iri, base, RELATIVE) : iri
  }

  readonly #restore = (stored: string): string => {
    const base = stored[0] === '~' && this.#relativeTo()
    return base ? rebase(stored, RELATIVE, base) : stored
  }

  readonly #storeTerm = (term: Term): Term => mapIri(term, this.#store)

  readonly #restoreQuad = (q: Quad): Quad => mapTerms(q, (term) => mapIri(term, this.#restore))

  #storeGuard(guard: Guard): Guard {
    if (guard.is === 'stored') return { ...guard, iri: this.#store(guard.iri) }
    return {
      ...guard,
      types: guard.types.map(this.#store),
      path: guard.path.map(this.#store),
      value: this.#storeTerm(guard.value),
    }
  }
}
