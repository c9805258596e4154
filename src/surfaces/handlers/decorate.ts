import type { Quad, Store } from '@rdfjs/types'
import type { Request } from 'express'
import { requireCall } from '../../access/permissions.js'
import { membershipOf } from '../../description/membership.js'
import { notFound } from '../../errors/problem.js'
import { urlOf } from '../../http/address.js'
import { hasBody, readContent } from '../../http/body.js'
import { addLink } from '../../http/headers.js'
import type { HttpContext } from '../../http/http-context.js'
import { viewWriter } from '../../http/negotiation.js'
import { queryFor, sendView, viewOptions } from '../../http/send-view.js'
import { iriSpellings } from '../../model/resource.js'
import type { Reference } from '../../operations/operation-context.js'
import { viewCollection, viewResource } from '../../operations/read/views.js'
import { iriFor, resourcesFor } from '../../operations/resources-api.js'
import { toQuads } from '../../operations/write/input.js'
import { toUri } from '../../rdf/iri.js'
import { toStream } from '../../rdf/streams.js'
import { dataset, namedNode } from '../../rdf/terms.js'
import type { Candidate } from '../../routing/dispatch.js'
import { findResource } from '../../routing/implied.js'
import { once } from '../../util/once.js'
import { withProblemResponse, sendQuads, sendQuadStream } from './handler-output.js'
import type { HydraRequest } from './hydra-request.js'
import { afterLoading } from './loader.js'

/** `req.hydra`. Getters on a prototype cost a request nothing, where an object literal's are slow. */
class Hydra implements Partial<HydraRequest> {
  readonly #exchange: HttpContext
  api: HydraRequest['api']
  store: Store
  term: HydraRequest['term']
  agent: HydraRequest['agent']

  constructor(http: HttpContext) {
    this.#exchange = http
    this.api = http.mounted.api
    this.store = http.mounted.userStore as Store
    this.term = namedNode(http.address.iri)
    this.agent = http.context.agent
  }

  static httpContextOf({ hydra }: Partial<Request>): HttpContext | undefined {
    return hydra && #exchange in hydra ? hydra.#exchange : undefined
  }

  get resources(): HydraRequest['resources'] {
    return resourcesFor(this.#exchange.context)
  }

  get system(): HydraRequest['system'] {
    return this.#exchange.context.system()
  }

  get respond(): HydraRequest['respond'] {
    return (iri) => withProblemResponse(this.#exchange, () => respond(this.#exchange, iri))
  }

  get issueToken(): HydraRequest['issueToken'] {
    const { tokens } = this.#exchange.settings
    return (content) =>
      tokens?.issue(content) ?? Promise.reject(new Error('There is no JWT secret to sign with.'))
  }
}

/** The exchange that last equipped a request. */
export function httpContextOf(req: Request): HttpContext | undefined {
  return Hydra.httpContextOf(req)
}

/** Gives `req` and `res` what user code expects on them. Built-ins do without, and are faster for it. */
export function decorateRequest(http: HttpContext): HydraRequest {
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

/** The input is read on first use, so a handler may read the raw request instead. */
export function provideInput({ req }: HttpContext, read: () => Promise<readonly Quad[]>): void {
  req.dataset = once(() => {
    const input = read().then(dataset)
    // A handler may start this and never await it.
    input.catch(() => undefined)
    return input
  })
  req.quadStream = () => toStream(afterLoading(() => req.dataset())).on('error', () => undefined)
}

/** The body as triples. Plain JSON gets the keys of the expected shape, or of the class. */
async function readQuads(http: HttpContext, match?: Candidate): Promise<readonly Quad[]> {
  const {
    req,
    mounted: { model },
    settings,
  } = http
  const option = settings.baseIriFromRequest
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

async function respond(http: HttpContext, reference: Reference | undefined): Promise<void> {
  const { req, context, address } = http
  const iri = iriFor(context, reference ?? req.hydra.resource.term)
  const resource = await findResource(context, iri)
  if (!resource) throw notFound(iri)
  const operation = resource.effectiveType.operationsByMethod.get('GET')?.[0]
  await requireCall(context, { resource, operation, writing: false })
  const asked = iriSpellings(address.iri, context.model).includes(iri)
  const writer = viewWriter(http)
  const view = membershipOf(context.model, resource) ? viewCollection : viewResource
  const query = await queryFor(http, writer, resource)
  const options = { ...(await viewOptions(http, writer, operation)), query: asked ? query : '' }
  await sendView(http, writer, await view(context, resource, options))
}
