// Cheap datasets for handlers.

import type { DatasetCore, Quad } from '@rdfjs/types'
import Dataset from 'rdf-ext/lib/Dataset.js'
import type { MatchArguments } from '../../rdf/terms.js'

type Own = Parameters<Dataset['add']>[0]

/**
 * An rdf-ext dataset that builds its indexes only when they are needed. They cost more than the
 * rest of a GET.
 */
class LazyDataset extends Dataset {
  declare pending: (() => readonly Quad[]) | undefined

  override get size(): number {
    return this.pending?.().length ?? super.size
  }

  override [Symbol.iterator](): ReturnType<Dataset[typeof Symbol.iterator]> {
    return (this.pending?.() as Own[] | undefined)?.values() ?? super[Symbol.iterator]()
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

  override match(...pattern: MatchArguments): this {
    index(this)
    return super.match(...pattern) as this
  }
}

function index(dataset: LazyDataset): void {
  const { pending } = dataset
  dataset.pending = undefined
  for (const quad of pending?.() ?? []) dataset.add(quad as Own)
}

/** Returns a new dataset of quads that are known to be distinct. It asks for them on first use. */
export function copyOf(distinct: () => readonly Quad[]): DatasetCore {
  return Object.assign(new LazyDataset(), { pending: distinct })
}

/**
 * Returns the quads of a dataset from `copyOf`, or undefined once it has been indexed or changed.
 */
export function unchangedQuads(quads: Iterable<Quad>): readonly Quad[] | undefined {
  return (quads as Partial<LazyDataset>).pending?.()
}
