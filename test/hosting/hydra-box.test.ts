import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import express from 'express'
import express4 from 'express4'
import { Store } from 'n3'
import rdf from 'rdf-ext'
import hydraBox, { Api, StoreResourceLoader } from '../../src/index.js'
import { folder } from '../support/cleanup.js'
import { ex, PREFIXES, quads } from '../support/rdf.js'
import { client, describeApi, listen, operation, says, serve, TURTLE } from '../support/server.js'

const seed = '</t> a ex:T ; ex:p 1 ; ex:secret 2 .'
const TEMPLATE = `[] a hydra:IriTemplate ; hydra:template "/t{?tag}" ;
  hydra:mapping [ hydra:variable "tag" ; hydra:property ex:tag ] .`
const input = async (req) => req.dataset && [...(await req.dataset())].map((q) => q.object.value)
const showInput = async (req, res) => res.json((await input(req)) ?? 'none')
const deny = (_req, res) => res.sendStatus(401)

for (const [version, createApp] of [
  [5, express],
  [4, express4],
] as const) {
  const start = (fn, options = {}, more = '', expects = '') =>
    serve(
      `ex:T ${operation('GET', fn)} ; ${operation('DELETE', fn)} ; ${operation('POST', fn, expects)} . ${more}`,
      { seed, app: createApp(), ...options },
    )

  describe(`template variables, in Express ${version}`, () => {
    it('are the input of any request with no body', async () => {
      const { send, post } = await start(showInput, {}, TEMPLATE)
      for (const method of ['GET', 'DELETE', 'POST'])
        assert.deepEqual((await send(method, '/t?tag=old')).body, ['old'])
      assert.deepEqual((await post('/t?tag=old', '<> <urn:p> "new" .', TURTLE)).body, ['new'])
    })

    it('are there for the loader and the middleware', async () => {
      const seen = []
      const look = async (req, _res, next) => (seen.push(await input(req)), next())
      const store = new Store()
      const loader = new (class extends StoreResourceLoader {
        async load(term, req) {
          seen.push(await input(req))
          return super.load(term)
        }
      })({ store })
      const middleware = { operations: look, resource: look }
      await (await start(showInput, { store, loader, middleware }, TEMPLATE)).get('/t?tag=a')
      assert.deepEqual(seen, [['a'], ['a'], ['a']])
    })

    it('stay as middleware has changed them', async () => {
      const operations = async (req, _res, next) => {
        ;(await req.dataset()).add(quads('[] ex:tag "b" .')[0])
        next()
      }
      const { get } = await start(showInput, { middleware: { operations } }, TEMPLATE)
      assert.deepEqual((await get('/t?tag=a')).body, ['a', 'b'])
    })

    it('leave a DELETE with no template without input', async () => {
      const server = await start(showInput)
      assert.equal((await server.delete('/t')).body, 'none')
      assert.deepEqual((await server.post('/t')).body, [])
    })
  })

  describe(`a list of middleware, in Express ${version}`, () => {
    const pass = (signal?) => (_req, _res, next) => next(signal)
    const rescue = (_error, _req, res, _next) => res.sendStatus(418)
    const resume = (_error, _req, _res, next) => next()
    const broken = () => Promise.reject(new Error('broken'))
    for (const [title, middleware, expected] of [
      ["goes on after next('route')", { resource: [pass('route'), deny] }, '401 Unauthorized'],
      ["leaves for the app after next('router')", { resource: [pass('router'), deny] }, '404 next'],
      ['skips an error handler', { resource: [pass(), rescue] }, '200 ok'],
      ['may be nested', { resource: [[pass(), [pass()]], deny] }, '401 Unauthorized'],
      ['runs an error handler', { resource: [broken, deny, rescue] }, "418 I'm a Teapot"],
      ['goes on after one', { operations: [broken, deny, resume] }, '200 ok'],
    ] as const) {
      it(title, async () => {
        const { status, text } = await (await start(says('ok'), { middleware })).get('/t')
        assert.equal(`${status} ${text}`, expected)
      })
    }

    it('guards a path, as does the app, however that is spelled', async () => {
      const resource = (req, res, next) =>
        req.hydra.term.value.endsWith('/a@b') ? deny(req, res) : next()
      const seed = '</t> a ex:T . </a@b> a ex:T . </my-admin/x> a ex:T . </%7Eann> a ex:T .'
      for (const middleware of [{ resource }, undefined]) {
        const app = createApp().use('/v1/my-admin', deny)
        const { get, base } = await start(says('ok'), { app, seed, middleware, mount: '/v1' })
        const statuses = []
        for (const path of ['/my-%61dmin/x', '/my%2Dadmin/x', '/%74?a=%61', '/%7Eann', '/a%40b']) {
          const { status, headers } = await get(path)
          statuses.push(status === 308 ? (await get(headers.location)).status : status)
        }
        assert.deepEqual(statuses, [401, 401, 200, 200, middleware ? 401 : 200])
        const { origin } = new URL(base)
        for (const path of ['/v1//my-admin/x', '/v1///my-admin/x', '/v1//my-%61dmin/x']) {
          const { status, headers } = await client(`${origin}/`).get(path)
          const final = status === 308 ? (await get(headers.location)).status : status
          assert.ok([401, 404].includes(final), `${path} gives ${final}`)
        }
      }
    })

    it('is not gone around by an escaped letter where the API is in an inner app', async () => {
      const inner = createApp()
      const origin = await listen(createApp().use('/t', deny).use(createApp.Router().use(inner)))
      const store = new Store(quads('</t> { </t> a ex:T }', `${origin}/`))
      inner.use(hydraBox(describeApi(`ex:T ${operation('DELETE', says('gone'))} .`), store))
      const { status, headers } = await client(`${origin}/`).delete('/%74')
      assert.deepEqual([status, headers.location], [308, `${origin}/t`])
    })

    it('may replace the resource, and req.quadStream, which req.dataset() then goes through', async () => {
      const resource = (req, _res, next) => {
        const read = req.quadStream
        req.quadStream = () => read().filter((q) => q.object.value !== 'admin')
        req.hydra.resource = { ...req.hydra.resource, dataset: async () => rdf.dataset() }
        next()
      }
      const show = async (req, res) =>
        res.json([await input(req), (await req.hydra.resource.clownface()).out().values])
      const { post } = await start(show, { middleware: { resource } })
      assert.deepEqual((await post('/t', '<> <urn:role> "admin", "guest" .', TURTLE)).body, [
        ['guest'],
        [],
      ])
    })

    it('hands its AsyncLocalStorage on to the handler', async () => {
      const storage = new AsyncLocalStorage()
      const resource = (_req, _res, next) => storage.run('tenant', next)
      const show = (_req, res) => res.json(storage.getStore())
      assert.equal(
        (await (await start(show, { middleware: { resource } })).get('/t')).body,
        'tenant',
      )
    })

    it('may replace res.quadStream, which res.dataset() then goes through', async () => {
      const resource = (_req, res, next) => {
        const send = res.quadStream
        res.quadStream = (stream) => send(stream.filter((q) => q.predicate.value !== ex('secret')))
        next()
      }
      const send = (req, res) => res.dataset(req.hydra.resource.dataset)
      const { get } = await start(send, { middleware: { resource } })
      const { text } = await get('/t', { accept: 'application/n-triples' })
      assert.deepEqual([text.includes(ex('p')), text.includes(ex('secret'))], [true, false])
    })
  })

  describe(`a handler with hydra:expects, in Express ${version}`, () => {
    const IN = `ex:In a hydra:Class ; hydra:supportedProperty [ hydra:property ex:a ; hydra:required true ],
      [ hydra:property ex:link ] . ex:a rdfs:range xsd:decimal . ex:link rdfs:range ex:T .`
    const expecting = (fn, options?) => start(fn, options, IN, 'hydra:expects ex:In')
    const raw = async (req, res) => res.json(Buffer.concat(await req.toArray()).toString())

    it('gets a body that is not RDF, and gives 415 if it wanted RDF', async () => {
      const csv = { 'content-type': 'text/csv' }
      assert.equal((await (await expecting(raw)).post('/t', 'a,b', csv)).body, 'a,b')
      const { post } = await expecting(async (req, res) => res.json((await req.dataset()).size))
      assert.equal((await post('/t', 'a,b', csv)).body.code, 'unsupported-media-type')
    })

    it('can still read the body that was validated', async () => {
      const text = `<> <${ex('a')}> 5 . #${'x'.repeat(300_000)}`
      assert.equal((await (await expecting(raw)).post('/t', text, TURTLE)).body, text)
      const parse = createApp.json()
      const { post } = await expecting((req, res) => parse(req, res, () => res.json(req.body)))
      const json = { 'content-type': 'application/json' }
      assert.deepEqual((await post('/t', { a: 1 }, json)).body, { a: 1 })
      assert.equal((await post('/t', {}, json)).status, 422)
    })

    it('gets named graphs, which are validated too', async () => {
      const graphs = async (req, res) =>
        res.json([...(await req.dataset())].map((q) => q.graph.value))
      const { post } = await expecting(graphs)
      const send = (value) =>
        post('/t', `<urn:g> { <> <${ex('a')}> ${value} }`, { 'content-type': 'application/trig' })
      assert.deepEqual((await send('1.5')).body, ['urn:g'])
      assert.equal((await send('"x"')).status, 422)
    })

    it('has its links judged by the loader', async () => {
      const app = createApp()
      const base = `${await listen(app)}/`
      const store = new Store(quads('</t> { </t> a ex:T } </u> { </u> a ex:T }', base))
      const size = async (req, res) => res.json((await req.hydra.resource.dataset()).size)
      const api = describeApi(`ex:T ${operation('POST', size, 'hydra:expects ex:In')} . ${IN}`)
      app.use(hydraBox(api, { loader: new StoreResourceLoader({ store }) }))
      const link = (to) =>
        client(base).post('/t', `${PREFIXES} <> ex:a 1 ; ex:link <${to}> .`, TURTLE)
      const answers = [await link('/t'), await link('/u'), await link('/other')]
      assert.deepEqual(
        answers.map(({ body }) => body.status ?? body),
        [1, 1, 422],
      )
    })

    it('gets any body with validate: false, also as a setting of the app', async () => {
      const app = createApp().set('boxturtle', { validate: false })
      for (const options of [{ validate: false }, { app }])
        assert.equal((await (await expecting(says('ok'), options)).post('/t', {})).text, 'ok')
    })
  })

  describe(`errors: 'next', in Express ${version}`, () => {
    const fail = () => Promise.reject(new RangeError('mine'))
    for (const [source, fn, options] of [
      ['handler', fail, {}],
      ['middleware', says('ok'), { middleware: { resource: fail } }],
      ['loader', says('ok'), { loader: { forClassOperation: fail } }],
    ] as const) {
      it(`hands the error of a ${source} to the app`, async () => {
        const app = createApp()
        const { get } = await start(fn, { ...options, app, errors: 'next' })
        app.use((error, _req, res, _next) => res.status(409).send(error.message))
        const { status, text } = await get('/t')
        assert.deepEqual([status, text], [409, 'mine'])
      })
    }
  })

  describe(`middleware that rewrites the address, in Express ${version}`, () => {
    it('may leave a slash on baseUrl and a colon on the scheme', async () => {
      const app = createApp().set('trust proxy', true)
      app.use((req, _res, next) => {
        Object.assign(req.headers, { host: 'app.example', 'x-forwarded-proto': 'https:' })
        req.baseUrl = '/'
        next()
      })
      const store = new Store(quads('</t> { </t> a ex:T }', 'https://app.example/'))
      const { get } = await start((req, res) => res.json(req.hydra.term.value), { app, store })
      assert.equal((await get('/t')).body, 'https://app.example/t')
    })
  })
}

