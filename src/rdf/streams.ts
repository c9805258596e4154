import type { EventEmitter } from 'node:events'
import { Readable } from 'node:stream'
import type { Quad, Stream } from '@rdfjs/types'

export function toStream(quads: Iterable<Quad> | AsyncIterable<Quad>): Readable {
  return Readable.from(quads)
}

/** RDF/JS streams promise only their events, so they cannot be iterated. */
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
