import assert from 'node:assert/strict'
import { parse as parseYaml } from 'yaml'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { canonical, parse, quads } from '../support/rdf.js'
import { code, serve, TURTLE } from '../support/server.js'
import { one, shop } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

const as = (type) => ({ accept: type, 'content-type': type })
const JSON_TYPES = ['application/json', 'application/hal+json', 'application/vnd.api+json']

async function stored({ store, base }, path) {
  const iri = base + path.slice(1)
  return canonical((await toResourceStore(store).read([iri])).get(iri).quads)
}

/** GET, an edit of the body, and PUT. */
async function sendBack({ get, put }, path, type, edit = (_body) => {}) {
  const { body } = await get(path, as(type))
  edit(body)
  return put(path, body, as(type))
}

eachStore('a body that is sent back', (open) => {
  const PAGES = `ex:Page box:collection </pages> ; ${one('ex:title', 'string')} ;
    sh:property [ sh:path ex:see ], [ sh:path ex:makers ; sh:maxCount 1 ] .
    ex:Open box:collection </opens> .`
  const page = (title, see = '') => `</pages/a> a ex:Page ; ex:title "${title}" ;
    ex:source <https://x.example/> ; ex:issued "2020-01-01"^^xsd:date ;
    ex:see <https://y.example/> ${see} ; ex:makers ( </people/c> </people/a> ) .
    </pages/a#me> a ex:Person ; ex:name "Ann"@en .`

  for (const type of JSON_TYPES) {
    it(`keeps fragments, links and datatypes that ${type} cannot show`, async () => {
      const api = await serve(PAGES, { open, seed: page('old') })
      const { status } = await sendBack(api, '/pages/a', type, (body) => {
        ;(body.data?.attributes ?? body).title = 'new'
      })
      assert.equal(status, 200)
      assert.equal(await stored(api, '/pages/a'), canonical(quads(page('new'), api.base)))
    })
  }

  it('makes a link of an IRI that is added to links', async () => {
    const api = await serve(PAGES, { open, seed: page('t') })
    await sendBack(api, '/pages/a', 'application/json', ({ see }) => see.push('https://z.example/'))
    const expected = page('t', ', <https://z.example/>')
    assert.equal(await stored(api, '/pages/a'), canonical(quads(expected, api.base)))
  })

  it('does not store its id, in a class with no fields', async () => {
    const api = await serve(PAGES, { open, seed: '</opens/a> a ex:Open ; schema:title "x" .' })
    await sendBack(api, '/opens/a', 'application/json', (body) => (body.title = 'y'))
    const expected = '</opens/a> a ex:Open ; schema:title "y" .'
    assert.equal(await stored(api, '/opens/a'), canonical(quads(expected, api.base)))
  })

  it('describes a resource once that is embedded twice', async () => {
    const seed = `</people/p> a ex:Person ; ex:phone [ ex:no "1" ] .`
    const api = await serve(
      `ex:Doc box:collection </docs> ; sh:property [ sh:path ex:by ; sh:class ex:Person ; box:embed true ],
         [ sh:path ex:editor ; sh:class ex:Person ; box:embed true ] .
       ex:Person box:collection </people> ; sh:property [ sh:path ex:phone ; sh:node [ ${one('ex:no', 'string')} ] ] .`,
      {
        open,
        seed:
          seed +
          [1, 2, 3]
            .map((n) => `</docs/${n}> a ex:Doc ; ex:by </people/p> ; ex:editor </people/p> .`)
            .join(''),
      },
    )
    const list = parse((await api.get('/docs', { accept: 'text/turtle' })).text)
    assert.equal(list.filter((q) => q.predicate.value.endsWith('/no')).length, 1)
    for (const type of ['text/turtle', 'application/ld+json', ...JSON_TYPES]) {
      const { text } = await api.get('/docs/1', as(type))
      assert.equal((await api.put('/docs/1', text, as(type))).status, 200)
      assert.equal(await stored(api, '/people/p'), canonical(quads(seed, api.base)), type)
    }
  })

  it('keeps what GET left out by a narrower hydra:returns', async () => {
    const { get, put, patch } = await serve(
      `ex:T box:collection </t> ; ${one('ex:a', 'string')} ; ${one('ex:b', 'string')} ;
         hydra:supportedOperation [ code:implementedBy box:Read ; hydra:returns ex:Brief ] .
       ex:Brief a sh:NodeShape ; ${one('ex:a', 'string')} .`,
      { open, seed: '</t/1> a ex:T ; ex:a "a" ; ex:b "b" .' },
    )
    const { body } = await get('/t/1')
    assert.equal(body.b, undefined)
    assert.equal((await put('/t/1', { ...body, a: 'new' })).status, 200)
    const { a, b } = (await patch('/t/1', {})).body
    assert.deepEqual([a, b], ['new', 'b'])
  })

  it('does not store what a read hook showed in the place of a value', async () => {
    const mask = ({ resource }) => {
      resource.deleteOut(ex('card')).addOut(ex('card'), '****')
    }
    const ex = (name) => ({ termType: 'NamedNode', value: `http://example.org/${name}` })
    const api = await serve(
      `ex:T box:collection </t> ; ${one('ex:name', 'string')} ; ${one('ex:card', 'string')} ;
         box:hook [ box:on box:AfterRead ; ${code(mask)} ] .`,
      { open, seed: '</t/1> a ex:T ; ex:name "a" ; ex:card "4111" .' },
    )
    const { body } = await sendBack(api, '/t/1', 'application/json', (sent) => (sent.name = 'b'))
    assert.equal(body.card, '****')
    const expected = '</t/1> a ex:T ; ex:name "b" ; ex:card "4111" .'
    assert.equal(await stored(api, '/t/1'), canonical(quads(expected, api.base)))
  })
})

