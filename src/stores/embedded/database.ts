// An open LevelDB with its queue of commits and its in-memory index.

import type { Quad } from '@rdfjs/types'
import type { Path } from '../../model/query.js'
import { rdf } from '../../rdf/namespaces.js'
import { Mutex } from '../../util/mutex.js'
import { inPieces, pause } from '../../util/pacing.js'
import { usersOf } from '../conditions.js'
import type { Change, CommitResult, Guard, MemberQuery, Members } from '../contract.js'
import { MemberIndex } from '../index/member-index.js'
import { Watchers } from '../watching.js'
import { toResource } from './lazy-record.js'
import { CommitGroup } from './commit-group.js'
import { decodeTriples, keys, type IriForm, type StoredRecord } from './disk-format.js'
import { openLevel, scan, scanKeys, type Level } from './level.js'
import { writePatch, type Patch } from './quads.js'
import { Recovery } from './recovery.js'

export interface Commit {
  readonly changes: readonly Change[]
  readonly guards: readonly Guard[]
  readonly iriForm: IriForm
}

interface Waiting extends Commit {
  resolve(result: CommitResult): void
  reject(error: unknown): void
}

type Records = (string | undefined)[]

const READ_AT_ONCE = 100
const MANY = 1000
/** The most resources that are indexed without a pause. Lists see a larger commit in steps. */
const INDEXED_AT_ONCE = 10_000

