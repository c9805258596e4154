import assert from 'node:assert/strict'
import express from 'express'
import express4 from 'express4'
import { Store } from 'n3'
import hydraBox, { Api } from '../../src/index.js'
import { graphql } from '../support/events.js'
import { code, describeApi, embedded, operation, says, serve } from '../support/server.js'
import { one, SHOP, shop, violations } from '../support/shop.js'

const JSON_TYPE = { 'content-type': 'application/json' }
const FORM = { 'content-type': 'application/x-www-form-urlencoded' }
const origin = 'https://page.example'

for (const [version, createApp] of [
  [5, express],
  [4, express4],
] as const) {
  for (const middleware of [undefined, { resource: (_req, _res, next) => next() }]) {
    describe(`the guards${middleware ? ' beside middleware' : ''}, in Express ${version}`, () => {
      const guarded = () =>
        shop(undefined, {
          app: createApp(),
          middleware,
          jwt: { secret: 'x'.repeat(32) },
          cors: [origin],
          limits: { requestsPerMinute: 3 },
        })
      const preflight = (method) => ({ origin, 'access-control-request-method': method })

      it('leave a request for the app untouched', async () => {
        const { send, get } = await guarded()
        for (const [method, headers] of [
          ['POST', { origin, authorization: 'Bearer whk_1' }],
          ['GET', { origin, cookie: 'boxturtle_token=stale' }],
          ['OPTIONS', preflight('POST')],
          ['GET', {}],
        ] as const) {
          const { text, headers: sent } = await send(method, '/hooks/pay', undefined, headers)
          const ours = Object.keys(sent).filter((name) => /^(access|vary|cache|x-[cr])/.test(name))
          assert.deepEqual([text, ours], ['next', []])
        }
        assert.equal((await get('/books')).status, 200)
      })

      it('judge every request of ours, cached or not', async () => {
        const { send, get } = await guarded()
        assert.equal((await get('/books/a')).headers['x-content-type-options'], 'nosniff')
        const { status, headers } = await get('/books/a', { origin, authorization: 'Bearer x' })
        assert.deepEqual([status, headers['access-control-allow-origin']], [401, origin])
        assert.equal((await send('OPTIONS', '/books/new', undefined, preflight('PUT'))).status, 204)
        await get('/api')
        await get('/api/openapi.json')
        assert.equal((await get('/books/a')).status, 429)
      })
    })
  }

  describe(`an earlier body parser, in Express ${version}`, () => {
    const THINGS = `ex:Thing box:collection </things> ; ${one('ex:name', 'string')} ; ${one('ex:serial', 'decimal')} ;
      ${one('ex:lat', 'double')} ; sh:property [ sh:path ex:tag ; sh:datatype xsd:string ],
      [ sh:path ex:step ; sh:datatype xsd:integer ; box:ordered true ],
      [ sh:path ex:place ; sh:maxCount 1 ; sh:node [ ${one('ex:city', 'string')} ] ] .`
    const behind = (...parsers) => serve(THINGS, { app: createApp().use([...parsers, pass]) })
    const pass = (_req, _res, next) => next()
    const allJson = createApp.json({ type: ['application/json', 'application/*+json'] })
    const stored = async ({ post }, body, headers) => {
      const response = await post('/things', body, { ...headers, accept: 'application/json' })
      return [response.status, { ...response.body, id: undefined }]
    }

    it('does not change what a body means', async () => {
      const plain = await behind()
      const parsed = [
        await behind(allJson, createApp.urlencoded({ extended: true })),
        await behind(allJson, createApp.urlencoded({ extended: false })),
        await behind(createApp.text({ type: '*/*' })),
        await behind(createApp.raw({ type: '*/*' })),
      ]
      for (const [body, headers] of [
        ['place.city=Ur&name=&tag=a%26b&tag=c%2B+d%0A', FORM],
        ['tag[1]=b&tag[0]=a&name=%25C3%25A9', FORM],
        ['step[0]=10&step[1]=20&step[2]=30&step[]=40', FORM],
        ['place[city]=%C3%A9&tag[]=100%25&serial=1.5', FORM],
        ['{"name": "a", "lat": 0.30000000000000004, "serial": 9007199254740991}', JSON_TYPE],
        ['{"name":"\ufffd"}', JSON_TYPE],
        ['{"name": "a", "_links": {}}', { 'content-type': 'application/hal+json' }],
        [
          '{"data": {"type": "things", "attributes": {"name": "a"}}}',
          { 'content-type': 'application/vnd.api+json' },
        ],
      ]) {
        const expected = await stored(plain, body, headers)
        assert.equal(expected[0], 201)
        for (const server of parsed) assert.deepEqual(await stored(server, body, headers), expected)
      }
    })

    it('is named where it may have lost digits or bytes', async () => {
      const { post } = await behind(allJson)
      const numbers = ['9007199254740993', '0.1234567890123456789', '1234567890123456.7', '1e999']
      for (const body of [
        ...numbers.map((number) => `{"serial": ${number}}`),
        Buffer.from('{"name":"caf\xe9"}', 'latin1'),
      ]) {
        const { status, body: problem } = await post('/things', body, JSON_TYPE)
        assert.equal(status, 400)
        assert.match(problem.detail, /a body parser of the app/)
      }
      const query = 'mutation ($n: Float) { createThing(input: { serial: $n }) { id } }'
      assert.match((await graphql({ post }, query, { n: 2 ** 60 })).detail, /lost digits/)
    })

    it('does not make a body of what was none, or was broken', async () => {
      const { post, send } = await behind(
        createApp.json({ strict: false }),
        createApp.urlencoded({ extended: false }),
      )
      const { body } = await post('/things', { name: 'kept' }, JSON_TYPE)
      const answers = [
        await send('PUT', body['@id'], undefined, { ...JSON_TYPE, 'transfer-encoding': 'chunked' }),
        await post('/things', JSON.stringify('{"name":"twice"}'), JSON_TYPE),
        await send('PUT', body['@id'], '\ufeff', JSON_TYPE),
        await post('/things', 'name=caf%E9', FORM),
        await post('/things', 'name=50%+caf%E9%21', FORM),
      ]
      assert.deepEqual(
        answers.map(({ status }) => status),
        [400, 400, 400, 400, 400],
      )
    })

    it('does not store a control character for the euro sign of a Latin-1 body', async () => {
      const latin1 = { 'content-type': `${FORM['content-type']}; charset=iso-8859-1` }
      assert.equal((await stored(await behind(), 'name=%805', latin1))[1].name, '€5')
      const { post } = await behind(createApp.urlencoded({ extended: false }))
      assert.ok([400, 415].includes((await post('/things', 'name=%805', latin1)).status))
      const turtle = Buffer.from('<> <http://example.org/name> "\x805" .', 'latin1')
      const headers = { 'content-type': 'text/turtle; charset=iso-8859-1' }
      const asText = await behind(createApp.text({ type: '*/*' }))
      assert.equal((await asText.post('/things', turtle, headers)).status, 400)
    })

    it('loses nothing if it keeps req.rawBody', async () => {
      const verify = (req, _res, bytes) => (req.rawBody = bytes)
      const { post } = await behind(createApp.json({ verify }))
      const { body } = await post('/things', '{"serial": 9007199254740993}', JSON_TYPE)
      assert.match(body.serial, /^9007199254740993/)
    })
  })
}