eachStore('an item in a list of nested values', (open) => {
  const ORDERS = `ex:Order box:collection </orders> ; box:allowRead box:Anyone ; box:allowWrite box:Anyone ;
    sh:property [ sh:path ex:line ; sh:node [
      ${one('ex:sku', 'string')} ; ${one('ex:qty', 'integer')} ;
      ${one('ex:price', 'integer', 'hydra:writable false')} ; ${one('ex:code', 'string', 'hydra:readable false')} ;
      ${one('ex:cost', 'integer', 'box:allowRead [ box:role "admin" ] ; box:allowWrite [ box:role "admin" ]')} ] ] .`
  const order = (first, more = '') => `</orders/1> a ex:Order ; ex:line
    [ ex:sku "A" ; ex:qty ${first} ; ex:price 5 ; ex:code "five" ; ex:cost 1 ],
    [ ex:sku "A" ; ex:qty 1 ; ex:price 7 ; ex:code "seven" ; ex:cost 2 ] ${more} .`
  const start = () => serve(ORDERS, { open, seed: order(1), authenticate: () => ({ sub: 'ann' }) })

  for (const type of ['application/ld+json', ...JSON_TYPES]) {
    it(`keeps its hidden, read-only and guarded fields when edited in ${type}`, async () => {
      const api = await start()
      const { status } = await sendBack(api, '/orders/1', type, (body) => {
        ;(body.data?.attributes ?? body).line.find(({ price }) => price === 5).qty = 3
      })
      assert.equal(status, 200)
      assert.equal(await stored(api, '/orders/1'), canonical(quads(order(3), api.base)))
    })
  }

  it('keeps them when edited in Turtle', async () => {
    const api = await start()
    const { text } = await api.get('/orders/1', { accept: 'text/turtle' })
    assert.equal((await api.put('/orders/1', text.replaceAll('"A"', '"B"'), TURTLE)).status, 200)
    const expected = order(1).replaceAll('"A"', '"B"')
    assert.equal(await stored(api, '/orders/1'), canonical(quads(expected, api.base)))
  })

  it('is refused where it could be either of two, with a word on how to tell', async () => {
    const api = await start()
    const line = [
      { sku: 'A', qty: 3 },
      { sku: 'A', qty: 1 },
    ]
    const { status, body } = await api.put('/orders/1', { line })
    assert.equal(status, 422)
    assert.match(body.violations[0].message, /@id.*_:new/s)
    assert.equal(await stored(api, '/orders/1'), canonical(quads(order(1), api.base)))
  })

  it('takes nothing from another when it is new', async () => {
    const api = await start()
    await sendBack(api, '/orders/1', 'application/json', ({ line }) =>
      line.push({ id: '_:new', sku: 'A', qty: 1 }),
    )
    const expected = order(1, ', [ ex:sku "A" ; ex:qty 1 ]')
    assert.equal(await stored(api, '/orders/1'), canonical(quads(expected, api.base)))
  })
})

