// Converts between RDF/JS streams and arrays.

import type { EventEmitter } from 'node:events'
import { Readable } from 'node:stream'
import type { Quad, Stream } from '@rdfjs/types'

export function toStream(quads: Iterable<Quad> | AsyncIterable<Quad>): Readable {
  return Readable.from(quads)
}

/**
 * Reads a stream to its end. It listens for events, since an RDF/JS stream need not be iterable.
 */
export async function collect(stream: Stream): Promise<Quad[]> {
  const quads: Quad[] = []
  const end = ended(stream)
  stream.on('data', (quad: Quad) => quads.push(quad))
  await end
  return quads
}

export function ended(events: EventEmitter): Promise<void> {
  return new Promise((resolve, reject) => {
    events.on('end', resolve).on('error', reject)
  })
}
