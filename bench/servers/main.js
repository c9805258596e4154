// One server under test: main.js <kind> <data folder or endpoint>
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import express from 'express'
import { BASE, bookJson } from '../data.js'

const [kind, data] = process.argv.slice(2)
const here = (name) => join(import.meta.dirname, name)
const app = express()

async function boxturtle(description, options) {
  const {
    default: hydraBox,
    Api,
    openEmbeddedStore,
    openSparqlStore,
  } = await import('../../dist/index.js')
  const store = await (data.startsWith('http')
    ? openSparqlStore(data)
    : openEmbeddedStore({ path: data }))
  const api = Api.fromFile(here(description))
  await api.init()
  app.use(hydraBox(api, { store, baseIri: BASE, ...options }))
}

async function hydraBox() {
  const { default: peer } = await import('hydra-box')
  const { default: rdf } = await import('rdf-ext')
  const { default: Validator } = await import('shacl-engine/Validator.js')
  const { Parser } = await import('n3')
  const { openQuadstore } = await import('../quadstore.js')
  const shapes = new Parser({ baseIRI: BASE, factory: rdf }).parse(
    readFileSync(here('../api/books.ttl'), 'utf8'),
  )
  Object.assign(app.locals, {
    rdf,
    validator: new Validator(rdf.dataset(shapes), { factory: rdf }),
  })
  const api = peer.Api.fromFile(here('handlers.ttl'), { path: '/api', codePath: here('.') })
  app.use(peer.middleware(api, { store: await openQuadstore(data) }))
}

const fixed = JSON.stringify(bookJson(0))
await {
  express: () => app.get('/books/:id', (_req, res) => res.type('application/ld+json').send(fixed)),
  'hydra-box': hydraBox,
  boxturtle: () => boxturtle('../api/books.ttl'),
  uncached: () => boxturtle('../api/books.ttl', { cacheBytes: 0 }),
  handler: () => boxturtle('handlers.ttl'),
  heavy: () => boxturtle('heavy/api/api.ttl'),
}[kind]()

const server = app.listen(0, '127.0.0.1', () => process.send({ port: server.address().port }))
// The longest time between two ticks is how long another request would have had to wait.
let [ticked, stall] = [performance.now(), 0]
const tick = () => {
  stall = Math.max(stall, performance.now() - ticked)
  ticked = performance.now()
}
if (kind === 'heavy') setInterval(tick, 1)
process.on('message', () => {
  tick()
  process.send({ rss: process.memoryUsage.rss(), stall })
  stall = 0
})
process.on('disconnect', () => process.exit())
