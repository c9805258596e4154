import * as contentType from 'content-type'
import { LRUCache } from 'lru-cache'
import Negotiator from 'negotiator'
import { Problem } from '../errors/problem.js'
import { anyOf, quote } from '../errors/wording.js'
import type { Format } from '../formats/format.js'
import { FORMATS } from '../formats/registry.js'

export type Writer = Format & Required<Pick<Format, 'write'>>
export type Reader = Format & Required<Pick<Format, 'read'>>

/** Picks among formats by Accept. Clients repeat their headers, so answers are remembered. */
export class Offer {
  readonly #writers: readonly Writer[]
  readonly #choices = new LRUCache<string, Writer>({
    max: 200,
    maxSize: 50_000,
    sizeCalculation: (_, key) => key.length,
  })

  constructor(formats: readonly Format[]) {
    this.#writers = formats.filter((format): format is Writer => format.write !== undefined)
  }

  find(header: string | undefined): Writer | undefined {
    const accept = header?.trim() || '*/*'
    const known = this.#choices.get(accept)
    if (known) return known
    // A charset or a profile must not rule a type out.
    const bare = accept.replace(/;\s*(?!q\s*=)[\w-]+\s*=\s*("[^"]*"|[^;,]*)/gi, '')
    const chosen = new Negotiator({ headers: { accept: bare } }).mediaType(this.#mediaTypes())
    const writer = this.#writers.find(({ mediaType }) => mediaType === chosen)
    this.#choices.set(accept, writer)
    return writer
  }

  choose(header: string | undefined): Writer {
    const writer = this.find(header)
    if (writer) return writer
    throw new Problem('not-acceptable', `There is no representation for ${quote(header ?? '')}.`, {
      hint: `Accept ${anyOf(this.#mediaTypes())}.`,
    })
  }

  #mediaTypes(): string[] {
    return this.#writers.map(({ mediaType }) => mediaType)
  }
}

export const RDF_OFFER = new Offer(FORMATS.filter((format) => format.rdf))

export function readerFor(
  formats: readonly Format[],
  header: string | undefined,
): { reader: Reader; charset?: string } {
  const readers = formats.filter((format): format is Reader => format.read !== undefined)
  const { type, parameters } = contentType.parse(header ?? '')
  const reader = readers.find(({ mediaType }) => mediaType === type.toLowerCase())
  if (reader) return { reader, charset: parameters['charset'] }
  throw new Problem(
    'unsupported-media-type',
    type ? `A body of type ${quote(type)} cannot be read.` : 'The body has no Content-Type.',
    { hint: `Send ${anyOf(readers.map(({ mediaType }) => mediaType))}.` },
  )
}
