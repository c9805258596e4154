import type { Request, Response } from 'express'
import { describeFailure, type HttpError } from '../errors/failure.js'
import { Problem, type Failure } from '../errors/problem.js'
import { jsonLd } from '../formats/json-ld/codec.js'
import { contextOf } from '../formats/json-ld/context.js'
import { shaclReport } from '../formats/triples/shacl-report.js'
import type { Model } from '../model/model.js'
import type { Logger } from '../util/logger.js'
import { addLink, appendHeader } from './headers.js'
import type { Exchange } from './http-context.js'
import { visitOf } from './negotiation.js'
import { withCharset } from './respond.js'

interface Rendered {
  readonly headers: Readonly<Record<string, string>>
  readonly body: string
}

/** As far as a request got before it failed. */
type Failed = Pick<Exchange, 'req' | 'res' | 'settings'> &
  Partial<Pick<Exchange, 'address' | 'site' | 'scope'>>

/** Answers in the error form of the client's format, and otherwise as `sendProblem` does. Never rejects. */
export async function sendFailure(failed: Failed, error: unknown): Promise<void> {
  const { req, res, settings, site } = failed
  const rendered = await render(failed, error).catch((err: unknown) => {
    settings.logger.error({ err }, 'An error could not be rendered')
    return undefined
  })
  sendProblem(req, res, error, settings.logger, site?.model, rendered)
}

async function render(
  { req, settings, address, site, scope }: Failed,
  error: unknown,
): Promise<Rendered | undefined> {
  const offer = settings.offered.views
  const writer = offer.find(req.headers.accept, address?.format)
  if (!writer || !site || !address) return undefined
  const { model } = site
  const visit = visitOf({ req, settings, address }, offer, scope?.agent)
  const headers = { ...writer.headers, 'Content-Type': withCharset(writer.mediaType) }
  if (writer.writeProblem)
    return { headers, body: await writer.writeProblem(describeFailure(error), model, visit) }
  const violations = error instanceof Problem && error.particulars.violations
  if (!violations || !writer.rdf || writer === jsonLd) return undefined
  return {
    headers,
    body: await writer.write({ node: shaclReport(violations, model.documentation), model }, visit),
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
  const { headers: own, body } = rendered ?? asProblemJson(res, failure, model)
  for (const [name, value] of Object.entries(own)) res.setHeader(name, value)
  appendHeader(res, 'Vary', 'Accept')
  res.status(failure.status).setHeader('Cache-Control', 'no-store')
  res.setHeader('Content-Length', Buffer.byteLength(body))
  res.end(body)
}

function asProblemJson(res: Response, failure: Failure, model: Model | undefined): Rendered {
  const context = model && contextOf(model).url
  if (context)
    addLink(res, context, 'http://www.w3.org/ns/json-ld#context', { type: 'application/ld+json' })
  const hydraTerms = { 'hydra:title': failure.title, 'hydra:description': failure.detail }
  return {
    headers: { 'Content-Type': 'application/problem+json' },
    body: JSON.stringify({
      '@context': context,
      '@type': 'hydra:Error',
      ...failure,
      ...hydraTerms,
    }),
  }
}
