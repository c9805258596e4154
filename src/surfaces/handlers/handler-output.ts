// `res.dataset()` and `res.quadStream()`.

import type { Quad, Stream } from '@rdfjs/types'
import { redact } from '../../access/redaction.js'
import { findRoot, frame } from '../../formats/triples/frame.js'
import { nQuads, nTriples } from '../../formats/triples/n-triples.js'
import { cacheControl, setCacheControl } from '../../http/caching/policy.js'
import { EVERYTHING, tagOf } from '../../http/caching/tags.js'
import { toRenderRequest } from '../../http/http-context.js'
import type { WritableFormat } from '../../http/negotiation.js'
import { sendFailure } from '../../http/problems.js'
import { represent } from '../../http/representation.js'
import { send } from '../../http/respond.js'
import type { Model } from '../../model/model.js'
import { makeNode } from '../../model/tree.js'
import { collect } from '../../rdf/streams.js'
import { distinctTriples } from '../../rdf/terms.js'
import type { HandlerContext } from './handler-context.js'
import { unchangedQuads } from './lazy-dataset.js'
import { streamLines } from './line-stream.js'
import { findVersion } from './target-version.js'

/**
 * Sends a handler's quads, without what the agent may not read. It never rejects, since handlers
 * often do not await it.
 */
export function sendQuads(http: HandlerContext, given: Iterable<Quad>): Promise<void> {
  return withProblemResponse(http, async () => {
    const { req, res, context, address, settings } = http
    const { model } = context
    const own = http.match?.target.resource
    const { mediaType, write, headers = {} } = chooseWriter(http)
    const all = unchangedQuads(given) ?? distinctTriples(given)
    const root = findRoot(all, [address.iri, own?.iri ?? address.iri])
    const quads = hidesAnything(model) ? await redact(context, all, own) : all
    const node = root
      ? frame(quads, root, model, root.value === own?.iri ? own.effectiveType.shape : undefined)
      : makeNode(undefined, [])

    if (
      own &&
      http.method === 'GET' &&
      own.effectiveType.classes.some(({ maxAge }) => maxAge !== undefined) &&
      !res.hasHeader('Cache-Control')
    ) {
      // It is not known what else the handler has read, so tag the response to be purged by any
      // write.
      res.setHeader('Cache-Tags', `${tagOf(model, own.iri)},${EVERYTHING}`)
      setCacheControl(req, res, cacheControl(http, [own.effectiveType]))
    }
    // A later route of the app has not passed our guards, which would have said this.
    if (context.agent && !res.hasHeader('Cache-Control'))
      res.setHeader('Cache-Control', 'private, no-cache')
    // With its resource's version in it, the ETag works in the If-Match of a write.
    // A loader that fails here does not fail the GET, whose handler did without it.
    const target = http.method === 'GET' && !res.hasHeader('ETag') ? http.match?.target : undefined
    const version = target && (await findVersion(http, target).catch(() => undefined))
    const body = await write(
      { node, model },
      toRenderRequest(http, settings.formats.triples, context.agent),
    )
    res.set(headers)
    send(http, represent(mediaType, body, version))
  })
}

const hidesAnything = ({ hasAccessRules, hidesFields }: Model): boolean =>
  hasAccessRules || hidesFields

/**
 * Sends a handler's stream. Line formats are streamed. Other formats, and any API that hides data,
 * need all the quads first.
 */
export function sendQuadStream(http: HandlerContext, quads: Stream): Promise<void> {
  return withProblemResponse(http, async () => {
    // Listen for errors at once, since an unheard one would end the process.
    quads.on('error', () => undefined)
    const writer = chooseWriter(http)
    if ((writer === nTriples || writer === nQuads) && !hidesAnything(http.mounted.model))
      await streamLines(http, quads, writer.mediaType)
    else await sendQuads(http, await collect(quads))
  })
}

/** Runs some work, and answers with a problem response if it fails. */
export async function withProblemResponse(
  http: HandlerContext,
  work: () => unknown,
): Promise<void> {
  try {
    await work()
  } catch (error) {
    await sendFailure(http, error)
  }
}

/** Chooses the format. A Content-Type that the handler has set overrides Accept. */
function chooseWriter({ req, res, settings, address }: HandlerContext): WritableFormat {
  const own = res.get('Content-Type')
  return settings.formats.triples.choose(
    own ?? req.headers.accept,
    own ? undefined : address.format,
  )
}
