import type { Quad, Store } from '@rdfjs/types'
import type { Request } from 'express'
import { requireCall } from '../../access/permissions.js'
import { membershipOf } from '../../description/membership.js'
import { notFound } from '../../errors/problem.js'
import { urlOf } from '../../http/address.js'
import { hasBody, readContent } from '../../http/body.js'
import { addLink } from '../../http/headers.js'
import type { Exchange } from '../../http/http-context.js'
import { viewWriter } from '../../http/negotiation.js'
import { queryFor, sendView, viewOptions } from '../../http/send-view.js'
import { namesOf } from '../../model/resource.js'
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
import { answering, sendQuads, sendQuadStream } from './handler-output.js'
import type { HydraRequest } from './hydra-request.js'
import { afterLoading } from './loader.js'

/** `req.hydra`. Getters on a prototype cost a request nothing, where an object literal's are slow. */
class Hydra implements Partial<HydraRequest> {
  readonly #exchange: Exchange
  api: HydraRequest['api']
  store: Store
  term: HydraRequest['term']
  agent: HydraRequest['agent']

  constructor(exchange: Exchange) {
    this.#exchange = exchange
    this.api = exchange.site.api
    this.store = exchange.site.userStore as Store
    this.term = namedNode(exchange.address.iri)
    this.agent = exchange.scope.agent
  }

  static exchangeOf({ hydra }: Partial<Request>): Exchange | undefined {
    return hydra && #exchange in hydra ? hydra.#exchange : undefined
  }

  get resources(): HydraRequest['resources'] {
    return resourcesFor(this.#exchange.scope)
  }

  get system(): HydraRequest['system'] {
    return this.#exchange.scope.system()
  }

  get respond(): HydraRequest['respond'] {
    return (iri) => answering(this.#exchange, () => respond(this.#exchange, iri))
  }

  get issueToken(): HydraRequest['issueToken'] {
    const { tokens } = this.#exchange.settings
    return (content) =>
      tokens?.issue(content) ?? Promise.reject(new Error('There is no JWT secret to sign with.'))
  }
}

/** The exchange that last equipped a request. */
export function exchangeOf(req: Request): Exchange | undefined {
  return Hydra.exchangeOf(req)
}

/** Gives `req` and `res` what user code expects on them. Built-ins do without, and are faster for it. */
export function equip(exchange: Exchange): HydraRequest {
  const { req, res, address, method } = exchange
  if (exchange.equipped) return req.hydra
  exchange.equipped = true
  req.hydra = new Hydra(exchange) as Partial<HydraRequest> as HydraRequest
  req.absoluteUrl = () => toUri(urlOf(address))
  res.setLink = (target, rel, attributes) => addLink(res, target, rel, attributes)
  res.dataset = (quads) => sendQuads(exchange, quads)
  res.quadStream = (quads) => sendQuadStream(exchange, quads)
  if (method !== 'GET' || hasBody(req))
    provideInput(exchange, () => readQuads(exchange, exchange.match))
  return req.hydra
}

/** The input is read on first use, so a handler may read the raw request instead. */
export function provideInput({ req }: Exchange, read: () => Promise<readonly Quad[]>): void {
  req.dataset = once(() => {
    const input = read().then(dataset)
    // A handler may start this and never await it.
    input.catch(() => undefined)
    return input
  })
  req.quadStream = () => toStream(afterLoading(() => req.dataset())).on('error', () => undefined)
}

/** The body as triples. Plain JSON gets the keys of the expected shape, or of the class. */
async function readQuads(exchange: Exchange, match?: Candidate): Promise<readonly Quad[]> {
  const {
    req,
    site: { model },
    settings,
  } = exchange
  const option = settings.baseIriFromRequest
  const base =
    typeof option === 'function' ? await option(req) : option ? req.absoluteUrl() : undefined

  const expects = match?.operation.expects
  const resource = match?.target.resource
  const implied = resource && (membershipOf(model, resource)?.members ?? resource.profile)
  const profile = expects || !implied ? model.profile([expects?.term.value ?? '']) : implied
  const content = await readContent(exchange, { base, profile, iri: resource?.iri })
  return content ? toQuads(exchange.scope, content, { profile, expects }, { base }) : []
}

async function respond(exchange: Exchange, reference: Reference | undefined): Promise<void> {
  const { req, scope, address } = exchange
  const iri = iriFor(scope, reference ?? req.hydra.resource.term)
  const resource = await findResource(scope, iri)
  if (!resource) throw notFound(iri)
  const operation = resource.profile.winners.get('GET')?.[0]
  await requireCall(scope, { resource, operation, writing: false })
  const asked = namesOf(address.iri, scope.model).includes(iri)
  const writer = viewWriter(exchange)
  const view = membershipOf(scope.model, resource) ? viewCollection : viewResource
  const query = await queryFor(exchange, writer, resource)
  const options = { ...(await viewOptions(exchange, writer, operation)), query: asked ? query : '' }
  await sendView(exchange, writer, await view(scope, resource, options))
}
