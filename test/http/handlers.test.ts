import assert from 'node:assert/strict'
import { Readable } from 'node:stream'
import express from 'express'
import express4 from 'express4'
import { Store } from 'n3'
import rdf from 'rdf-ext'
import { middleware, StoreResourceLoader } from '../../src/index.js'
import { collect } from '../../src/rdf/streams.js'
import { ex, hydra, quads } from '../support/rdf.js'
import { client, describeApi, listen, operation, says, serve, TURTLE } from '../support/server.js'

const seed = '</a> a ex:T ; ex:p 1 ; ex:link </a/link> .'

for (const [version, createApp] of [
  [5, express],
  [4, express4],
] as const) {
  describe(`a handler, in Express ${version}`, () => {
    const handle = (fn, options = {}) =>
      serve(`ex:T ${operation('GET', fn, 'hydra:title "Mine"')} ; ${operation('POST', fn)} .`, {
        seed,
        app: createApp(),
        ...options,
      })

    it('finds the API, the store, the operation and the resource on req.hydra', async () => {
      const { get, base, store } = await handle(async (req, res) => {
        const { api, term, operation: pointer, resource } = req.hydra
        res.setLink(ex('x'), 'help', { title: 'a "b"' })
        res.json([
          api.term.value,
          req.hydra.store === store,
          term.value,
          req.absoluteUrl(),
          pointer.out(rdf.namedNode(hydra('title'))).value,
          resource.types.has(rdf.namedNode(ex('T'))),
          (await resource.clownface()).out(rdf.namedNode(ex('p'))).value,
          (await collect(resource.quadStream())).length,
          typeof req.dataset,
        ])
      })
      const { body, headers } = await get('/a?x=1')
      assert.deepEqual(body, [
        `${base}api`,
        true,
        `${base}a`,
        `${base}a?x=1`,
        'Mine',
        true,
        '1',
        3,
        'undefined',
      ])
      assert.match(
        headers.link,
        /apiDocumentation", <http:\/\/example.org\/x>; rel="help"; title="a \\"b\\""$/,
      )
    })

    it('has its own copy of resource.dataset, as a dataset and as a function', async () => {
      const { get } = await handle(async (req, res) => {
        const { dataset } = req.hydra.resource
        dataset.add(quads('<x> ex:p 2 .')[0])
        res.json([dataset.size, [...dataset].length, (await dataset()).size, (await dataset).size])
      })
      for (let n = 0; n < 2; n++) assert.deepEqual((await get('/a')).body, [4, 4, 4, 4])
    })

    it('gets relative IRIs as they were sent, unless baseIriFromRequest is set', async () => {
      const objects = async (req, res) =>
        res.json([...(await req.dataset())].map((q) => q.object.value))
      const references = ['', '#f', '/x', '../y']
      const turtle = `<> <${ex('p')}> ${references.map((iri) => `<${iri}>`).join(', ')} .`
      const json = { '@id': '', [ex('p')]: references.map((iri) => ({ '@id': iri })) }
      const plain = await handle(objects)
      assert.deepEqual((await plain.post('/a', turtle, TURTLE)).body, references)
      assert.deepEqual((await plain.post('/a', json)).body, references)
      const { post, base } = await handle(objects, { baseIriFromRequest: true })
      const resolved = [`${base}a`, `${base}a#f`, `${base}x`, `${base}y`]
      assert.deepEqual((await post('/a', turtle, TURTLE)).body, resolved)
      assert.deepEqual((await post('/a', json)).body, resolved)
    })

    it('may read the raw body, or one that the app has parsed', async () => {
      const raw = await handle(async (req, res) =>
        res.json(Buffer.concat(await req.toArray()).length),
      )
      assert.equal((await raw.post('/a', Buffer.alloc(7), { 'content-type': 'image/png' })).body, 7)
      const app = createApp().use(createApp.json({ type: '*/*' }))
      const parsed = await handle(
        async (req, res) => res.json((await collect(req.quadStream())).length),
        { app },
      )
      assert.equal((await parsed.post('/a', { [ex('p')]: [1, 2] })).body, 2)
    })

    it('passes a request on with next()', async () => {
      const { get } = await handle((_req, _res, next) => next())
      assert.equal((await get('/a')).text, 'next')
    })

    const secret = () => new Error('secret at /srv/app.js')
    for (const [failure, fn] of Object.entries({
      throws: () => {
        throw secret()
      },
      rejects: () => Promise.reject(secret()),
      'rejects with nothing': () => Promise.reject(undefined),
      'calls next with an error': (_req, _res, next) => next(secret()),
      'sends no dataset and does not await': (_req, res) => void res.dataset(undefined),
      'sends a failing stream': (_req, res) =>
        void res.quadStream(
          new Readable({
            read() {
              this.destroy(secret())
            },
          }),
        ),
    })) {
      it(`gives a 500 problem that tells nothing where it ${failure}`, async () => {
        const { get, logged } = await handle(fn)
        for (const accept of ['*/*', 'application/n-triples']) {
          const { status, headers, text, body } = await get('/a', { accept })
          assert.deepEqual(
            [status, headers['content-type'], body.code],
            [500, 'application/problem+json', 'internal-error'],
          )
          assert.doesNotMatch(text, /secret|\.js/)
        }
        assert.equal(logged.length, 2)
      })
    }

    it("keeps an error's own status, message and headers", async () => {
      const error = Object.assign(new Error('No tea.'), {
        status: 429,
        headers: { 'Retry-After': '5' },
      })
      const { status, body, headers } = await (await handle(() => Promise.reject(error))).get('/a')
      assert.deepEqual(
        [status, body.detail, body.code, headers['retry-after']],
        [429, 'No tea.', 'too-many-requests', '5'],
      )
    })

    it('gives 406, and lives, where res.dataset() is not awaited', async () => {
      const { get } = await handle((req, res) => void res.dataset(req.hydra.resource.dataset))
      assert.equal((await get('/a', { accept: 'image/png' })).status, 406)
      assert.equal((await get('/a')).status, 200)
    })
  })
}

