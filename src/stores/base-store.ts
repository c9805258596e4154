// The base class of the embedded and the SPARQL store.

import { EventEmitter } from 'node:events'
import type { Quad, Store, Stream, Term } from '@rdfjs/types'
import { contention } from '../errors/problem.js'
import { collect, toStream } from '../rdf/streams.js'
import { tripleKey } from '../rdf/terms.js'
import { groupBy } from '../util/collections.js'
import type {
  Backlink,
  Change,
  CommitResult,
  Guard,
  MemberQuery,
  Members,
  ResourceStore,
  StoreCapabilities,
  StoredResource,
} from './contract.js'
import { unstorable } from './storable.js'

export interface Pattern {
  readonly subject?: Term
  readonly predicate?: Term
  readonly object?: Term
}

type Maybe = Term | null | undefined
type QuadEdit = (stored: readonly Quad[], given: Quad[]) => Quad[]

const ATTEMPTS = 100

/**
 * Adds the RDF/JS Store methods to a store. They are made of reads and commits, so revisions and
 * indexes stay right. The default graph is the resource named ''.
 */
export abstract class BaseStore implements ResourceStore, Store {
  abstract read(iris: readonly string[]): Promise<ReadonlyMap<string, StoredResource>>
  abstract linksTo(iri: string, properties: readonly string[]): Promise<readonly Backlink[]>
  abstract members(query: MemberQuery): Promise<Members>
  abstract commit(changes: readonly Change[], guards?: readonly Guard[]): Promise<CommitResult>
  abstract close(): Promise<void>

  /** @internal Loads the seed data, unless the store has ever held any. Returns whether it did. */
  abstract seed(base: string, load: () => Promise<readonly Change[]>): Promise<boolean>

  /** @internal The IRIs of all the API's resources, in batches. */
  abstract names(base: string): AsyncIterable<string[]>

  /**
   * @internal Yields every resource that `names` lists, in batches. `onLeftOut` is told of other
   * data in the store.
   */
  abstract resources(
    base: string,
    onLeftOut: (note: string) => void,
  ): AsyncIterable<StoredResource[]>

  /** @internal Rejects where the store cannot serve. */
  abstract ping(): Promise<void>

  abstract get capabilities(): StoreCapabilities

  /** @internal Returns the same data with the IRIs that it has under a store base. */
  atStoreBase(_storeBase: string): Promise<BaseStore> {
    return Promise.resolve(this)
  }

  get readOnly(): boolean {
    return false
  }

  /** Yields the quads of any graph that match a pattern. It may yield others too. */
  protected abstract search(pattern: Pattern): AsyncIterable<Quad>

  match(subject?: Maybe, predicate?: Maybe, object?: Maybe, graph?: Maybe): Stream {
    const [s, p, o, g] = [subject, predicate, object, graph].map((term) =>
      term && term.termType !== 'Variable' ? term : undefined,
    )
    return toStream(this.#match({ subject: s, predicate: p, object: o }, g))
  }

  import(stream: Stream): EventEmitter {
    return this.#edit(stream, (stored, given) => [...stored, ...given])
  }

  remove(stream: Stream): EventEmitter {
    return this.#edit(stream, (stored, given) => {
      const removed = new Set(given.map(tripleKey))
      return stored.filter((q) => !removed.has(tripleKey(q)))
    })
  }

  removeMatches(subject?: Maybe, predicate?: Maybe, object?: Maybe, graph?: Maybe): EventEmitter {
    return this.remove(this.match(subject, predicate, object, graph))
  }

  deleteGraph(graph: Quad['graph'] | string): EventEmitter {
    const iri = typeof graph === 'string' ? graph : graph.value
    return toEvents(this.commit([{ iri, quads: [] }]))
  }

  async *#match(pattern: Pattern, graph: Term | undefined): AsyncIterable<Quad> {
    const { subject, predicate, object } = pattern
    const candidates = graph
      ? ((await this.read([graph.value])).get(graph.value)?.quads ?? [])
      : this.search(pattern)
    const fits = (term: Term, wanted?: Term): boolean => !wanted || term.equals(wanted)
    for await (const q of candidates) {
      if (fits(q.subject, subject) && fits(q.predicate, predicate) && fits(q.object, object))
        yield q
    }
  }

  #edit(stream: Stream, edit: QuadEdit): EventEmitter {
    return toEvents(collect(stream).then((quads) => this.#commitEdit(quads, edit)))
  }

  async #commitEdit(quads: Quad[], edit: QuadEdit): Promise<void> {
    const unnamed = quads.find((q) => q.graph.termType === 'BlankNode')
    if (unnamed) throw unstorable(unnamed.graph, 'a graph needs an IRI')
    const graphs = groupBy(quads, (q) => q.graph.value)
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const stored = await this.read([...graphs.keys()])
      const changes = Array.from(graphs, ([iri, given]) => ({
        iri,
        quads: edit(stored.get(iri)?.quads ?? [], given),
        expected: stored.get(iri)?.revision ?? null,
      }))
      if ((await this.commit(changes)) !== 'conflict') return
    }
    throw contention()
  }
}

function toEvents(work: Promise<unknown>): EventEmitter {
  const events = new EventEmitter()
  work.then(
    () => events.emit('end'),
    (error: unknown) => {
      // An 'error' that nobody listens for would end the process.
      if (events.listenerCount('error') > 0) events.emit('error', error)
      else process.emitWarning(`A write to the store failed: ${String(error)}`)
    },
  )
  return events
}
