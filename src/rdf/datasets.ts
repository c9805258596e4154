import type { DatasetCore, Quad, Term } from '@rdfjs/types'
import Dataset from 'rdf-ext/lib/Dataset.js'
import { groupBy } from './graph.js'
import { termKey } from './terms.js'

type Pattern = [
  subject?: Term | null,
  predicate?: Term | null,
  object?: Term | null,
  graph?: Term | null,
]
type Own = Parameters<Dataset['add']>[0]

/** An rdf-ext dataset that builds its indexes, which cost more than the rest of a GET, only when it needs them. */
class LazyDataset extends Dataset {
  declare pending: readonly Quad[] | undefined

  override get size(): number {
    return this.pending?.length ?? super.size
  }

  override [Symbol.iterator](): ReturnType<Dataset[typeof Symbol.iterator]> {
    return (this.pending as Own[] | undefined)?.values() ?? super[Symbol.iterator]()
  }

  override add(quad: Own): this {
    index(this)
    return super.add(quad)
  }

  override delete(quad: Own): this {
    index(this)
    return super.delete(quad)
  }

  override has(quad: Own): boolean {
    index(this)
    return super.has(quad)
  }

  override match(...pattern: Pattern): this {
    index(this)
    return super.match(...pattern) as this
  }
}

function index(dataset: LazyDataset): void {
  const { pending } = dataset
  dataset.pending = undefined
  for (const quad of pending ?? []) dataset.add(quad as Own)
}

/** A dataset of its own, for quads that are distinct already. */
export function copyOf(distinct: readonly Quad[]): DatasetCore {
  return Object.assign(new LazyDataset(), { pending: distinct })
}

/** The quads of a dataset from `copyOf`, while nothing has changed it. */
export function unchangedQuads(quads: Iterable<Quad>): readonly Quad[] | undefined {
  return (quads as Partial<LazyDataset>).pending
}

/** A read-only dataset for the SHACL engine, which asks for one subject at a time. */
export class SubjectIndex implements DatasetCore {
  #bySubject: Map<string, Quad[]> | undefined

  constructor(private readonly quads: readonly Quad[]) {}

  get size(): number {
    return this.quads.length
  }

  match(...[subject, predicate, object]: Pattern): DatasetCore {
    const candidates = subject
      ? (this.#bySubject ??= groupBy(this.quads, (q) => termKey(q.subject))).get(termKey(subject))
      : this.quads
    return new SubjectIndex(
      (candidates ?? []).filter(
        (q) =>
          (!predicate || predicate.equals(q.predicate)) && (!object || object.equals(q.object)),
      ),
    )
  }

  has({ subject, predicate, object }: Quad): boolean {
    return this.match(subject, predicate, object).size > 0
  }

  add(): never {
    throw new TypeError('This dataset is read-only.')
  }

  delete(): never {
    return this.add()
  }

  [Symbol.iterator](): Iterator<Quad> {
    return this.quads.values()
  }
}