describe("an Api's own init()", () => {
  const described = (text) => rdf.dataset(quads(`ex:T ${operation('GET', says(text))} .`))

  it('is awaited, and again once `initialized` is reset', async () => {
    let calls = 0
    const api = new (class extends Api {
      async init() {
        this.dataset = described(`version ${++calls}`)
        this.initialized = true
      }
    })()
    const { get } = await serve(api, { seed })
    assert.deepEqual([(await get('/t')).text, (await get('/t')).text], ['version 1', 'version 1'])
    api.initialized = false
    assert.equal((await get('/t')).text, 'version 2')
  })

  it('may be that of a plain object, and is tried again after a failure', async () => {
    let isUp = false
    const api = {
      async init() {
        if (!isUp) throw new Error('The database is down.')
        Object.assign(api, { dataset: described('ok') })
      },
    }
    const { get, logged } = await serve(api, { seed })
    assert.equal((await get('/t')).status, 500)
    assert.match(logged.join(), /The database is down/)
    isUp = true
    assert.equal((await get('/t')).text, 'ok')
  })

  it('may be followed by more triples', async () => {
    const api = describeApi('ex:T a hydra:Class .')
    await api.init()
    for (const quad of described('late')) api.dataset.add(quad)
    assert.equal((await (await serve(api, { seed })).get('/t')).text, 'late')
  })
})

