import assert from 'node:assert/strict'
import { operation, serve } from '../support/server.js'
import { one } from '../support/shop.js'

const THINGS = `ex:T box:collection </t> ; ${one('ex:name', 'string')}`
const seed = '</t/1> a ex:T ; ex:name "a" .'

describe('a precondition', () => {
  it('takes a tag that a proxy has made weak', async () => {
    const { get, patch } = await serve(`${THINGS} .`, { seed })
    const weak = { 'if-match': `W/${(await get('/t/1')).headers.etag}` }
    assert.equal((await patch('/t/1', { name: 'b' }, weak)).status, 200)
    assert.equal((await patch('/t/1', { name: 'c' }, weak)).status, 412)
  })

  it('takes the tag of a GET that a handler answered', async () => {
    const show = async (req, res) => res.dataset(await req.hydra.resource.dataset())
    const { get, patch } = await serve(`${THINGS} ; ${operation('GET', show)} .`, { seed })
    const match = { 'if-match': (await get('/t/1')).headers.etag }
    assert.equal((await patch('/t/1', { name: 'b' }, match)).status, 200)
    assert.equal((await patch('/t/1', { name: 'c' }, match)).status, 412)
  })

  it('holds for a write that a handler serves', async () => {
    let calls = 0
    const count = (_req, res) => res.json(++calls)
    const { get, post } = await serve(`${THINGS} ; ${operation('POST', count)} .`, { seed })
    assert.equal((await post('/t/1', {}, { 'if-match': '"nope"' })).status, 412)
    const match = { 'if-match': (await get('/t/1')).headers.etag }
    assert.equal((await post('/t/1', {}, match)).body, 1)
  })

  it('holds on a collection', async () => {
    const { get, post } = await serve(`${THINGS} .`, { seed })
    const { etag } = (await get('/t')).headers
    for (const [headers, expected] of [
      [{ 'if-match': '"nope"' }, 412],
      [{ 'if-none-match': '*' }, 412],
      [{ 'if-none-match': etag }, 412],
      [{ 'if-match': etag }, 201],
      [{ 'if-match': etag }, 412],
      [{ 'if-none-match': '"nope"' }, 201],
      [{ 'if-match': '*' }, 201],
    ])
      assert.equal((await post('/t', {}, headers)).status, expected, JSON.stringify(headers))
  })

  it('holds for a GET, cached or not', async () => {
    const { get } = await serve(`${THINGS} .`, { seed })
    for (const path of ['/t/1', '/t']) {
      assert.equal((await get(path, { 'if-match': '"nope"' })).status, 412)
      const { etag } = (await get(path)).headers
      assert.equal((await get(path, { 'if-match': '"nope"' })).status, 412)
      assert.equal((await get(path, { 'if-match': etag })).status, 200)
    }
  })

  it('is refused where it cannot be judged', async () => {
    const { patch, post } = await serve(`${THINGS} .`, { seed })
    const since = { 'if-unmodified-since': 'Sat, 01 Jan 2000 00:00:00 GMT' }
    assert.equal((await patch('/t/1', { name: 'b' }, since)).status, 412)
    const mutation = { query: 'mutation { deleteT(id: "/t/1") }' }
    const headers = { 'content-type': 'application/json', 'if-match': '"nope"' }
    assert.equal((await post('/graphql', mutation, headers)).status, 412)
  })
})

describe('a body with embedded children', () => {
  const WALLS = `ex:Wall box:collection </walls> ;
      sh:property [ sh:path [ sh:inversePath ex:wall ] ; box:key "routes" ; sh:class ex:Route ; box:embed true ] .
    ex:Route box:collection </routes> ; sh:property [ sh:path ex:wall ; sh:class ex:Wall ; sh:maxCount 1 ],
      [ sh:path ex:note ; sh:datatype rdf:langString ; box:languageMap true ] .`
  const seed =
    '</walls/a> a ex:Wall . </routes/r> a ex:Route ; ex:wall </walls/a> ; ex:note "Crux"@en, "Schlüssel"@de .'

  it('does not revive one under its own name past If-Match', async () => {
    const server = await serve(WALLS, { seed })
    const { body, headers } = await server.get('/walls/a')
    await server.delete('/routes/r')
    assert.equal((await server.put('/walls/a', body, { 'if-match': headers.etag })).status, 412)
    assert.equal((await server.get('/routes/r')).status, 404)
  })

  it("removes a child's translation that a PUT leaves out", async () => {
    const { get, put } = await serve(WALLS, { seed })
    const json = { accept: 'application/json', 'content-type': 'application/json' }
    const { body } = await get('/walls/a', json)
    delete body.routes[0].note.de
    assert.deepEqual((await put('/walls/a', body, json)).body.routes[0].note, { en: 'Crux' })
  })
})

describe('an embedded inverse field', () => {
  const INVOICES = `ex:Invoice box:collection </invoices> ; sh:property [ sh:path [ sh:inversePath ex:of ] ;
      box:key "lines" ; sh:class ex:Line ; box:embed true ; sh:minCount 1 ; sh:maxCount 2 ] .
    ex:Line box:collection </lines> ; ${one('ex:n', 'integer')} ;
      sh:property [ sh:path ex:of ; sh:class ex:Invoice ; sh:minCount 1 ; sh:maxCount 1 ; box:onDelete box:Cascade ] .`
  const seed = '</invoices/a> a ex:Invoice . </lines/a> a ex:Line ; ex:of </invoices/a> .'

  it('has its counts checked when only its children change', async () => {
    const { patch } = await serve(INVOICES, { seed })
    const statusWith = async (count) =>
      (await patch('/invoices/a', { lines: Array.from({ length: count }, (_, n) => ({ n })) }))
        .status
    assert.deepEqual(
      [await statusWith(0), await statusWith(3), await statusWith(2)],
      [422, 422, 200],
    )
  })

  it('fails a DELETE with If-Match that would take a child that is new since', async () => {
    const server = await serve(INVOICES, { seed })
    const ifMatch = async () => ({ 'if-match': (await server.get('/invoices/a')).headers.etag })
    const stale = await ifMatch()
    await server.post('/lines', { of: '/invoices/a' })
    assert.equal((await server.delete('/invoices/a', stale)).status, 412)
    assert.equal((await server.delete('/invoices/a', await ifMatch())).status, 204)
  })
})
