import * as contentType from 'content-type'
import { LRUCache } from 'lru-cache'
import Negotiator from 'negotiator'
import { Problem } from '../errors/problem.js'
import { anyOf, quote } from '../errors/wording.js'
import type { Format, Visit } from '../formats/format.js'
import { HUB_PATH } from '../surfaces/live/feed.js'
import { urlOf } from './address.js'
import type { Exchange } from './http-context.js'

export type Writer = Format & Required<Pick<Format, 'write'>>
export type Reader = Format & Required<Pick<Format, 'read'>>

/** Picks among formats by Accept. Clients repeat their headers, so answers are remembered. */
export class Offer {
  readonly named: Visit['formats']
  readonly #writers: readonly Writer[]
  readonly #choices = new LRUCache<string, Writer>({
    max: 200,
    maxSize: 50_000,
    sizeCalculation: (_, key) => key.length,
  })

  constructor(formats: readonly Format[]) {
    this.#writers = formats.filter((format): format is Writer => format.write !== undefined)
    this.named = this.#writers.flatMap(({ name, label }) =>
      name ? { name, label: label ?? name } : [],
    )
  }

  /** A `name` from `?_format=` takes the place of the header. */
  find(header: string | undefined, name?: string): Writer | undefined {
    if (name !== undefined) return this.#writers.find((writer) => writer.name === name)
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

  choose(header: string | undefined, name?: string): Writer {
    const writer = this.find(header, name)
    if (writer) return writer
    if (name !== undefined) {
      throw new Problem('not-acceptable', `There is no format ${quote(name)} here.`, {
        hint: `Use ${anyOf(this.named.map((one) => one.name))}.`,
      })
    }
    throw new Problem('not-acceptable', `There is no representation for ${quote(header ?? '')}.`, {
      hint: `Accept ${anyOf(this.#mediaTypes())}.`,
    })
  }

  #mediaTypes(): string[] {
    return this.#writers.map(({ mediaType }) => mediaType)
  }
}

/** The formats of one middleware. */
export class Formats {
  /** For the resources that built-ins show. */
  readonly views: Offer
  /** For any triples. */
  readonly triples: Offer

  constructor(readonly all: readonly Format[]) {
    this.views = new Offer(all)
    this.triples = new Offer(all.filter((format) => format.rdf))
  }
}

export type Asking = Pick<Exchange, 'req' | 'settings' | 'address'>

export function viewWriter({ req, settings, address }: Asking): Writer {
  return settings.offered.views.choose(req.headers.accept, address.format)
}

export function visitOf(
  { settings, address, site }: Asking & Partial<Pick<Exchange, 'site'>>,
  offer: Offer,
  agent: Visit['agent'],
): Visit {
  const takesTokens = settings.tokens !== undefined && !settings.authenticate
  return {
    url: urlOf(address),
    agent,
    takesTokens,
    formats: offer.named,

    hub: site?.live && address.base + HUB_PATH,
  }
}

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