describe('null in a merge patch', () => {
  const vocab = { '@vocab': 'http://example.org/' }
  for (const [name, context, key] of [
    ['a vocabulary', vocab, (local) => local],
    ['a prefix', { e: 'http://example.org/' }, (local) => `e:${local}`],
    ['whole IRIs', {}, (local) => `http://example.org/${local}`],
  ] as const) {
    it(`removes under a context with ${name}`, async () => {
      const api = await serve(
        `ex:T box:collection </t> ; ${one('ex:name', 'string')} ; ${one('ex:note', 'string')} ;
           sh:property [ sh:path ex:tag ], [ sh:path ex:place ; sh:maxCount 1 ;
             sh:node [ ${one('ex:city', 'string')} ; ${one('ex:zip', 'string')} ] ] .`,
        {
          seed: '</t/1> a ex:T ; ex:note "n" ; ex:tag "t" ; ex:place [ ex:city "c" ; ex:zip "z" ] .',
        },
      )
      await api.patch('/t/1', {
        '@context': context,
        [key('name')]: 'b',
        [key('note')]: null,
        [key('tag')]: [],
        [key('place')]: { [key('zip')]: null },
      })
      const expected = '</t/1> a ex:T ; ex:name "b" ; ex:place [ ex:city "c" ] .'
      assert.equal(await stored(api, '/t/1'), canonical(quads(expected, api.base)))
    })
  }
})

describe('a large YAML document', () => {
  it('says the same as plain JSON', async () => {
    const { put, get } = await serve('ex:T box:collection </t> .')
    const texts = ['no', '', ' a\n\n b\n\n', 'x: y', '- z', '\r\u2028', '#', 'w '.repeat(200)]
    const many = (count) =>
      Array.from({ length: count }, (_, n) => `${n}${texts[n % texts.length]}`)
    await put('/t/1', {
      on: many(2500),
      long: 'line\n\n'.repeat(60_000),
      items: [{ inner: many(1500), last: 'end\n\n' }, ...many(600).map((text) => ({ text }))],
    })
    for (const path of ['/t/1', '/t']) {
      const yaml = parseYaml((await get(path, { accept: 'application/yaml' })).text)
      assert.deepEqual(yaml, (await get(path, { accept: 'application/json' })).body)
    }
  })
})

describe('a part of a body that would have no effect, or another', () => {
  it('is refused', async () => {
    const api = await shop()
    const hal = await api.patch(
      '/books/a',
      { _links: { author: { url: '/authors/charles' } } },
      { 'content-type': 'application/hal+json' },
    )
    assert.match(hal.body.detail, /needs an "href"/)
    const author = { data: { type: 'authors', id: 'mary', attributes: { name: 'M' } } }
    const linkage = await api.patch(
      '/books/a',
      { data: { type: 'books', id: 'a', relationships: { author } } },
      { 'content-type': 'application/vnd.api+json' },
    )
    assert.match(linkage.text, /takes only/)
    assert.match((await api.put('/books/a?properties[]=title', { title: 'x' })).text, /would erase/)
  })
})
