// `req.dataset()` and `req.quadStream()`: a request's body, or else its template's variables.

import type { Quad } from '@rdfjs/types'
import type { Request } from 'express'
import { membershipOf } from '../../description/membership.js'
import { hasBody, readContent } from '../../http/body.js'
import { findReader, unreadableType } from '../../http/negotiation.js'
import { toQuads } from '../../operations/write/input.js'
import { collect, toStream } from '../../rdf/streams.js'
import { dataset } from '../../rdf/terms.js'
import type { Candidate } from '../../routing/dispatch.js'
import { findTemplate } from '../../routing/variables.js'
import { once } from '../../util/once.js'
import type { HandlerContext } from './handler-context.js'
import { afterLoading } from './loader.js'

/** The methods whose missing body counts as an empty one. */
const SENDS_BODY = new Set(['POST', 'PUT', 'PATCH'])

/** Sets the input of a request. It has none if its body is not RDF, or if no template matches. */
export function provideInput(http: HandlerContext): void {
  const { req, method, settings } = http
  if (!hasBody(req)) {
    if (SENDS_BODY.has(method)) setInput(http, () => [])
    bindVariables(http, [])
  } else if (findReader(settings.formats.all, req.headers['content-type']))
    setInput(http, () => readQuads(http))
}

/**
 * Makes a template's variables the input of a request that has no body. It runs again as routing
 * narrows the candidates, since a template that one of them links is preferred.
 */
export function bindVariables(http: HandlerContext, candidates: readonly Candidate[]): void {
  const { req, address, mounted } = http
  const isReplaced = http.input !== undefined && req.dataset !== http.input
  if (hasBody(req) || isReplaced) return
  const found = findTemplate(mounted.model, address, candidates)
  const isSame = found?.template === http.template?.template
  http.template = found
  if (found && !isSame) setInput(http, found.toQuads)
}

/** The input is read on first use, so a handler may read the raw request instead. */
function setInput(
  http: HandlerContext,
  read: () => readonly Quad[] | Promise<readonly Quad[]>,
): void {
  const { req } = http
  const given = once(() => Promise.resolve().then(read))
  const quadStream: Request['quadStream'] = (req.quadStream = () => {
    const isOwn = req.quadStream === quadStream
    const quads = afterLoading<Quad>(() => (isOwn ? req.dataset() : given()))
    return toStream(quads).on('error', () => undefined)
  })
  req.dataset = http.input = once(() => {
    // Middleware may replace `req.quadStream`, to change all that is read.
    const quads = req.quadStream === quadStream ? given() : collect(req.quadStream())
    const input = quads.then(dataset)
    // A handler may start this and never await it.
    input.catch(() => undefined)
    return input
  })
}

/** Returns a 415 for the error of a handler that wanted RDF and got another body. */
export function explainMissingInput({ req, settings }: HandlerContext, error: unknown): unknown {
  const wantsRdf =
    error instanceof TypeError && /\b(dataset|quadStream) is not a function/.test(error.message)
  return wantsRdf && hasBody(req) && !req.dataset
    ? unreadableType(settings.formats.all, req)
    : error
}

/**
 * Reads the body as triples. Plain JSON is read with the keys of the expected shape, or of the
 * class.
 */
async function readQuads(http: HandlerContext): Promise<readonly Quad[]> {
  const { req, context, options, match } = http
  const { model } = context
  const option = options.baseIriFromRequest
  const base =
    typeof option === 'function' ? await option(req) : option ? req.absoluteUrl() : undefined

  const expects = match?.operation.expects
  const resource = match?.target.resource
  const implied = resource && (membershipOf(model, resource)?.members ?? resource.effectiveType)
  const effectiveType =
    expects || !implied ? model.effectiveType([expects?.term.value ?? '']) : implied
  const about = { base, effectiveType, iri: resource?.iri }
  const content = await readContent(http, about, { putsBack: http.isValidating })
  return content ? toQuads(context, content, { effectiveType, expects }, { base }) : []
}
