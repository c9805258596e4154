// Chooses a format by Accept, `?_format=` or Content-Type.

import * as contentType from 'content-type'
import type { Request } from 'express'
import { LRUCache } from 'lru-cache'
import Negotiator from 'negotiator'
import { Problem } from '../errors/problem.js'
import { listWithOr, quote } from '../errors/wording.js'
import type { Format, RenderInput, RenderRequest } from '../formats/format.js'
import { mergePatch } from '../formats/json-ld/codec.js'
import type { OperationContext } from '../operations/operation-context.js'
import { withFallbacks, type Languages } from '../rdf/languages.js'

/**
 * A format as HTTP uses it. Unlike a pure codec, one that a surface adds may ask the request's
 * context what else to show.
 */
export interface HttpFormat extends Omit<Format, 'write'> {
  readonly write?: (
    input: RenderInput,
    request: RenderRequest,
    context?: OperationContext,
  ) => string | Promise<string>
}

export type WritableFormat = HttpFormat & Required<Pick<HttpFormat, 'write'>>
export type ReadableFormat = HttpFormat & Required<Pick<HttpFormat, 'read'>>

/**
 * Chooses among some formats. Its choices are cached, since clients repeat their Accept headers.
 */
export class FormatNegotiator {
  readonly named: RenderRequest['formats']
  readonly #writers: readonly WritableFormat[]
  readonly #choices = new LRUCache<string, WritableFormat>({
    max: 200,
    maxSize: 50_000,
    sizeCalculation: (_, key) => key.length,
  })

  constructor(formats: readonly HttpFormat[]) {
    this.#writers = formats.filter((format): format is WritableFormat => format.write !== undefined)
    this.named = this.#writers.flatMap(({ name, label }) =>
      name ? { name, label: label ?? name } : [],
    )
  }

  /**
   * Returns the best format, or undefined if none fits. A `name` from `?_format=` overrides the
   * header.
   */
  find(header: string | undefined, name?: string): WritableFormat | undefined {
    if (name !== undefined) return this.#writers.find((writer) => writer.name === name)
    const accept = header?.trim() || '*/*'
    const known = this.#choices.get(accept)
    if (known) return known
    // Drop parameters other than `q`, so that a charset or a profile does not rule a type out.
    const bare = accept.replace(/;\s*(?!q\s*=)[\w-]+\s*=\s*("[^"]*"|[^;,]*)/gi, '')
    const chosen = new Negotiator({ headers: { accept: bare } }).mediaType(this.#mediaTypes())
    const writer = this.#writers.find(({ mediaType }) => mediaType === chosen)
    this.#choices.set(accept, writer)
    return writer
  }

  choose(header: string | undefined, name?: string): WritableFormat {
    const writer = this.find(header, name)
    if (writer) return writer
    if (name !== undefined) {
      throw new Problem('not-acceptable', `There is no format ${quote(name)} here.`, {
        hint: `Use ${listWithOr(this.named.map((one) => one.name))}.`,
      })
    }
    throw new Problem('not-acceptable', `There is no representation for ${quote(header ?? '')}.`, {
      hint: `Accept ${listWithOr(this.#mediaTypes())}.`,
    })
  }

  #mediaTypes(): string[] {
    return this.#writers.map(({ mediaType }) => mediaType)
  }
}

/** The formats of one middleware. */
export class Formats {
  /** The formats for resources and pages. */
  readonly views: FormatNegotiator
  /** The formats for arbitrary RDF, such as a handler's dataset. */
  readonly triples: FormatNegotiator

  constructor(readonly all: readonly HttpFormat[]) {
    this.views = new FormatNegotiator(all)
    this.triples = new FormatNegotiator(all.filter((format) => format.rdf))
  }
}

/** Returns the languages of `Accept-Language`, the best first, with their fallbacks. */
export function acceptedLanguages({ headers }: Pick<Request, 'headers'>): Languages {
  return withFallbacks(new Negotiator({ headers }).languages())
}

const readersOf = (formats: readonly HttpFormat[]): ReadableFormat[] =>
  formats.filter((format): format is ReadableFormat => format.read !== undefined)

/** Returns the format that reads a Content-Type, if there is one. */
export function findReader(
  formats: readonly HttpFormat[],
  header: string | undefined,
): { reader: ReadableFormat; charset?: string } | undefined {
  const { type, parameters } = contentType.parse(header ?? '')
  const reader = readersOf(formats).find(({ mediaType }) => mediaType === type.toLowerCase())
  return reader && { reader, charset: parameters['charset'] }
}

/** Returns the 415 for a body that no format reads. */
export function unreadableType(formats: readonly HttpFormat[], req: Request): Problem {
  const { type } = contentType.parse(req.headers['content-type'] ?? '')
  return new Problem(
    'unsupported-media-type',
    type ? `A body of type ${quote(type)} cannot be read.` : 'The body has no Content-Type.',
    {
      hint: `Send ${listWithOr(readersOf(formats).map(({ mediaType }) => mediaType))}.`,
      headers: req.method === 'PATCH' ? { 'Accept-Patch': mergePatch.mediaType } : {},
    },
  )
}