describe("hydra-box's smaller habits", () => {
  it('run api.tasks in order with the rebases', async () => {
    const api = describeApi('ex:T a hydra:Class .')
    api.tasks.push(() =>
      quads(`<urn:old:T> ${operation('GET', says('task'))} .`).forEach((q) => api.dataset.add(q)),
    )
    api.rebase('urn:old:', ex(''))
    assert.equal((await (await serve(api, { seed })).get('/t')).text, 'task')
  })

  it('serve an operation of the stored documentation, and warn of one with no method', async () => {
    for (const middleware of [undefined, {}]) {
      const server = await serve(
        `ex:Docs ${operation('DELETE', says('reloaded'))} ; hydra:supportedOperation [ hydra:title "Vague" ] .`,
        { seed: '</api> a ex:Docs .', middleware },
      )
      assert.equal((await server.delete('/api')).text, 'reloaded')
      assert.deepEqual(
        [(await server.get('/api')).status, (await server.post('/api')).status],
        [200, 405],
      )
      assert.match(server.logged.join(), /has no HTTP method/)
    }
  })

  it("let a loader's resource have private fields", async () => {
    class Loaded {
      #quads = quads('ex:a ex:p 1 .')
      constructor(readonly term) {}
      get types() {
        return [rdf.namedNode(ex('T'))]
      }
      dataset = () => rdf.dataset(this.#quads)
      quadStream() {
        return rdf.dataset(this.#quads).toStream()
      }
    }
    const loader = {
      forClassOperation: (term) => [new Loaded(term)],
      forPropertyOperation: () => [],
    }
    const send = ({ hydra: { resource } }, res) =>
      resource instanceof Loaded && res.quadStream(resource.quadStream())
    const { get } = await serve(`ex:T ${operation('GET', send)} .`, { loader })
    assert.match((await get('/t', { accept: 'text/turtle' })).text, /example\.org/)
  })
})

describe('api.loaderRegistry', () => {
  it('may have its load() wrapped, for all code', async () => {
    const api = describeApi(`ex:T ${operation('GET', says('ok'))} .`)
    const { loaderRegistry } = api
    const load = loaderRegistry.load.bind(loaderRegistry)
    loaderRegistry.load = async (...given) => [deny, await load(...given)]
    assert.equal((await (await serve(api, { seed })).get('/t')).status, 401)
  })

  it("loads the code of the app's own terms, which is not run at boot", async () => {
    const codePath = folder({
      'h.mjs': 'export const hook = (n) => { throw new Error(`hook ${n}`) }',
    })
    const run = async (req, res) => {
      const { api, operation: pointer } = req.hydra
      const node = pointer.node(rdf.namedNode(ex('code')))
      const hook = await api.loaderRegistry.load(node, { basePath: api.codePath })
      assert.throws(() => hook(1), /hook 1/)
      res.send('ran')
    }
    const api = describeApi(
      `ex:T ${operation('GET', run)} ; ex:before [ code:implementedBy ex:code ; code:arguments ( "x" ) ] .
      ex:code a code:EcmaScript ; code:link <file:h.mjs#hook> .`,
      { codePath },
    )
    assert.equal((await (await serve(api, { seed })).get('/t')).text, 'ran')
  })

  it('takes a loader for another kind of code', async () => {
    const api = describeApi(
      'ex:T hydra:supportedOperation [ hydra:method "GET" ; code:implementedBy [ a ex:Text ; ex:says "hi" ] ] .',
    )
    api.loaderRegistry.registerNodeLoader(ex('Text'), (node) =>
      says(node.out(rdf.namedNode(ex('says'))).value),
    )
    assert.equal((await (await serve(api, { seed })).get('/t')).text, 'hi')
  })
})
