// Reads many resources without holding them all in memory.

import type { Quad } from '@rdfjs/types'
import { groupBy } from '../util/collections.js'
import { pause } from '../util/pacing.js'
import type { ResourceStore, StoredResource } from './contract.js'

export type Found = ReadonlyMap<string, StoredResource>
type Readable = Pick<ResourceStore, 'read' | 'capabilities'>

/**
 * Roughly the most that is read from a store at once. A single resource is read whatever its size.
 */
export const MAX_BYTES = 4 * 1024 * 1024
const MAX_RESOURCES = 1000

/**
 * Reads for a store that can find types alone. What has no type, or is missing, is then read whole,
 * since only that tells the two apart.
 */
export async function readByTypes(
  store: Readable,
  iris: readonly string[],
  typeTriples: readonly Quad[],
): Promise<Found> {
  const typed = groupBy(typeTriples, ({ subject }) => subject.value)
  const found = new Map<string, StoredResource>()
  for (const [iri, quads] of typed) found.set(iri, { iri, quads, revision: '' })
  const others = iris.filter((iri) => !typed.has(iri))
  for await (const [, whole] of readBounded(store, others))
    for (const [iri, resource] of whole) found.set(iri, resource)
  return found
}

/**
 * Reads resources in batches that are small enough to hold and let go. Gives each batch's IRIs with
 * what was found.
 */
export async function* readBounded(
  store: Readable,
  iris: readonly string[],
): AsyncIterable<[readonly string[], Found]> {
  for (let [at, size] = [0, MAX_RESOURCES]; at < iris.length; await pause()) {
    const wanted = iris.slice(at, at + size)
    const found =
      wanted.length > 1 ? await readAtMost(store, wanted, MAX_BYTES) : await store.read(wanted)
    if (found) yield [wanted, found]
    at += found ? wanted.length : 0
    // A store cannot tell the size beforehand, so a batch shrinks fast and grows slowly.
    size = found
      ? Math.min(MAX_RESOURCES, size + (size >> 2) + Number(at % 8 === 0))
      : Math.ceil(wanted.length / 4)
  }
}

/**
 * Reads resources, or returns undefined if they are too large. A store without that capability
 * reads them all.
 */
export function readAtMost(
  store: Readable,
  iris: readonly string[],
  bytes: number,
): Promise<Found | undefined> {
  return store.capabilities?.readAtMost?.(iris, bytes) ?? store.read(iris)
}
