import { once } from 'node:events'
import { request } from 'node:http'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { gunzipSync } from 'node:zlib'
import express from 'express'
import hydraBox, { Api, openEmbeddedStore } from '../../src/index.js'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { afterTest, folder } from './cleanup.js'
import { startNginx } from './nginx.js'
import { changes, PREFIXES } from './rdf.js'
import { freePort } from './services.js'

const linked = (globalThis.linked = [])

/** Turtle that links a function of the test. */
export const code = (fn) =>
  `code:implementedBy "globalThis.linked[${linked.push(fn) - 1}]"^^code:EcmaScript`

export const operation = (method, fn, more = '') =>
  `hydra:supportedOperation [ hydra:method "${method}" ; ${code(fn)} ; ${more} ]`

export const says = (text) => (_req, res) => res.type('text').send(text)

export function describeApi(turtle, options?) {
  return Api.fromFile(join(folder({ 'api.ttl': PREFIXES + turtle }), 'api.ttl'), options)
}

export async function embedded(baseIri?) {
  const store = await openEmbeddedStore({ path: folder(), baseIri })
  afterTest(() => store.close())
  return store
}

export async function listen(app) {
  const server = app.listen(0, '127.0.0.1')
  await once(server, 'listening')
  afterTest(() => {
    server.closeAllConnections()
    return once(server.close(), 'close')
  })
  return `http://127.0.0.1:${server.address().port}`
}

/** An Express app with the middleware, on a seeded store. Unknown IRIs get a 404 from the app. */
export async function serve(
  description,
  { seed = '', open = embedded, mount = '', app = express(), ...options }: any = {},
) {
  let origin = await listen(app)
  if (open.isBehindNginx && !mount && !options.baseIri) {
    const port = await freePort()
    await startNginx(port, new URL(origin).port)
    ;[origin, mount] = [`http://127.0.0.1:${port}`, '/api']
  }
  const base = `${origin}${mount}/`
  const store = options.store ?? (await open(base))
  if (seed) await toResourceStore(store).commit(changes(seed, options.baseIri ?? base))
  const logged = []
  const log = (details, message) =>
    logged.push(`${message} ${details.err ? inspect(details.err) : ''}`)
  const api = typeof description === 'string' ? describeApi(description) : description
  app.use(mount || '/', hydraBox(api, { store, logger: { warn: log, error: log }, ...options }))
  app.use((_req, res) => res.status(404).type('text').send('next'))
  return {
    ...client(base, open.isBehindNginx && { 'accept-encoding': 'gzip' }),
    base,
    store,
    logged,
    api,
  }
}

/** Sends exactly the path and headers given, which fetch would not. Objects go as JSON. */
export function client(base, defaults = {}) {
  const { hostname, port, pathname } = new URL(base)
  async function send(method, target, body?, headers = {}) {
    const json = body !== undefined && typeof body !== 'string' && !Buffer.isBuffer(body)
    const payload = json ? JSON.stringify(body) : body
    const type = method === 'PATCH' ? 'application/merge-patch+json' : 'application/ld+json'
    const req = request({
      method,
      host: hostname === 'localhost' ? '127.0.0.1' : hostname,
      port,
      path: pathname + (target.startsWith(base) ? target.slice(base.length) : target.slice(1)),
      headers: {
        ...(body !== undefined && {
          'content-type': type,
          'content-length': Buffer.byteLength(payload),
        }),
        ...defaults,
        ...headers,
      },
    })
    const [res] = await once(req.end(payload), 'response')
    const bytes = Buffer.concat(await res.toArray())
    const isZipped = res.headers['content-encoding'] === 'gzip' && bytes.length > 0
    const text = (isZipped ? gunzipSync(bytes) : bytes).toString()
    const parsed = text && /json/.test(res.headers['content-type']) ? JSON.parse(text) : undefined
    return { status: res.statusCode, headers: res.headers, text, body: parsed }
  }
  return {
    send,
    get: (target, headers?) => send('GET', target, undefined, headers),
    post: (target, body?, headers?) => send('POST', target, body, headers),
    put: (target, body?, headers?) => send('PUT', target, body, headers),
    patch: (target, body?, headers?) => send('PATCH', target, body, headers),
    delete: (target, headers?) => send('DELETE', target, undefined, headers),
  }
}

export const TURTLE = { 'content-type': 'text/turtle' }
