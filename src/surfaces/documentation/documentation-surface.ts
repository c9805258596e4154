import { jsonLd } from '../../formats/json-ld/codec.js'
import { contextAt } from '../../formats/json-ld/context.js'
import { answerOtherMethod } from '../../http/allow.js'
import type { Exchange } from '../../http/http-context.js'
import { visitOf } from '../../http/negotiation.js'
import { represent, send, type Representation } from '../../http/respond.js'
import type { Model } from '../../model/model.js'
import { namesOf } from '../../model/resource.js'
import { documentationOf } from '../../operations/documentation.js'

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