/** One open LevelDB, its writes and its index. Every IRI here is in its stored form. */
export class Database {
  readonly watchers = new Watchers()
  readonly #writes = new Mutex()
  readonly #index = new MemberIndex({
    resources: (types) => this.#resources(types),
    triples: (properties) => this.#triples(properties),
  })
  readonly #recovery: Recovery
  readonly #preparing = new Set<Promise<Commit>>()
  #waiting: Waiting[] = []
  /** The commits of a write that failed. They may yet turn out to be on disk. */
  #inDoubt: CommitGroup | undefined
  #closed = false

  private constructor(
    readonly level: Level,
    path: string | undefined,
    /** Absent until the first commit. */
    public iriForm: IriForm | undefined,
  ) {
    this.#recovery = new Recovery(level, path)
  }

  static async open(path: string | undefined): Promise<Database> {
    const level = await openLevel(path)
    return new Database(level, path, (await level.get(keys.iriForm)) as IriForm | undefined)
  }

  /** Runs a read once LevelDB is open. It is closed only while it recovers from a failed write. */
  reading<Result>(read: (level: Level) => Result | Promise<Result>): Result | Promise<Result> {
    if (this.#recovery.reopening || (this.#recovery.needed && this.level.status !== 'open'))
      return this.ready().then(() => read(this.level))
    return read(this.level)
  }

  /** Resolves if the store can be written, recovering it first where a write has failed. */
  async ready(): Promise<void> {
    if (this.#recovery.needed) await this.#writes.runExclusive(() => this.#recover())
  }

  /**
   * Returns the stored text of each resource, or undefined as soon as their size passes `bytes`.
   */
  records(
    iris: readonly string[],
    bytes = Infinity,
  ): Records | undefined | Promise<Records | undefined> {
    return this.reading((level) => {
      if (bytes === Infinity) return this.#records(iris)
      const records: Records = []
      let size = 0
      for (const iri of iris) {
        const record = level.getSync(keys.record(iri))
        if ((size += record?.length ?? 0) > bytes) return undefined
        records.push(record)
      }
      return records
    })
  }

  /** Adds and removes keys that have no value, in one synced batch. */
  mark(added: readonly string[], removed: readonly string[]): Promise<void> {
    const entries = new Map([
      ...added.map((key) => [key, ''] as const),
      ...removed.map((key) => [key, undefined] as const),
    ])
    return this.#writes.runExclusive(async () => {
      await this.#recover()
      await this.#writePatch({ removed: [], added: [], entries })
    })
  }

  /**
   * Reads records. A few are read synchronously, since a trip to the thread pool costs ten times
   * what the read does.
   */
  #records(iris: readonly string[]): Records | Promise<Records> {
    const names = iris.map(keys.record)
    return names.length <= READ_AT_ONCE
      ? names.map((name) => this.level.getSync(name))
      : this.level.getMany(names)
  }

  async subjectsLinking(target: string, property: string): Promise<string[]> {
    return this.reading((level) => scanKeys(level, keys.link(target, property, '')))
  }

  /** Returns the resources that are fragments of a document. One key tells whether to scan for any. */
  async fragmentsOf(document: string): Promise<string[]> {
    return this.reading(async (level) => {
      if (level.getSync(keys.document(document)) === undefined) return []
      const range = { gte: keys.record(`${document}#`), lt: keys.record(`${document}$`) }
      return (await level.keys(range).all()).map((key) => key.slice(keys.record('').length))
    })
  }

  /** Whether any key starts with one of some prefixes. */
  async hasKeys(...prefixes: string[]): Promise<boolean> {
    const found = prefixes.map((gte) =>
      this.level.keys({ gte, lt: `${gte}\u{10ffff}`, limit: 1 }).all(),
    )
    return (await Promise.all(found)).flat().length > 0
  }

  async members(query: MemberQuery): Promise<Members> {
    // Load under the write lock, so that no commit falls between the scan and the index.
    if (!this.#index.covers(query))
      await this.reading(() => this.#writes.runExclusive(() => this.#index.load(query)))
    return this.#index.answer(query)
  }

  /**
   * Queues a commit. Those that arrive while one batch is being synced share the next. It takes a
   * promise so that `close` can wait for a commit that is still being prepared.
   */
  async commit(preparing: Promise<Commit>): Promise<CommitResult> {
    this.#preparing.add(preparing)
    const commit = await preparing.finally(() => this.#preparing.delete(preparing))
    return new Promise((resolve, reject) => {
      if (this.#waiting.push({ ...commit, resolve, reject }) > 1) return
      void this.#writes.runExclusive(async () => {
        const commits = this.#waiting
        this.#waiting = []
        await this.#write(commits).catch((error) => commits.forEach((one) => one.reject(error)))
      })
    })
  }

  async close(): Promise<void> {
    while (this.#preparing.size > 0) await new Promise(setImmediate)
    await new Promise(setImmediate)
    await this.#writes.idle()
    this.#closed = true
    await this.level.close()
  }

  async #write(commits: readonly Waiting[]): Promise<void> {
    await this.#recover()
    await pause()
    const group = await this.#prepare(commits)
    let iriForm = this.iriForm
    const results: CommitResult[] = []
    for (const commit of commits) {
      // The first commit decides whether IRIs are stored relative. One that raced it in the other
      // form must be retried.
      const isInForm = commit.iriForm === (iriForm ??= commit.iriForm)
      results.push(isInForm ? await group.add(commit.changes, commit.guards) : 'conflict')
    }
    if (group.changed.size > 0) {
      const patch = await group.patch()
      if (!this.iriForm) patch.entries.set(keys.iriForm, iriForm)
      await this.#writePatch(patch, group)
      this.iriForm = iriForm
      await this.#publish(group)
    }
    results.forEach((result, at) => commits[at]?.resolve(result))
  }

  async #writePatch(patch: Patch, group?: CommitGroup): Promise<void> {
    try {
      await writePatch(this.level, patch)
    } catch (error) {
      this.#recovery.needed = true
      this.#inDoubt = group
      throw error
    }
  }

  /** Brings the index and the watchers up to date with commits that are on disk. */
  async #publish(group: CommitGroup): Promise<void> {
    for await (const part of inPieces([...group.changed], INDEXED_AT_ONCE))
      this.#index.update(new Map(part))
    let left = this.watchers.any ? group.changed.size : 0
    for await (const part of inPieces(left > 0 ? group.touched() : [], MANY))
      this.watchers.notify(part, (left -= part.length) > 0)
  }

  async #recover(): Promise<void> {
    if (!this.#recovery.needed || this.#closed) return
    await this.#recovery.run()
    // A batch that was written whole and then failed to sync is replayed as LevelDB opens.
    const group = this.#inDoubt
    this.#inDoubt = undefined
    if (group?.isOnDisk((iri) => this.level.getSync(keys.record(iri)))) await this.#publish(group)
    this.iriForm = this.level.getSync(keys.iriForm) as IriForm | undefined
  }

  async #prepare(commits: readonly Commit[]): Promise<CommitGroup> {
    const queryFor = (guard: Guard & { is: 'unused' }): MemberQuery => ({
      ...usersOf(guard),
      order: [],
      offset: 0,
      limit: Infinity,
    })
    const needed = new Set(commits.flatMap(({ changes }) => changes.map(({ iri }) => iri)))
    for await (const guards of inPieces(commits.flatMap((commit) => commit.guards))) {
      for (const guard of guards) {
        if (guard.is === 'stored') needed.add(guard.iri)
        else if (!this.#index.covers(queryFor(guard))) await this.#index.load(queryFor(guard))
      }
    }
    const stored = new Map<string, StoredRecord>()
    for await (const iris of inPieces([...needed], MANY)) {
      const records = await this.#records(iris)
      iris.forEach((iri, at) => records[at] && stored.set(iri, toResource(iri, records[at])))
    }
    return new CommitGroup(stored, (guard) => this.#index.answer(queryFor(guard)).iris)
  }

  async #resources(types: readonly string[]): Promise<string[]> {
    if (types.length === 0) return (await scanKeys(this.level, keys.record(''))).filter(Boolean)
    const instances = types.map((type) => scanKeys(this.level, keys.link(type, rdf.type, '')))
    return (await Promise.all(instances)).flat()
  }

  async *#triples([first = '', ...rest]: Path): AsyncIterable<Iterable<[string, Quad[]]>> {
    for await (const entries of scan(this.level, keys.triples(first, ''))) {
      const batch = entries.map(([iri, text]): [string, Quad[]] => [iri, decodeTriples(iri, text)])
      for (const property of rest) {
        const more = await this.level.getMany(batch.map(([iri]) => keys.triples(property, iri)))
        batch.forEach((entry, at) => {
          if (more[at]) entry[1] = entry[1].concat(decodeTriples(entry[0], more[at]))
        })
      }
      yield batch
    }
  }
}
