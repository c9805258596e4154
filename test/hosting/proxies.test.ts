import assert from 'node:assert/strict'
import express from 'express'
import { Store } from 'n3'
import { StoreResourceLoader } from '../../src/index.js'
import { literal, namedNode, quad } from '../../src/rdf/terms.js'
import { operation, serve } from '../support/server.js'
import { one, shop } from '../support/shop.js'

const sizeOf = ({ headers }) =>
  Object.entries(headers).reduce(
    (sum, [name, value]) => sum + `${name}: ${String(value)}\r\n`.length,
    20,
  )
const linkOf = ({ headers }, rel) => RegExp(`<([^>]*)>; rel="${rel}"`).exec(headers.link)?.[1]

const ids = Array.from({ length: 100 }, (_, n) => `${n}`.padStart(36, '0'))
const LOANS = `ex:Item box:collection </items> ; ${one('ex:name', 'string')} .
  ex:Loan box:collection </loans> ; box:maxAge 60 ;
    sh:property [ sh:path ex:item ; sh:class ex:Item ; sh:maxCount 1 ; box:embed true ; box:filter box:Exact ] .`
const seed = ids
  .map((id) => `</items/${id}> a ex:Item . </loans/${id}> a ex:Loan ; ex:item </items/${id}> .`)
  .join(' ')

describe("a response's headers", () => {
  it('stay under 4 kB on a large page, which any write then purges', async () => {
    const { get, patch } = await serve(LOANS, { seed })
    for (const size of [30, 100, 100]) {
      const page = await get(`/loans?itemsPerPage=${size}`)
      assert.ok(sizeOf(page) < 4000, `${sizeOf(page)} bytes`)
    }
    assert.equal((await get('/loans?itemsPerPage=100')).headers['cache-tags'], '*')
    assert.match(
      (await get('/loans?itemsPerPage=2')).headers['cache-tags'],
      /^\/loans,.*\/items\/0+1/,
    )
    await patch(`/items/${ids[99]}`, { name: 'new' })
    assert.match((await get('/loans?itemsPerPage=100')).text, /"new"/)
  })

  for (const count of [5, 25, 100]) {
    it(`stay under 4 kB with ${count} filter values, and lead through every page`, async () => {
      const { get, base } = await serve(LOANS, { seed })
      const filters = ids.slice(0, count).map((id) => `item[]=${base}items/${id}`)
      const seen = []
      let url = `/loans?_format=json&itemsPerPage=${count / 5}&${filters.join('&')}`
      for (let page; url; url = linkOf(page, 'next')) {
        page = await get(url)
        assert.ok(sizeOf(page) < 4000, `${sizeOf(page)} bytes`)
        assert.ok(linkOf(page, 'first') && linkOf(page, 'last'))
        seen.push(...page.body.map(({ id }) => id.slice(-36)))
      }
      assert.deepEqual(seen, ids.slice(0, count))
    })
  }

  it('never hold a short link that fails in silence', async () => {
    const { get } = await serve(LOANS)
    assert.match((await get('/loans?_query=forgotten')).body.detail, /too long for a header/)
  })

  it('leave a very long IRI to the body', async () => {
    const { put } = await serve(LOANS)
    const created = await put(`/items/${'a'.repeat(1900)}`, { name: 'a' })
    assert.deepEqual([created.status, created.headers.location], [201, created.body['@id']])
    assert.ok(sizeOf(created) < 4000)
  })
})

describe('a paging link', () => {
  for (const [format, query, nextOf] of [
    ['jsonld', 'itemsPerPage=1', ({ body }) => body['hydra:view']['hydra:next']],
    ['hal', 'itemsPerPage=1', ({ body }) => body._links.next.href],
    ['jsonapi', 'page[size]=1', ({ body }) => body.links.next],
    ['ttl', 'itemsPerPage=1', ({ text }) => /next <(.*?)>/.exec(text)[1]],
    ['csv', 'itemsPerPage=1', (page) => linkOf(page, 'next')],
  ] as const) {
    it(`keeps _format=${format}`, async () => {
      const { get } = await shop()
      const browser = { accept: 'text/html' }
      const first = await get(`/books?_format=${format}&${query}`, browser)
      const second = await get(nextOf(first), browser)
      assert.deepEqual(
        [second.status, second.headers['content-type']],
        [200, first.headers['content-type']],
      )
      assert.match(nextOf(second), /=3&_format=\w+$/)
    })
  }

  it('has none where Accept chose the format, also from the cache', async () => {
    const { get } = await shop()
    await get('/books?_format=jsonld&itemsPerPage=1')
    assert.match((await get('/books?itemsPerPage=1')).body['hydra:view']['hydra:next'], /page=2$/)
  })
})

describe('If-Match', () => {
  const sends = (req, res) => res.dataset(req.hydra.resource.dataset)
  const streams = (req, res) => res.quadStream(req.hydra.resource.quadStream())
  for (const [source, more] of [
    ['a built-in', ''],
    ['res.dataset()', `schema:Book ${operation('GET', sends)} .`],
    ['res.quadStream()', `schema:Book ${operation('GET', streams)} .`],
  ]) {
    it(`takes the ETag of ${source}, weakened by a proxy, once`, async () => {
      const { get, patch } = await shop(undefined, { more })
      const headers = { 'if-match': `W/${(await get('/books/a')).headers.etag}` }
      assert.equal((await patch('/books/a', { price: 1 }, headers)).status, 200)
      assert.equal((await patch('/books/a', { price: 2 }, headers)).status, 412)
    })
  }

  const noting = async (req, res) => {
    const shown = await req.hydra.resource.dataset()
    const [{ subject, predicate }] = shown
    return res.dataset(shown.add(req.app.locals.quad(subject, predicate, subject)))
  }
  const writes = (req, res) => (req.app.locals.write(req.query.v), res.sendStatus(204))
  for (const [source, reader, hasStore] of [
    ['a built-in', 'box:offers box:Read'],
    ['a built-in with a store', 'box:offers box:Read', true],
    ['res.dataset()', operation('GET', noting)],
    ['res.quadStream()', operation('GET', streams)],
  ]) {
    it(`takes the ETag of ${source} once, where a loader finds the resource`, async () => {
      const [thing, name] = ['http://shop.example/a', 'http://example.org/name'].map(namedNode)
      const type = namedNode('http://www.w3.org/1999/02/22-rdf-syntax-ns#type')
      const held = new Store([quad(thing, type, namedNode('http://example.org/Thing'), thing)])
      const write = (value) => {
        held.removeQuads(held.getQuads(thing, name, null, null))
        held.addQuad(quad(thing, name, literal(value), thing))
      }
      write('first')
      const app = express()
      Object.assign(app.locals, { write, quad })
      const { get, put } = await serve(`ex:Thing ${reader} ; ${operation('PUT', writes)} .`, {
        app,
        baseIri: 'http://shop.example/',
        store: hasStore ? held : undefined,
        loader: new StoreResourceLoader({ store: held }),
      })
      const headers = { 'if-match': (await get('/a')).headers.etag }
      const statuses = [
        await put('/a?v=second', {}, headers),
        await put('/a?v=third', {}, headers),
        await put('/a?v=fourth', {}, { 'if-none-match': '*' }),
      ].map(({ status }) => status)
      assert.deepEqual(statuses, [204, 412, 412])
      assert.equal(held.getObjects(thing, name, null)[0].value, 'second')
    })
  }
})
