import { STATUS_CODES } from 'node:http'
import type { Request, Response } from 'express'
import type { Model } from '../description/model.js'
import type { Logger } from '../errors/logger.js'
import { Problem, type Violation } from '../errors/problem.js'
import { contextOf } from '../formats/context.js'
import { jsonLd } from '../formats/json-ld.js'
import { shaclReport } from '../formats/shacl-report.js'
import { addLink, appendHeader } from './headers.js'
import { RDF_OFFER } from './negotiation.js'

/** What a client may know of a failure. */
export interface Failure {
  readonly status: number
  readonly title: string
  readonly code: string
  readonly detail: string
  readonly hint?: string
  readonly violations?: readonly Violation[]
}

/** The fields that http-errors and its like set. */
interface HttpError {
  readonly status?: unknown
  readonly statusCode?: unknown
  readonly message?: unknown
  readonly expose?: unknown
  readonly headers?: Record<string, string>
}

const isErrorStatus = (status: unknown): status is number =>
  typeof status === 'number' && Number.isInteger(status) && status >= 400 && status < 600

export function describeFailure(error: unknown): Failure {
  const { status: own, statusCode, message, expose }: HttpError = error ?? {}
  const status = [own, statusCode].find(isErrorStatus) ?? 500
  const title = STATUS_CODES[status] ?? 'Error'
  if (error instanceof Problem) {
    const { hint } = error.particulars
    const violations = error.particulars.violations?.map(({ propertyPath, message }) => ({
      propertyPath,
      message,
    }))
    return { status, title, code: error.code, detail: error.message, hint, violations }
  }
  const shown = typeof message === 'string' && message !== '' && (expose ?? status < 500)
  return {
    status,
    title,
    code: status === 500 ? 'internal-error' : title.toLowerCase().replace(/\W+/g, '-'),
    detail: shown ? message : status < 500 ? title : 'The server failed. Its log has the cause.',
  }
}

/** Answers with RFC 9457 problem details that also read as a hydra:Error. Never throws. */
export function sendProblem(
  req: Request,
  res: Response,
  error: unknown,
  logger: Logger,
  model?: Model,
): void {
  if (res.destroyed && error instanceof Error && error.name === 'AbortError') return
  const failure = describeFailure(error)
  if (failure.status >= 500)
    logger.error({ err: error }, `${req.method} ${JSON.stringify(req.originalUrl)} failed`)
  if (res.headersSent) {
    // Half a body must not pass for a whole one.
    if (!res.writableEnded) res.destroy()
    return
  }
  for (const name of [
    'ETag',
    'Location',
    'Content-Location',
    'Content-Encoding',
    'Content-Disposition',
  ])
    res.removeHeader(name)
  const { headers }: HttpError = error instanceof Problem ? error.particulars : (error ?? {})
  try {
    if (failure.status !== 500) res.set(headers ?? {})
  } catch (invalid) {
    logger.error({ err: invalid }, 'An error carries an invalid header')
  }
  const [mediaType, body] = asShaclReport(req, error, model) ?? asProblemJson(res, failure, model)
  appendHeader(res, 'Vary', 'Accept')
  res.status(failure.status).setHeader('Cache-Control', 'no-store')
  res.setHeader('Content-Type', mediaType)
  res.setHeader('Content-Length', Buffer.byteLength(body))
  res.end(body)
}

function asProblemJson(
  res: Response,
  failure: Failure,
  model: Model | undefined,
): [string, string] {
  const context = model && contextOf(model).url
  if (context)
    addLink(res, context, 'http://www.w3.org/ns/json-ld#context', { type: 'application/ld+json' })
  const hydraTerms = { 'hydra:title': failure.title, 'hydra:description': failure.detail }
  return [
    'application/problem+json',
    JSON.stringify({ '@context': context, '@type': 'hydra:Error', ...failure, ...hydraTerms }),
  ]
}

/** For a client that prefers an RDF syntax other than JSON-LD. */
function asShaclReport(
  req: Request,
  error: unknown,
  model: Model | undefined,
): [string, string] | undefined {
  const violations = error instanceof Problem && error.particulars.violations
  const writer = RDF_OFFER.find(req.headers.accept)
  if (!violations || !model || !writer || writer.mediaType === jsonLd.mediaType) return undefined
  return [
    `${writer.mediaType}; charset=utf-8`,
    writer.write({ node: shaclReport(violations, model.documentation), model }),
  ]
}
