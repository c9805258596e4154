// Streams the quads of a file of any size.

import { EventEmitter } from 'node:events'
import { createReadStream } from 'node:fs'
import { pipeline } from 'node:stream'
import { createGunzip } from 'node:zlib'
import type { Quad, Term } from '@rdfjs/types'
import { Parser } from 'n3'
import { FILE_LIMITS } from '../../errors/limits.js'
import { quote } from '../../errors/wording.js'
import { PENDING_BASE } from '../iri.js'
import { isJsonObject } from '../json.js'
import { blankNode } from '../terms.js'
import { lookupIn } from './contexts.js'
import { fileError, syntaxOf } from './files.js'
import { parseJsonLd, type JsonLdOptions } from './json-ld.js'
import { JsonSplitter } from './json-splitter.js'
import { parseJson } from './parse-json.js'
import { decoderFor, undecodable } from './text.js'
import { checkQuad, syntaxProblem, termFactory, type TurtleSyntax } from './turtle.js'

/** Called with the number of bytes that were read since the last call. */
export type OnBytes = (count: number) => void

export interface StreamOptions {
  /** The JSON-LD context documents that the file may name, by URL. */
  readonly contexts?: Readonly<Record<string, object>>
  readonly onBytes?: OnBytes
  readonly onPrefix?: (prefix: string, namespace: string) => void
  /** Told once of each JSON-LD key that yields no triple. */
  readonly onLeftOut: (note: string) => void
}

/** Yields a file's quads in batches, without holding the file in memory. It may be gzipped. */
export async function* streamRdfFile(
  file: string,
  { contexts, onBytes, onPrefix, onLeftOut }: StreamOptions,
): AsyncIterable<Quad[]> {
  const syntax = syntaxOf(file.replace(/\.gz$/i, ''))
  // Give labels a prefix for this file. A map from labels to nodes would grow with the file.
  const prefix = blankNode().value
  const told = new Set<string>()
  const leaveOut =
    (reason: string) =>
    (key: string): void => {
      if (told.size < told.add(key).size)
        onLeftOut(`The values of ${quote(key)} are left out, since ${reason}.`)
    }
  const blank = (label?: string): Term =>
    blankNode(label && `${prefix}_${label.replace(/[^a-z0-9]/gi, (c) => `_${c.charCodeAt(0)}_`)}`)
  try {
    if (syntax === 'JSON-LD') {
      const options = {
        blankNode: blank,
        contexts: lookupIn(contexts),
        onBlankProperty: leaveOut('a property needs an IRI'),
        onUnknownKey: leaveOut('the @context does not define it'),
      }
      yield* jsonLdQuads(file, options, onBytes)
    } else if (syntax === 'RDF/XML') {
      const { RdfXmlReader } = await import('./rdf-xml.js')
      const reader = new RdfXmlReader({ base: PENDING_BASE, blankNode: blank, onPrefix })
      for await (const piece of streamText(file, onBytes)) yield reader.feed(piece)
      yield reader.feed(undefined)
    } else yield* turtleQuads(streamText(file, onBytes), syntax, blank, onPrefix)
  } catch (error) {
    throw fileError(error, (position) => ({ file, ...position }))
  }
}

/** Yields a file's text in pieces, unzipped and decoded. */
export async function* streamText(file: string, onBytes?: OnBytes): AsyncIterable<string> {
  const raw = createReadStream(file)
  const bytes: AsyncIterable<Buffer> = /\.gz$/i.test(file)
    ? pipeline(raw, createGunzip(), () => undefined)
    : raw
  let decoder: ReturnType<typeof decoderFor> | undefined
  let [line, reported] = [1, 0]
  const decode = (chunk?: Buffer): string => {
    try {
      return decoder?.decode(chunk, { stream: chunk !== undefined }) ?? ''
    } catch {
      const lenient = new TextDecoder(decoder?.encoding).decode(chunk)
      throw undecodable(
        decoder?.encoding ?? '',
        line + countLines(lenient.slice(0, lenient.indexOf('\ufffd', 3))),
      )
    }
  }
  for await (const chunk of bytes) {
    decoder ??= decoderFor(chunk)
    const text = decode(chunk)
    line += countLines(text)
    onBytes?.(raw.bytesRead - reported)
    reported = raw.bytesRead
    yield text
  }
  yield decode()
}

function countLines(text: string): number {
  let count = 0
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) count++
  return count
}

async function* turtleQuads(
  text: AsyncIterable<string>,
  syntax: TurtleSyntax,
  blank: (label?: string) => Term,
  onPrefix: StreamOptions['onPrefix'],
): AsyncIterable<Quad[]> {
  // N3 parses each piece as it is emitted, so the reader sets the pace.
  const feed = new EventEmitter()
  const quads: Quad[] = []
  let failure: unknown
  new Parser({ format: syntax, baseIRI: PENDING_BASE, factory: termFactory(blank) }).parse(
    feed,
    (error, quad) => {
      if (error) failure = error
      else if (quad) quads.push(quad)
    },
    (prefix, namespace) => onPrefix?.(prefix, namespace.value),
  )
  const take = (): Quad[] => {
    if (failure) throw syntaxProblem(failure, syntax)
    return quads.splice(0).map(checkQuad)
  }
  for await (const piece of text) {
    if (piece) feed.emit('data', piece)
    yield take()
  }
  feed.emit('data', '\n')
  feed.emit('end')
  yield take()
}

/**
 * Yields the quads of a JSON-LD file. It reads the file twice, first for the context, which may
 * come last, and then for the nodes.
 */
async function* jsonLdQuads(
  file: string,
  given: JsonLdOptions,
  onBytes: OnBytes | undefined,
): AsyncIterable<Quad[]> {
  const outline = new JsonSplitter()
  for await (const piece of streamText(file)) outline.feed(piece)
  const envelope = parseJson(outline.envelope, FILE_LIMITS)
  const options = { ...given, base: PENDING_BASE }
  const { '@context': context = null, '@id': id } = isJsonObject(envelope) ? envelope : {}
  yield await parseJsonLd(envelope, options)

  const splitter = new JsonSplitter()
  for await (const piece of streamText(file, onBytes)) {
    const nodes = splitter.feed(piece).map(({ text, line }) => parseJson(text, FILE_LIMITS, line))
    yield await parseJsonLd(
      { '@context': context, ...(id && { '@id': id }), '@graph': nodes },
      options,
    )
  }
}
