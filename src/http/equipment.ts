import type { Quad, Store } from '@rdfjs/types'
import type { Request } from 'express'
import { Problem } from '../errors/problem.js'
import { contextAt } from '../formats/context.js'
import { parseJsonLd } from '../rdf/json-ld.js'
import { toUri } from '../rdf/iri.js'
import { toStream } from '../rdf/streams.js'
import { dataset, namedNode } from '../rdf/terms.js'
import { urlOf } from './address.js'
import { hasBody, readContent } from './body.js'
import type { Exchange } from './exchange.js'
import { sendQuads, sendQuadStream } from './handler-output.js'
import { addLink } from './headers.js'
import type { HydraRequest } from './hydra-request.js'
import { once } from './hydra-resource.js'
import { afterLoading } from './loader.js'

/** The exchange that last equipped a request. */
export const equipped = new WeakMap<Request, Exchange>()

/** Gives `req` and `res` what user code expects on them. Built-ins do without, and are faster for it. */
export function equip(exchange: Exchange): HydraRequest {
  const { req, res, site, address, method } = exchange
  if (equipped.get(req) === exchange) return req.hydra
  equipped.set(req, exchange)

  const hydra: Partial<HydraRequest> = {
    api: site.api,
    store: site.userStore as Store,
    term: namedNode(address.iri),
  }
  req.hydra = hydra as HydraRequest
  req.absoluteUrl = () => toUri(urlOf(address))
  res.setLink = (target, rel, attributes) => addLink(res, target, rel, attributes)
  res.dataset = (quads) => sendQuads(exchange, quads)
  res.quadStream = (quads) => sendQuadStream(exchange, quads)
  if (method !== 'GET' || hasBody(req)) provideInput(exchange, () => readQuads(exchange))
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

async function readQuads(exchange: Exchange): Promise<readonly Quad[]> {
  const { req, site, settings } = exchange
  const option = settings.baseIriFromRequest
  const base =
    typeof option === 'function' ? await option(req) : option ? req.absoluteUrl() : undefined
  const content = await readContent(exchange, base)
  if (!content) return []
  const quads =
    'quads' in content
      ? content.quads
      : await parseJsonLd(content.json, {
          base,
          contexts: (url) => contextAt(site.model, url)?.json,
        })
  if (quads.some((q) => q.graph.termType !== 'DefaultGraph'))
    throw new Problem('malformed-body', 'A body cannot hold named graphs.')
  return quads
}
