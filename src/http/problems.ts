// Sends errors, as problem details or in the client's own format.

import type { Request, Response } from 'express'
import { describeFailure, violationsOf, type HttpError } from '../errors/failure.js'
import { Problem, type Failure, type Violation } from '../errors/problem.js'
import { jsonLd } from '../formats/json-ld/codec.js'
import { jsonLdContextOf } from '../formats/json-ld/context.js'
import { shaclReport } from '../formats/triples/shacl-report.js'
import type { Model } from '../model/model.js'
import type { Logger } from '../util/logger.js'
import { addLink, addVary, appendHeader } from './headers.js'
import { toRenderRequest, type HttpContext } from './http-context.js'
import { withCharset } from './representation.js'
import { loggedUrlOf, requestIdOf } from './logging.js'

interface Rendered {
  readonly headers: Readonly<Record<string, string>>
  readonly body: string
}

/** What is known of a request when it fails. */
export type Failed = Pick<HttpContext, 'req' | 'res' | 'settings'> &
  Partial<Pick<HttpContext, 'address' | 'mounted' | 'context'>>

/**
 * Answers in the error form of the client's format, and otherwise as `sendProblem` does. Never
 * rejects.
 */
export async function sendFailure(failed: Failed, error: unknown): Promise<void> {
  const { req, res, settings, mounted } = failed
  const rendered = await render(failed, error).catch((err: unknown) => {
    settings.logger.error({ err }, 'An error could not be rendered')
    return undefined
  })
  if (failed.context?.record.variesByLanguage && !res.headersSent) addVary(res, 'Accept-Language')
  sendProblem(req, res, error, settings.logger, mounted?.model, rendered)
}

const failureOf = (req: Request, error: unknown): Failure & { requestId: string } => ({
  ...describeFailure(error),
  requestId: requestIdOf(req),
})

async function render(
  { req, res, settings, address, mounted, context }: Failed,
  error: unknown,
): Promise<Rendered | undefined> {
  const offer = settings.formats.views
  const writer = offer.find(req.headers.accept, address?.format)
  if (!writer || !mounted || !address) return undefined
  const { model } = mounted
  const request = toRenderRequest({ req, res, settings, address }, offer, context?.agent)
  const headers = { ...writer.headers, 'Content-Type': withCharset(writer.mediaType) }
  if (writer.writeProblem)
    return { headers, body: await writer.writeProblem(failureOf(req, error), model, request) }
  const violations = violationsOf(error)
  if (!violations || !writer.rdf || writer === jsonLd) return undefined
  return {
    headers,
    body: await writer.write(
      { node: shaclReport(violations, model.documentation), model },
      request,
    ),
  }
}

/** Answers with RFC 9457 problem details that also read as a hydra:Error. Never throws. */
export function sendProblem(
  req: Request,
  res: Response,
  error: unknown,
  logger: Logger,
  model?: Model,
  rendered?: Rendered,
): void {
  if (res.destroyed && error instanceof Error && error.name === 'AbortError') return
  const failure = failureOf(req, error)
  const { requestId } = failure
  if (failure.status >= 500)
    logger.error(
      { err: error, requestId },
      `${req.method} ${JSON.stringify(loggedUrlOf(req))} failed`,
    )
  if (res.headersSent) {
    // Destroy the connection, so that half a body cannot pass for a whole one.
    if (!res.writableEnded) res.destroy()
    return
  }
  for (const name of [
    'ETag',
    'Location',
    'Content-Location',
    'Content-Encoding',
    'Content-Disposition',
    'Cache-Tags',
  ])
    res.removeHeader(name)
  const { headers }: HttpError = error instanceof Problem ? error.options : (error ?? {})
  try {
    if (failure.status !== 500) res.set(headers ?? {})
  } catch (invalid) {
    logger.error({ err: invalid }, 'An error carries an invalid header')
  }
  const { headers: own, body } = rendered ?? asProblemJson(res, failure, model)
  for (const [name, value] of Object.entries(own)) res.setHeader(name, value)
  appendHeader(res, 'Vary', 'Accept')
  res.status(failure.status).set({
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
    'X-Request-Id': requestId,
  })
  res.setHeader('Content-Length', Buffer.byteLength(body))
  res.end(body)
}

/**
 * Adds the path of the list to a violation of one item. The context makes it the first value of
 * `propertyPath`, where API Platform Admin looks for the name of an input.
 */
function withListPath(violation: Violation): Violation & { listPath?: string } {
  return { ...violation, listPath: /^(.+?)\[\d+\]/.exec(violation.propertyPath)?.[1] }
}

function asProblemJson(res: Response, failure: Failure, model: Model | undefined): Rendered {
  const jsonLdContext = model && jsonLdContextOf(model).url
  if (jsonLdContext)
    addLink(res, jsonLdContext, 'http://www.w3.org/ns/json-ld#context', {
      type: 'application/ld+json',
    })
  const hydraTerms = { 'hydra:title': failure.title, 'hydra:description': failure.detail }
  return {
    headers: { 'Content-Type': 'application/problem+json' },
    body: JSON.stringify({
      '@context': jsonLdContext,
      '@type': 'hydra:Error',
      ...failure,
      violations: failure.violations?.map(withListPath),
      ...hydraTerms,
    }),
  }
}
