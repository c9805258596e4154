import type { Quad, Stream } from '@rdfjs/types'
import { redact } from '../../access/redaction.js'
import { findRoot, frame } from '../../formats/triples/frame.js'
import { nQuads, nTriples } from '../../formats/triples/n-triples.js'
import { cacheControl, setCacheControl } from '../../http/caching/policy.js'
import { EVERYTHING, tagOf } from '../../http/caching/tags.js'
import type { Exchange } from '../../http/http-context.js'
import { visitOf, type Writer } from '../../http/negotiation.js'
import { sendFailure } from '../../http/problems.js'
import { represent, send } from '../../http/respond.js'
import type { Model } from '../../model/model.js'
import { makeNode } from '../../model/tree.js'
import { versionOf } from '../../operations/preconditions.js'
import { collect } from '../../rdf/streams.js'
import { distinctTriples } from '../../rdf/terms.js'
import { unchangedQuads } from './lazy-dataset.js'
import { streamLines } from './line-stream.js'

/** `res.dataset()`. It never rejects, since handlers often do not await it. */
export function sendQuads(exchange: Exchange, given: Iterable<Quad>): Promise<void> {
  return answering(exchange, async () => {
    const { req, res, scope, address, settings } = exchange
    const { model } = scope
    const own = exchange.match?.target.resource
    const { mediaType, write, headers = {} } = chooseWriter(exchange)
    const all = unchangedQuads(given) ?? distinctTriples(given)
    const root = findRoot(all, [address.iri, own?.iri ?? address.iri])
    const quads = hidesAnything(model) ? await redact(scope, all, own) : all
    const node = root
      ? frame(quads, root, model, root.value === own?.iri ? own.profile.shape : undefined)
      : makeNode(undefined, [])

    if (
      own &&
      exchange.method === 'GET' &&
      own.profile.classes.some(({ maxAge }) => maxAge !== undefined) &&
      !res.hasHeader('Cache-Control')
    ) {
      // Nothing tells what else the handler has read, so any write purges it.
      res.setHeader('Cache-Tags', `${tagOf(model, own.iri)},${EVERYTHING}`)
      setCacheControl(req, res, cacheControl(exchange, [own.profile]))
    }
    const body = await write(
      { node, model },
      visitOf(exchange, settings.offered.triples, scope.agent),
    )
    res.set(headers)
    // With its resource's version in it, the ETag works in the If-Match of a write.
    const isOwn = own && exchange.method === 'GET' && exchange.match?.target.property === undefined
    send(exchange, represent(mediaType, body, isOwn ? versionOf(model, own) : ''))
  })
}

const hidesAnything = ({ guarded, hidesFields }: Model): boolean => guarded || hidesFields

/** `res.quadStream()`. Line formats go out as the quads come in; the others, and rules, need them all. */
export function sendQuadStream(exchange: Exchange, quads: Stream): Promise<void> {
  return answering(exchange, async () => {
    // Nobody else may be listening when it fails.
    quads.on('error', () => undefined)
    const writer = chooseWriter(exchange)
    if ((writer === nTriples || writer === nQuads) && !hidesAnything(exchange.site.model))
      await streamLines(exchange, quads, writer.mediaType)
    else await sendQuads(exchange, await collect(quads))
  })
}

/** Turns a failure into a problem response. */
export async function answering(exchange: Exchange, work: () => unknown): Promise<void> {
  try {
    await work()
  } catch (error) {
    await sendFailure(exchange, error)
  }
}

/** A Content-Type that the handler has set takes the place of Accept. */
function chooseWriter({ req, res, settings, address }: Exchange): Writer {
  const own = res.get('Content-Type')
  return settings.offered.triples.choose(
    own ?? req.headers.accept,
    own ? undefined : address.format,
  )
}
