import type { Model } from '../description/model.js'
import { contextAt } from '../formats/context.js'
import { jsonLd } from '../formats/json-ld.js'
import { documentationOf } from '../resources/documentation.js'
import { namesOf } from '../routing/locate.js'
import { answerOtherMethod } from './allow.js'
import type { Exchange } from './exchange.js'
import { RDF_OFFER } from './negotiation.js'
import { represent, send, type Representation } from './respond.js'

const rendered = new WeakMap<Model, Map<string, Representation>>()

/** Answers for the documentation and the JSON-LD contexts. Says whether the request was for one. */
export function serveDocumentation(exchange: Exchange): boolean {
  const { site, address, method, req } = exchange
  const { model } = site
  const context = contextAt(model, address.iri)
  if (!context && !namesOf(address.iri, model).includes(model.address)) return false
  if (method !== 'GET') answerOtherMethod(exchange, ['GET'])
  else if (context)
    send(exchange, represent(jsonLd.mediaType, JSON.stringify({ '@context': context.json })))
  else {
    // Some clients ask for it after every request.
    const { mediaType, write } = RDF_OFFER.choose(req.headers.accept)
    const known = rendered.get(model) ?? new Map<string, Representation>()
    const representation =
      known.get(mediaType) ?? represent(mediaType, write({ node: documentationOf(model), model }))
    rendered.set(model, known.set(mediaType, representation))
    send(exchange, representation)
  }
  return true
}
