// Reads, decompresses and parses request bodies, within limits.

import { promisify } from 'node:util'
import { brotliDecompress, gunzip, inflate } from 'node:zlib'
import type { Request } from 'express'
import { limitExceeded, type Limits } from '../errors/limits.js'
import { codeOf, Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import type { Content, ReadOptions } from '../formats/format.js'
import { isLanguageTag } from '../rdf/languages.js'
import { parseJson } from '../rdf/parse/parse-json.js'
import { decodeText } from '../rdf/parse/text.js'
import type { HttpContext } from './http-context.js'
import { readerFor } from './negotiation.js'

type Decompress = (bytes: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>

const CODINGS = new Map<string, Decompress>([
  ['gzip', promisify(gunzip)],
  ['x-gzip', promisify(gunzip)],
  ['deflate', promisify(inflate)],
  ['br', promisify(brotliDecompress)],
])

export function hasBody({ headers }: Request): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0
}

/** Reads and parses the body. Returns undefined if the request has none. */
export async function readContent(
  { req, settings, mounted: { model } }: HttpContext,
  about: Omit<ReadOptions, 'model' | 'limits'>,
): Promise<Content | undefined> {
  if (!hasBody(req)) return undefined
  const { limits } = settings
  const { reader, charset } = readerFor(settings.formats.all, req.headers['content-type'])
  // One of the app's body parsers may have come first.
  const earlier: unknown = req.readableEnded ? req.body : await readBytes(req, limits)
  const text = earlier instanceof Buffer ? decodeText(earlier, charset) : earlier
  if (text === undefined)
    throw new Error('Earlier middleware consumed the body and left no req.body.')
  if (text === '') return undefined
  const content =
    typeof text === 'string'
      ? await reader.read(text, { ...about, model, limits, charset })
      : { json: parseJson(JSON.stringify(text), limits) }
  const language = contentLanguageOf(req)
  return language ? { ...content, language } : content
}

/** Returns the language of a body, if the request names exactly one. */
export function contentLanguageOf({ headers }: Request): string | undefined {
  const language = headers['content-language']?.trim() ?? ''
  return isLanguageTag(language) ? language : undefined
}

export async function readBytes(req: Request, limits: Limits): Promise<Buffer> {
  const { bodyBytes } = limits
  const coding = req.headers['content-encoding']?.trim().toLowerCase() ?? 'identity'
  const decompress = CODINGS.get(coding)
  if (!decompress && coding !== 'identity') {
    throw new Problem('unsupported-media-type', `The encoding ${quote(coding)} is not supported.`, {
      headers: { 'Accept-Encoding': 'gzip, deflate, br' },
    })
  }
  if (Number(req.headers['content-length']) > bodyBytes) throw limitExceeded(limits, 'bodyBytes')
  const bytes = await receive(req, limits)
  if (!decompress) return bytes
  return decompress(bytes, { maxOutputLength: bodyBytes }).catch((error: unknown) => {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw limitExceeded(limits, 'bodyBytes')
    throw new Problem('malformed-body', `The body is not valid ${coding}.`)
  })
}

function receive(req: Request, limits: Limits): Promise<Buffer> {
  const limit = limits.bodyBytes
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    let size = 0
    const cutOff = (): void => reject(new Problem('bad-request', 'The body was cut off.'))
    if (req.destroyed) cutOff()
    req.on('error', cutOff).on('end', () => resolve(Buffer.concat(chunks)))
    // Past the limit the rest is read and dropped, so that the client gets to see the answer.
    req.on('data', (chunk: Buffer) => {
      if (size <= limit && (size += chunk.length) > limit)
        reject(limitExceeded(limits, 'bodyBytes'))
      if (size <= limit) chunks.push(chunk)
    })
  })
}
