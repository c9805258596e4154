// Reads, decompresses and parses request bodies, within limits.

import { promisify } from 'node:util'
import { brotliDecompress, gunzip, inflate } from 'node:zlib'
import type { Request } from 'express'
import { limitExceeded, type Limits } from '../errors/limits.js'
import { codeOf, Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import type { Content, ReadOptions } from '../formats/format.js'
import { isLanguageTag } from '../rdf/languages.js'

import { decodeText } from '../rdf/parse/text.js'
import type { HttpContext } from './http-context.js'
import { findReader, unreadableType } from './negotiation.js'
import { restoreText } from './parsed-body.js'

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

interface Reading {
  /** Whether to leave the request's stream unread for a handler. */
  readonly putsBack?: boolean
}

/** Reads and parses the body. Returns undefined if the request has none. */
export async function readContent(
  http: HttpContext,
  about: Omit<ReadOptions, 'model' | 'limits'>,
  reading?: Reading,
): Promise<Content | undefined> {
  const { req, settings, mounted } = http
  if (!hasBody(req)) return undefined
  const { formats, limits } = settings
  const found = findReader(formats.all, req.headers['content-type'])
  if (!found) throw unreadableType(formats.all, req)
  const { text, charset } = await readText(http, found.reader.mediaType, found.charset, reading)
  if (text === '') return undefined
  const content = await found.reader.read(text, { ...about, model: mounted.model, limits, charset })
  const language = contentLanguageOf(req)
  return language ? { ...content, language } : content
}

/** Returns the language of a body, if the request names exactly one. */
export function contentLanguageOf({ headers }: Request): string | undefined {
  const language = headers['content-language']?.trim() ?? ''
  return isLanguageTag(language) ? language : undefined
}

/** Returns the body as text, with the charset that its escapes are in. */
export async function readText(
  { req, settings, mounted }: HttpContext,
  mediaType: string,
  charset?: string,
  reading: Reading = {},
): Promise<{ text: string; charset?: string }> {
  // One of the app's body parsers may have come first, and some keep the bytes.
  const { body, rawBody } = req as { body?: unknown; rawBody?: unknown }
  const bytes = req.readableEnded
    ? [body, rawBody].find((kept) => Buffer.isBuffer(kept))
    : await readBytes(req, settings.limits, reading)
  if (bytes) return { text: decodeText(bytes, charset), charset }
  const text = restoreText(req, mediaType, mounted.model)
  return typeof body === 'string' ? { text, charset } : { text }
}

async function readBytes(req: Request, limits: Limits, reading: Reading): Promise<Buffer> {
  const { bodyBytes } = limits
  const coding = req.headers['content-encoding']?.trim().toLowerCase() ?? 'identity'
  const decompress = CODINGS.get(coding)
  if (!decompress && coding !== 'identity') {
    throw new Problem('unsupported-media-type', `The encoding ${quote(coding)} is not supported.`, {
      headers: { 'Accept-Encoding': 'gzip, deflate, br' },
    })
  }
  if (Number(req.headers['content-length']) > bodyBytes) throw limitExceeded(limits, 'bodyBytes')
  const bytes = await receive(req, limits, reading)
  if (!decompress) return bytes
  return decompress(bytes, { maxOutputLength: bodyBytes }).catch((error: unknown) => {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw limitExceeded(limits, 'bodyBytes')
    throw new Problem('malformed-body', `The body is not valid ${coding}.`)
  })
}

function receive(req: Request, limits: Limits, { putsBack }: Reading): Promise<Buffer> {
  const limit = limits.bodyBytes
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    let size = 0
    const cutOff = (): void => reject(new Problem('bad-request', 'The body was cut off.'))
    if (req.destroyed) cutOff()
    req.on('error', cutOff).on('end', () => resolve(Buffer.concat(chunks)))
    // Past the limit the rest is read and dropped, so that the client gets to see the answer.
    const take = (chunk: Buffer): void => {
      if (size <= limit && (size += chunk.length) > limit)
        reject(limitExceeded(limits, 'bodyBytes'))
      if (size <= limit) chunks.push(chunk)
    }
    // A stream that gets its bytes back before the next tick does not end.
    const peek = (): void => {
      for (let chunk: unknown; (chunk = req.read());) take(chunk as Buffer)
      if (!req.complete || size > limit || size < Number(req.headers['content-length'])) return
      const bytes = Buffer.concat(chunks)
      req.off('readable', peek).unshift(bytes)
      req.res?.on('close', () => req.resume())
      resolve(bytes)
    }
    if (putsBack) req.on('readable', peek)
    else req.on('data', take)
  })
}