describe('/graphql', () => {
  it("is the app's where the API has nothing to query", async () => {
    const { get } = await serve(`ex:T ${operation('GET', says('t'))} .`, {
      jwt: { secret: 'x'.repeat(32) },
    })
    assert.equal((await get('/graphql', { authorization: 'Bearer theirs' })).text, 'next')
  })
})

describe('middleware.system()', () => {
  it("reads and writes outside a request, with the server's rights", async () => {
    const api = describeApi(`${SHOP} schema:Book box:allowWrite [ box:role "editor" ] .`)
    const middleware = hydraBox(api, { store: await embedded(), baseIri: 'https://shop.example/' })
    const system = await middleware.system()
    const book = await system.create('/books', { title: 'Mathilda' })
    assert.equal((await system.read(book['@id'])).title, 'Mathilda')
    await assert.rejects(system.patch(book['@id'], { title: null }), { code: 'validation-failed' })
    for (const price of [NaN, Infinity, new Date('never')])
      await assert.rejects(system.patch(book['@id'], { price }), { code: 'validation-failed' })
    assert.equal(
      (await system.patch(book['@id'], { pages: 2n ** 60n })).pages,
      '1152921504606846976',
    )
    await assert.rejects(system.list('/books', { title: undefined }), /"title" is undefined/)
    assert.equal((await system.list('/books', new URLSearchParams('title=x') as never)).total, 0)
    await system.delete(book['@id'])
    assert.equal((await system.list('/books')).total, 0)
  })

  it('needs a base', () => assert.rejects(hydraBox(new Api(), new Store()).system(), /"baseIri"/))
})

