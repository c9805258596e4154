// Streams a handler's quads as N-Triples.

import { Readable, Transform } from 'node:stream'
import type { Quad, Stream } from '@rdfjs/types'
import { toLine } from '../../formats/triples/n-triples.js'
import { appendHeader } from '../../http/headers.js'
import type { HttpContext } from '../../http/http-context.js'
import { quad } from '../../rdf/terms.js'

/** Streams quads as triples, one a line, through @rdfjs/express-handler with our own serializer. */
export async function streamLines(
  { req, res }: HttpContext,
  quads: Stream,
  mediaType: string,
): Promise<void> {
  const source = new Readable({ objectMode: true }).wrap(quads as Readable)
  const lines = source.pipe(
    new Transform({
      writableObjectMode: true,
      transform: ({ subject, predicate, object }: Quad, _encoding, done) =>
        done(null, toLine(quad(subject, predicate, object))),
    }),
  )
  const over = new Promise((resolve, reject) => {
    source.on('error', reject)
    res.on('close', resolve)
  }).finally(() => (quads as Partial<Readable>).destroy?.())

  const sent = import('@rdfjs/express-handler').then(({ default: rdfHandler }) => {
    if (res.headersSent) return undefined
    const serializers = Object.assign(new Map([[mediaType, lines]]), { import: () => lines })
    rdfHandler({ formats: { parsers: new Map(), serializers } })(req, res, () => undefined)
    appendHeader(res.setHeader('Content-Type', mediaType), 'Vary', 'Accept')
    return res.quadStream(quads)
  })
  await Promise.race([sent, over])
}
