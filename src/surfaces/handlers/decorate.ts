// Puts `req.hydra`, `req.dataset()`, `res.dataset()` and the rest of hydra-box's interface on a
// request.

import type { Store } from '@rdfjs/types'
import { membershipOf } from '../../description/membership.js'
import { notFound } from '../../errors/problem.js'
import { urlOf } from '../../http/address.js'

import { addLink } from '../../http/headers.js'
import { negotiateView, sendView } from '../../http/send-view.js'
import { iriSpellings } from '../../model/resource.js'
import { iriFor, type Reference } from '../../operations/operation-context.js'
import { resourcesFor } from '../../operations/resources-api.js'
import { find, runRead } from '../../operations/service.js'

import { toUri } from '../../rdf/iri.js'
import { toStream } from '../../rdf/streams.js'
import { namedNode } from '../../rdf/terms.js'
import type { HandlerContext } from './handler-context.js'
import { sendQuads, sendQuadStream, withProblemResponse } from './handler-output.js'
import type { HydraRequest } from './hydra-request.js'
import { provideInput } from './input.js'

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

/**
 * Adds hydra-box's properties to `req` and `res`, once. Built-ins skip this, which makes them
 * faster.
 */
export function decorateRequest(http: HandlerContext): HydraRequest {
  const { req, res, address, settings } = http
  if (http.isDecorated) return req.hydra
  http.isDecorated = true
  // Middleware that rewrites addresses calls its own `absoluteUrl` again once it has restored them.
  const keepsOwn = 'absoluteUrl' in req && !req.hydra && !settings.baseIri
  if (!keepsOwn) req.absoluteUrl = () => toUri(urlOf(address))
  req.hydra = new Hydra(http) as Partial<HydraRequest> as HydraRequest
  res.setLink = (target, rel, attributes) => addLink(res, target, rel, attributes)
  const quadStream = (res.quadStream = (quads) => sendQuadStream(http, quads))
  // Middleware may replace `res.quadStream`, to change all that is sent.
  res.dataset = (quads, ...more: []) =>
    res.quadStream === quadStream
      ? sendQuads(http, quads)
      : withProblemResponse(http, () => res.quadStream(toStream([...quads]), ...more))
  provideInput(http)
  return req.hydra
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