describe("hydra-box's options", () => {
  const description = `ex:T ${operation('GET', says('class'))} ; hydra:supportedProperty [ hydra:property ex:link ] .
    ex:link ${operation('GET', (req, res) => res.type('text').send(`property ${req.hydra.resource.extra}`))} .`

  it('takes a bare store as the second argument', async () => {
    const app = express()
    const base = `${await listen(app)}/`
    app.use(middleware(describeApi(description), new Store(quads('</a> { </a> a ex:T }', base))))
    assert.equal((await client(base).get('/a')).text, 'class')
  })

  it('says what is missing where there is no store', () => {
    assert.throws(() => middleware(describeApi(''), {}), /needs a store or a loader/)
  })

  it('asks a loader, with the request, and hands on what it adds', async () => {
    const store = new Store()
    class Loader extends StoreResourceLoader {
      async forPropertyOperation(term, req) {
        const found = await super.forPropertyOperation(term, req)
        return found.map((resource) => ({ ...resource, extra: req.get('x-extra') }))
      }
    }
    const { get } = await serve(description, { seed, store, loader: new Loader({ store }) })
    assert.equal((await get('/a')).text, 'class')
    assert.equal((await get('/a/link', { 'x-extra': 'seen' })).text, 'property seen')
    assert.equal((await get('/b')).text, 'next')
  })

  it("loads a loader's dataset only when the handler asks", async () => {
    let loads = 0
    const loader = {
      forClassOperation: (term) => [
        {
          term,
          types: rdf.termSet([rdf.namedNode(ex('T'))]),
          prefetchDataset: rdf.dataset(),
          dataset: async () => (loads++, rdf.dataset(quads(seed))),
        },
      ],
      forPropertyOperation: () => [],
    }
    const size = async (req, res) => res.json((await req.hydra.resource.dataset()).size)
    const { get, post } = await serve(
      `ex:T ${operation('GET', size)} ; ${operation('POST', says('ok'))} .`,
      { loader },
    )
    assert.deepEqual(
      [(await post('/any')).text, loads, (await get('/any')).body, loads],
      ['ok', 0, 3, 1],
    )
  })

  it('shows every candidate to the operations middleware, which may narrow them', async () => {
    const operations = (req, _res, next) => {
      assert.equal(req.hydra.operations.length, 2)
      if (req.query.pick)
        req.hydra.operations = req.hydra.operations.filter(
          ({ resource }) => req.query.pick in resource,
        )
      next()
    }
    const resource = [
      (req, _res, next) => (req.hydra.resource && (req.hydra.resource.extra = 'set'), next()),
    ]
    const { get } = await serve(description, {
      seed: `${seed} </a/link> a ex:T .`,
      middleware: { operations, resource },
    })
    assert.equal((await get('/a/link')).text, 'class')
    assert.equal((await get('/a/link?pick=property')).text, 'property set')
    assert.equal((await get('/a/link?pick=none')).status, 405)
  })

  it('lets the operations middleware choose between two operations of one class', async () => {
    const operations = (req, _res, next) => (req.hydra.operations.shift(), next())
    const rivals = `ex:T ${operation('GET', says('first'))} ; ${operation('GET', says('second'))} .`
    assert.equal(
      (await (await serve(rivals, { seed, middleware: { operations } })).get('/a')).text,
      'second',
    )
  })

  it('lets the resource middleware refuse a request', async () => {
    const resource = (_req, _res, next) => next(Object.assign(new Error('Mine.'), { status: 403 }))
    assert.equal(
      (await (await serve(description, { seed, middleware: { resource } })).get('/a')).status,
      403,
    )
  })
})
