// Keeps quadstore's indexes, which answer RDF/JS `match()`, in the same batches as our own keys.

import type { Quad } from '@rdfjs/types'
import { Quadstore, type Pattern as QuadstorePattern, type StoreOpts } from 'quadstore'
import { collect } from '../../rdf/streams.js'
import { factory } from '../../rdf/terms.js'
import { inPieces, mapPaced, pause } from '../../util/pacing.js'
import type { Pattern } from '../base-store.js'
import { SYNC, type Level } from './level.js'

/** The longest term that quadstore can hold. It writes the length in four base-36 digits. */
export const MAX_TERM_LENGTH = 36 ** 4 - 1

const LONG_TERM = 100_000

/**
 * Returns a quadstore with three of its six indexes. Patterns that name a graph are answered from
 * our records.
 */
function quadstoreOn(level: Level): Quadstore {
  return new Quadstore({
    backend: level as StoreOpts['backend'],
    dataFactory: factory,
    indexes: [
      ['subject', 'predicate', 'object', 'graph'],
      ['predicate', 'object', 'subject', 'graph'],
      ['object', 'subject', 'predicate', 'graph'],
    ],
  })
}

export interface Patch {
  readonly removed: Quad[]
  readonly added: Quad[]
  /** Our own keys. An undefined value deletes its key. */
  readonly entries: Map<string, string | undefined>
}

/** Writes quads and our own keys in one atomic batch, and returns once it is on disk. */
export async function writePatch(level: Level, { removed, added, entries }: Patch): Promise<void> {
  const batch = level.batch()
  // quadstore would fill its own batch without a pause and write it unsynced. So hand it this
  // batch, with a `write` that does nothing.
  const lent = {
    put: batch.put.bind(batch),
    del: batch.del.bind(batch),
    write: () => Promise.resolve(),
  }
  const quadstore = quadstoreOn(
    new Proxy(level, {
      get: (target, name): unknown => (name === 'batch' ? () => lent : Reflect.get(target, name)),
    }),
  )
  try {
    const size = [removed, added].some((quads) =>
      quads.some(({ object }) => object.value.length > LONG_TERM),
    )
      ? 1
      : undefined
    for await (const quads of inPieces(removed, size)) await quadstore.multiPatch(quads, [])
    for await (const quads of inPieces(added, size)) await quadstore.multiPatch([], quads)
    await pause()
    await mapPaced(entries, ([key, value]) =>
      value === undefined ? batch.del(key) : batch.put(key, value),
    )
    await batch.write(SYNC)
  } finally {
    await batch.close()
  }
}

/**
 * Returns the quads that match a pattern, and perhaps more, since quadstore takes `1` for `1.0`.
 */
export async function searchQuads(level: Level, pattern: Pattern): Promise<Quad[]> {
  if (pattern.subject?.termType === 'Literal') return []
  // quadstore ends a failed scan as though it were complete, and leaves its iterator open.
  const failures: unknown[] = []
  const iterators: { close(): Promise<void> }[] = []
  const iterator = (options: object): object => {
    const real = level.iterator(options)
    iterators.push(real)
    const fail = (error: unknown): [] => (failures.push(error), [])
    return { nextv: (size: number) => real.nextv(size).catch(fail), close: () => real.close() }
  }
  const watched = new Proxy(level, {
    get: (target, name): unknown => (name === 'iterator' ? iterator : Reflect.get(target, name)),
  })
  try {
    const { iterator: found } = await quadstoreOn(watched).getStream(pattern as QuadstorePattern)
    const quads = await collect(found)
    if (failures.length > 0) throw failures[0]
    return quads
  } finally {
    await Promise.all(iterators.map((open) => open.close()))
  }
}
