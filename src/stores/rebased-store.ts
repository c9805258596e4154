// Shows a store's IRIs under another base, so that a published namespace can be served from anywhere.

import type { Quad, Term } from '@rdfjs/types'
import type { Model } from '../model/model.js'
import type { Path } from '../model/query.js'
import { rebase } from '../rdf/iri.js'
import { rdf } from '../rdf/namespaces.js'
import { mapIri, quad, tripleKey } from '../rdf/terms.js'
import { readAtMost, type Found } from './bounded-read.js'
import { mapSelection } from './conditions.js'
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
} from './contract.js'
import { StoreWrapper } from './store-wrapper.js'

/** Rewrites IRIs in one direction. Classes, properties and datatypes are the vocabulary. */
interface Renaming {
  readonly value: (iri: string) => string
  readonly vocabulary: (iri: string) => string
}

/** What a store shares with the copies that `withSignal` makes of it. */
interface Mapping {
  readonly toStored: Renaming
  readonly toServed: Renaming
  /** Set once a stored IRI was met that is already under the API's base, and so maps back wrongly. */
  isAmbiguous: boolean
}

/** Returns the store as the API sees it: the same one, unless the model has a store base. */
export function servedStore(store: ResourceStore, model: Model): ResourceStore {
  const { base, storeBase, documentation, graph } = model
  if (storeBase === undefined) return store
  const mentioned = new Set(
    graph.quads.flatMap((q) => [q.subject.value, q.predicate.value, q.object.value]),
  )
  // The vocabulary keeps its IRIs, except where the description has them relative to the base.
  const isRelative = (served: string): boolean =>
    mentioned.has(served) || served.startsWith(`${documentation}#`)
  const mapping: Mapping = {
    isAmbiguous: false,
    toStored: {
      value: (iri) => rebase(iri, base, storeBase),
      vocabulary: (iri) =>
        iri.startsWith(storeBase) && !isRelative(iri) ? iri : rebase(iri, base, storeBase),
    },
    toServed: {
      value(iri) {
        if (iri.startsWith(storeBase)) return rebase(iri, storeBase, base)
        mapping.isAmbiguous ||= iri.startsWith(base)
        return iri
      },
      vocabulary(iri) {
        const served = rebase(iri, storeBase, base)
        mapping.isAmbiguous ||= served === iri && iri.startsWith(base)
        return isRelative(served) ? served : iri
      },
    },
  }
  return new RebasedStore(store, mapping)
}

/** Returns the store with the IRIs that it holds, where `servedStore` has wrapped it. */
export function withStoredIris(store: ResourceStore): ResourceStore {
  return store instanceof RebasedStore ? store.inner : store
}

function renameQuad(
  { subject, predicate, object, graph }: Quad,
  { value, vocabulary }: Renaming,
): Quad {
  const isVocabulary = object.termType === 'Literal' || predicate.value === rdf.type
  return quad(
    mapIri(subject, value),
    mapIri(predicate, vocabulary),
    mapIri(object, isVocabulary ? vocabulary : value),
    mapIri(graph, value),
  )
}

class RebasedStore extends StoreWrapper {
  constructor(
    readonly inner: ResourceStore,
    private readonly mapping: Mapping,
  ) {
    super(inner)
  }

  override get capabilities(): StoreCapabilities {
    const { toServed, toStored } = this.mapping
    const own = this.store.capabilities ?? {}
    const { notes, seesEveryWrite, fragmentsOf } = own
    const [watch, withSignal] = [own.watch?.bind(own), own.withSignal?.bind(own)]
    return {
      ...super.capabilities,
      notes,
      seesEveryWrite,
      withSignal: withSignal && ((signal) => new RebasedStore(withSignal(signal), this.mapping)),
      fragmentsOf:
        fragmentsOf &&
        (async (iri) => (await fragmentsOf(toStored.value(iri))).map(toServed.value)),
      watch:
        watch &&
        ((watcher) =>
          watch((touched, hasMore) => {
            const served = touched.map(({ iri, before, after }) => ({
              iri: toServed.value(iri),
              before: this.#served(before),
              after: this.#served(after),
            }))
            watcher(served, hasMore)
          })),
    }
  }

  override async read(iris: readonly string[], need?: Need): Promise<Found> {
    return this.#found(iris, await this.store.read(iris.map(this.mapping.toStored.value), need))
  }

  protected override async readAtMost(
    iris: readonly string[],
    bytes: number,
  ): Promise<Found | undefined> {
    const found = await readAtMost(this.store, iris.map(this.mapping.toStored.value), bytes)
    return found && this.#found(iris, found)
  }

  override async linksTo(iri: string, properties: readonly string[]): Promise<readonly Backlink[]> {
    const { toStored, toServed } = this.mapping
    const links = await this.store.linksTo(toStored.value(iri), this.#storedPath(properties))
    return links.map(({ subject, property }) => ({
      subject: toServed.value(subject),
      property: toServed.vocabulary(property),
    }))
  }

  override async members(query: MemberQuery): Promise<Members> {
    const { toStored, toServed } = this.mapping
    const order = query.order.map((sort) => ({ ...sort, path: this.#storedPath(sort.path) }))
    const { iris, total } = await this.store.members({
      ...query,
      ...mapSelection(query, toStored.value),
      order,
    })
    return { iris: iris.map(toServed.value), total }
  }

  override async commit(
    changes: readonly Change[],
    guards: readonly Guard[] = [],
  ): Promise<CommitResult> {
    const { toStored, toServed, isAmbiguous } = this.mapping
    const iris = changes.map(({ iri }) => toStored.value(iri))
    const previous = isAmbiguous ? await this.store.read(iris) : undefined
    const stored = changes.map((change, at): Change => {
      const iri = iris[at] ?? ''
      const kept = new Map(
        previous?.get(iri)?.quads.map((q) => [tripleKey(renameQuad(q, toServed)), q]),
      )
      const quads = change.quads.map(
        (q) => (kept.size > 0 && kept.get(tripleKey(q))) || renameQuad(q, toStored),
      )
      return { ...change, iri, quads }
    })
    const result = await this.store.commit(
      stored,
      guards.map((guard) => this.#storedGuard(guard)),
    )
    if (result === 'conflict') return result
    return new Map(Array.from(result, ([iri, revision]) => [toServed.value(iri), revision]))
  }

  /** Returns resources by their served IRIs. One that was asked for by its stored IRI is left out. */
  #found(asked: readonly string[], found: Found): Found {
    const wanted = new Set(asked)
    return new Map(
      [...found.values()].flatMap((resource) => {
        const iri = this.mapping.toServed.value(resource.iri)
        return wanted.has(iri)
          ? [[iri, { iri, revision: resource.revision, quads: this.#served(resource.quads) }]]
          : []
      }),
    )
  }

  #served(quads: readonly Quad[]): Quad[] {
    return quads.map((q) => renameQuad(q, this.mapping.toServed))
  }

  #storedPath(path: Path): string[] {
    return path.map(this.mapping.toStored.vocabulary)
  }

  #storedGuard(guard: Guard): Guard {
    const { value: rename } = this.mapping.toStored
    if (guard.is === 'stored') return { ...guard, iri: rename(guard.iri) }
    const value: Term = mapIri(guard.value, rename)
    return {
      ...guard,
      types: this.#storedPath(guard.types),
      path: this.#storedPath(guard.path),
      value,
    }
  }
}
