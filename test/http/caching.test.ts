import assert from 'node:assert/strict'
import express from 'express'
import { loaderOf } from '../../src/description/description-loader.js'
import { compile } from '../../src/description/compile.js'
import { DEFAULT_LIMITS } from '../../src/errors/limits.js'
import { jsonLd } from '../../src/formats/json-ld/codec.js'
import { compact } from '../../src/formats/json-ld/compaction.js'
import { jsonLdContextOf } from '../../src/formats/json-ld/context.js'
import { ResponseCache } from '../../src/http/caching/response-cache.js'
import { represent } from '../../src/http/representation.js'
import { createContext } from '../../src/operations/create-context.js'
import { viewCollection, viewResource } from '../../src/operations/read/views.js'
import { findResource } from '../../src/routing/implied.js'
import { eventually } from '../support/cli.js'
import { assertStaysFresh, CACHEABLE } from '../support/freshness.js'
import { guarded } from '../support/guarded.js'
import { code, listen } from '../support/server.js'
import { freePort } from '../support/services.js'
import { one, shop } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

/** Whether a GET gets by without the store. */
function hitTest({ store, get }) {
  const records = store.database.records.bind(store.database)
  let reads = 0
  store.database.records = (iris) => (reads++, records(iris))
  return async (path) => {
    const before = reads
    await get(path)
    return reads === before
  }
}

describe('the response cache', () => {
  it('stays fresh through built-in writes and writes to req.hydra.store', async () => {
    const server = await shop(undefined, { more: CACHEABLE })
    await assertStaysFresh(server, hitTest(server))
  })

  it('gives the same answers as no cache, in each variant', async () => {
    const baseIri = 'http://shop.example/'
    const cached = await shop(undefined, { baseIri })
    const plain = await shop(undefined, { baseIri, store: cached.store, seed: '', cacheBytes: 0 })
    const essence = ({ status, text, headers: { date: _date, ...headers } }) => ({
      status,
      text,
      headers,
    })
    for (const path of [
      '/',
      '/books/a',
      '/books/a?properties[]=title',
      '/books?page=2&itemsPerPage=1',
    ]) {
      const { etag } = (await plain.get(path)).headers
      for (const headers of [
        {},
        { accept: 'text/turtle' },
        { prefer: 'return=minimal' },
        { 'if-none-match': etag },
        { accept: 'image/png' },
      ]) {
        for (const method of ['GET', 'GET', 'HEAD']) {
          const sent = { ...headers, 'x-request-id': 'same' }
          assert.deepEqual(
            essence(await cached.send(method, path, undefined, sent)),
            essence(await plain.send(method, path, undefined, sent)),
          )
        }
      }
    }
  })

  it('keeps nothing that a hook has had a say in', async () => {
    let calls = 0
    const { get } = await shop(undefined, {
      more: `schema:Person box:hook [ box:on box:AfterRead ; ${code(() => calls++)} ] .`,
    })
    for (const path of ['/books/a', '/books/a']) await get(path)
    assert.equal(calls, 2)
  })

  it("never gives one agent another's answer", async () => {
    const { anonymous, ann } = await guarded()
    for (const agent of [anonymous, ann, anonymous, ann])
      assert.equal((await agent.get('/posts/ann')).text.includes('hush'), agent === ann)
  })

  it('is bounded in bytes, and takes no answer that a commit has overtaken', () => {
    const cache = new ResponseCache(100_000)
    const entry = {
      representation: represent('text/plain', 'x'.repeat(10_000)),
      headers: {},
      pageLinks: [],
      tags: ['a'],
    }
    for (let n = 0; n < 50; n++) cache.set(`${n}`, entry, 0)
    assert.equal(Array.from({ length: 50 }, (_, n) => cache.get(`${n}`)).filter(Boolean).length, 9)
    cache.drop(['other'])
    cache.set('late', entry, 0)
    assert.equal(cache.get('late'), undefined)
  })
})

describe('the JSON-LD fast path', () => {
  it('writes the same text as the general one', async () => {
    const more = `ex:Clash box:collection </clashes> ; ${one('ex:property', 'string', 'box:filter box:Exact')} ; ${one('ex:required', 'boolean')} .`
    const { api, store, base } = await shop(undefined, { more })
    const model = compile((await loaderOf(api).load()).source, base)
    const scope = createContext({ model, store }, { limits: DEFAULT_LIMITS, logger: console })
    for (const path of ['', 'books', 'books/a', 'books/a/reviews', 'authors', 'clashes']) {
      const resource = await findResource(scope, base + path)
      const { node, effectiveType } = await (path.endsWith('s') ? viewCollection : viewResource)(
        scope,
        resource,
      )
      const context = jsonLdContextOf(model, effectiveType.classes[0])
      for (let again = 0; again < 2; again++)
        assert.equal(
          jsonLd.write({ node, model, jsonLdContext: context }),
          JSON.stringify(compact(node, model, context)),
        )
    }
  })
})

eachStore('HTTP caching', (open) => {
  it('has box:maxAge, and tags for every resource and collection in a response', async () => {
    const { get } = await shop(open, { more: 'schema:Book box:maxAge 60 .' })
    const { headers } = await get('/books?isbn=1')
    assert.deepEqual(
      [headers['cache-control'], headers['cache-tags']],
      ['public, max-age=60', '/books,/books/a,/authors/mary'],
    )
    assert.equal((await get('/authors/mary')).headers['cache-control'], 'public, no-cache')
  })

  it('is private for an agent, and names nothing hidden', async () => {
    const { ann, anonymous } = await guarded(open, { more: 'ex:Post box:maxAge 60 .' })
    assert.equal((await ann.get('/posts/ann')).headers['cache-control'], 'private, max-age=60')
    assert.doesNotMatch(
      (await anonymous.get('/posts/ann')).headers['cache-tags'],
      /notes\/|vaults\//,
    )
  })

  it('purges proxies without waiting for them, or failing with them', async () => {
    const bans = []
    const silent = await listen(
      express().use((req) => void bans.push([req.method, req.get('cache-tags-regex')])),
    )
    const { delete: remove } = await shop(open, {
      purge: [silent, `http://127.0.0.1:${await freePort()}/`],
    })
    assert.equal((await remove('/books/a')).status, 204)
    await eventually(() => assert.equal(bans[0][0], 'PURGE'))
    const matches = (tags) => new RegExp(bans[0][1]).test(tags)
    assert.deepEqual(
      ['/books/a', '/x,/books', '/reviews,/x', '/reviews/r', '/books/ab', '/authors'].map(matches),
      [true, true, true, true, false, false],
    )
  })
})