describe("a hook's error", () => {
  const refusing = (fields) => {
    const refuse = () => Promise.reject(Object.assign(new Error('Not today.'), fields))
    return shop(undefined, {
      more: `schema:Book box:hook [ box:on box:BeforeWrite ; ${code(refuse)} ] .`,
    })
  }

  it('may have a code and violations, on every surface', async () => {
    const server = await refusing({
      status: 409,
      code: 'sold-out',
      violations: [{ propertyPath: 'title', message: 'Taken.', secret: 1 }],
    })
    const response = await server.post('/books', { title: 'a' })
    const { status, code: sent, detail } = response.body
    assert.deepEqual([status, sent, detail], [409, 'sold-out', 'Not today.'])
    assert.deepEqual(response.body.violations, [{ propertyPath: 'title', message: 'Taken.' }])
    const { errors } = await graphql(
      server,
      'mutation { createBook(input: { title: "a" }) { book { id } } }',
    )
    assert.deepEqual(violations({ body: errors[0].extensions }), { title: 'Taken.' })
    assert.match(
      (await server.post('/books', { title: 'a' }, { accept: 'text/turtle' })).text,
      /Taken/,
    )
  })

  it('keeps its code to itself without a status, and is found in the log by its request id', async () => {
    const { post, logged } = await refusing({ code: 'ECONNREFUSED' })
    const { body, headers } = await post('/books', { title: 'a' }, { 'x-request-id': 'abc-1' })
    assert.deepEqual(
      [body.code, body.requestId, headers['x-request-id']],
      ['internal-error', 'abc-1', 'abc-1'],
    )
    assert.match(logged.join(), /ECONNREFUSED/)
    const odd = await post('/books', { title: 'a' }, { 'x-request-id': '<b>' })
    assert.match(odd.body.requestId, /^[\da-f-]{36}$/)
  })
})

describe("a request's id", () => {
  it("is the one that the app's logger gave it, also a number", async () => {
    const app = express().use((req, _res, next) => (Object.assign(req, { id: 7 }), next()))
    const { get } = await serve('ex:Thing box:collection </things> .', { app })
    assert.equal((await get('/things?page=0')).body.requestId, '7')
  })
})

describe('routing', () => {
  const BIG = `</big> a ex:T ; ex:p ${Array.from({ length: 3000 }, (_, n) => n).join()} .`
  const size = (req, res) => res.json(req.query.size ? req.hydra.resource.dataset.size : 'unread')
  const API = `ex:T ${operation('GET', size)} . ex:U box:collection </us> ; sh:property [ sh:path ex:t ; sh:class ex:T ] .`

  it('reads only the types for OPTIONS and for a link', async () => {
    const store = new Store()
    const { send, post } = await serve(API, { store, seed: BIG })
    const match = store.match.bind(store)
    let most = 0
    store.match = (...pattern) => (
      (most = Math.max(most, match(...pattern).size)),
      match(...pattern)
    )
    assert.equal((await send('OPTIONS', '/big')).headers.allow, 'GET, HEAD, OPTIONS')
    assert.equal((await post('/us', { t: ['/big'] })).status, 201)
    assert.ok(most < 10, `${most} triples were read`)
  })

  it("decodes a large resource of the embedded store only at a handler's first use", async () => {
    const { get, store } = await serve(API, {
      seed: BIG,
      baseIri: 'http://big.example/',
      open: () => embedded('http://big.example/'),
    })
    const read = store.read.bind(store)
    let uses = 0
    store.read = async (iris) => {
      const watch = { get: (one, key) => ((uses += Number(key === 'quads')), one[key]) }
      return new Map(Array.from(await read(iris), ([iri, one]) => [iri, new Proxy(one, watch)]))
    }
    assert.deepEqual([(await get('/big')).body, uses], ['unread', 0])
    assert.deepEqual([(await get('/big?size=1')).body, uses], [3001, 1])
  })
})
