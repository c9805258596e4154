import type { Model } from '../description/model.js'
import { contextAt } from '../formats/context.js'
import { jsonLd } from '../formats/json-ld.js'
import { documentationOf } from '../resources/documentation.js'
import { namesOf } from '../routing/locate.js'
import { answerOtherMethod } from './allow.js'
import type { Exchange } from './exchange.js'
import { visitOf } from './negotiation.js'
import { represent, send, type Representation } from './respond.js'

const rendered = new WeakMap<Model, Map<string, Representation>>()

export function isDocumentation({ site: { model }, address }: Exchange): boolean {
  return (
    contextAt(model, address.iri) !== undefined ||
    namesOf(address.iri, model).includes(model.address)
  )
}

/** Answers for the documentation and the JSON-LD contexts. */
export async function serveDocumentation(exchange: Exchange): Promise<void> {
  const { site, address, method, req, res, settings, scope } = exchange
  const { model } = site
  if (method !== 'GET') return answerOtherMethod(exchange, ['GET'])
  const context = contextAt(model, address.iri)
  if (context)
    return send(exchange, represent(jsonLd.mediaType, JSON.stringify({ '@context': context.json })))

  const offer = settings.offered.triples
  const { mediaType, write, headers } = offer.choose(req.headers.accept, address.format)
  const known = rendered.get(model) ?? new Map<string, Representation>()
  const representation =
    known.get(mediaType) ??
    represent(
      mediaType,
      await write({ node: documentationOf(model), model }, visitOf(exchange, offer, scope.agent)),
    )
  // Some clients ask for it after every request. A page differs by visitor.
  if (headers) res.set(headers)
  else rendered.set(model, known.set(mediaType, representation))
  send(exchange, representation)
}
