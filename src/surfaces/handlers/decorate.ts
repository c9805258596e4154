// Puts `req.hydra`, `req.dataset()`, `res.dataset()` and the rest of hydra-box's interface on a
// request.

import type { Quad, Store } from '@rdfjs/types'
import type { Request } from 'express'
import { membershipOf } from '../../description/membership.js'
import { notFound } from '../../errors/problem.js'
import { urlOf } from '../../http/address.js'
import { hasBody, readContent } from '../../http/body.js'
import { addLink } from '../../http/headers.js'
import { negotiateView, sendView } from '../../http/send-view.js'
import { iriSpellings } from '../../model/resource.js'
import { iriFor, type Reference } from '../../operations/operation-context.js'
import { resourcesFor } from '../../operations/resources-api.js'
import { find, runRead } from '../../operations/service.js'
import { toQuads } from '../../operations/write/input.js'
import { toUri } from '../../rdf/iri.js'
import { toStream } from '../../rdf/streams.js'
import { dataset, namedNode } from '../../rdf/terms.js'
import type { Candidate } from '../../routing/dispatch.js'
import { once } from '../../util/once.js'
import type { HandlerContext } from './handler-context.js'
import { sendQuads, sendQuadStream, withProblemResponse } from './handler-output.js'
import type { HydraRequest } from './hydra-request.js'
import { afterLoading } from './loader.js'

/**
 * `req.hydra`. It is a class because getters on a prototype are free, where those of an object
 * literal slow each request.
 */
class Hydra implements Partial<HydraRequest> {
  readonly #http: HandlerContext
  api: HydraRequest['api']
  store: Store
  term: HydraRequest['term']
  agent: HydraRequest['agent']

  constructor(http: HandlerContext) {
    this.#http = http
    this.api = http.api
    this.store = http.options.store as Store
    this.term = namedNode(http.address.iri)
    this.agent = http.context.agent
  }

  static httpContextOf({ hydra }: Partial<Request>): HandlerContext | undefined {
    return hydra && #http in hydra ? hydra.#http : undefined
  }

  get resources(): HydraRequest['resources'] {
    return resourcesFor(this.#http.context)
  }

  get system(): HydraRequest['system'] {
    return this.#http.context.system()
  }

  get respond(): HydraRequest['respond'] {
    return (iri) => withProblemResponse(this.#http, () => respond(this.#http, iri))
  }

  get issueToken(): HydraRequest['issueToken'] {
    const { tokens } = this.#http.settings
    return (content) =>
      tokens?.issue(content) ?? Promise.reject(new Error('There is no JWT secret to sign with.'))
  }
}

/** Returns the context that last decorated a request. */
export function httpContextOf(req: Request): HandlerContext | undefined {
  return Hydra.httpContextOf(req)
}

/**
 * Adds hydra-box's properties to `req` and `res`, once. Built-ins skip this, which makes them
 * faster.
 */
export function decorateRequest(http: HandlerContext): HydraRequest {
  const { req, res, address, method } = http
  if (http.isDecorated) return req.hydra
  http.isDecorated = true
  req.hydra = new Hydra(http) as Partial<HydraRequest> as HydraRequest
  req.absoluteUrl = () => toUri(urlOf(address))
  res.setLink = (target, rel, attributes) => addLink(res, target, rel, attributes)
  res.dataset = (quads) => sendQuads(http, quads)
  res.quadStream = (quads) => sendQuadStream(http, quads)
  if (method !== 'GET' || hasBody(req)) provideInput(http, () => readQuads(http, http.match))
  return req.hydra
}

/**
 * Sets `req.dataset()` and `req.quadStream()`. They read on first use, so a handler may read the
 * raw request instead.
 */
export function provideInput({ req }: HandlerContext, read: () => Promise<readonly Quad[]>): void {
  req.dataset = once(() => {
    const input = read().then(dataset)
    // A handler may start this and never await it.
    input.catch(() => undefined)
    return input
  })
  req.quadStream = () => toStream(afterLoading(() => req.dataset())).on('error', () => undefined)
}

/**
 * Reads the body as triples. Plain JSON is read with the keys of the expected shape, or of the
 * class.
 */
async function readQuads(http: HandlerContext, match?: Candidate): Promise<readonly Quad[]> {
  const {
    req,
    mounted: { model },
    options,
  } = http
  const option = options.baseIriFromRequest
  const base =
    typeof option === 'function' ? await option(req) : option ? req.absoluteUrl() : undefined

  const expects = match?.operation.expects
  const resource = match?.target.resource
  const implied = resource && (membershipOf(model, resource)?.members ?? resource.effectiveType)
  const effectiveType =
    expects || !implied ? model.effectiveType([expects?.term.value ?? '']) : implied
  const content = await readContent(http, { base, effectiveType, iri: resource?.iri })
  return content ? toQuads(http.context, content, { effectiveType, expects }, { base }) : []
}

async function respond(http: HandlerContext, reference: Reference | undefined): Promise<void> {
  const { req, context, address } = http
  const iri = iriFor(context, reference ?? req.hydra.resource.term)
  const resource = await find(context, iri)
  if (!resource) throw notFound(iri)
  const operation = resource.effectiveType.operationsByMethod.get('GET')?.[0]
  const builtIn = membershipOf(context.model, resource) ? 'List' : 'Read'
  const wanted = await negotiateView(http, resource)
  // The request's query is meant for the requested resource only.
  const options = iriSpellings(address.iri, context.model).includes(iri)
    ? wanted.options
    : { ...wanted.options, query: '' }
  await sendView(
    http,
    wanted,
    await runRead(context, { builtIn, target: resource, operation, fromCode: true }, options),
  )
}
