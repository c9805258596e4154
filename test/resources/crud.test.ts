import assert from 'node:assert/strict'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { canonical, changes, PREFIXES } from '../support/rdf.js'
import { serve, TURTLE } from '../support/server.js'
import { names, one, shop, violations } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

const statuses = (responses) => responses.map(({ status }) => status).sort((a, b) => a - b)
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, n) => make(n)))

/** A proxy that zips a response makes its ETag weak. */
const UNZIPPED = { 'accept-encoding': 'identity' }

eachStore('the built-ins', (open) => {
  it('create a member at a time-ordered IRI, and answer with it', async () => {
    const { post, get, base } = await shop(open)
    const { status, headers, body } = await post('/books', {
      title: 'New',
      price: 12.5,
      genre: 'fiction',
    })
    assert.equal(status, 201)
    assert.match(
      headers.location,
      /\/books\/[0-9a-f]{8}-[0-9a-f]{4}-7[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/,
    )
    const { 'hydra:operation': operations, ...fields } = body
    assert.deepEqual(fields, {
      '@context': `${base}api/contexts/Book`,
      '@id': headers.location,
      '@type': 'Book',
      title: 'New',
      price: 12.5,
      genre: ['fiction'],
      reviews: `${headers.location}/reviews`,
    })
    assert.deepEqual(
      operations.map((one) => one['hydra:method']),
      ['GET', 'PUT', 'PATCH', 'DELETE'],
    )
    const read = await get(headers.location, UNZIPPED)
    assert.deepEqual([read.body, read.headers.etag], [body, headers.etag])
    assert.ok((await post('/books', { title: 'Newer' })).headers.location > headers.location)
  })

  it('refuse to create over a resource, and leave it whole', async () => {
    const { post, get } = await shop(open)
    const { status, body } = await post('/books', { '@id': '/books/a', title: 'Other' })
    assert.deepEqual(
      [status, body.code, (await get('/books/a')).body.title],
      [409, 'already-exists', 'Frankenstein'],
    )
    assert.ok(violations(await post('/books', { '@id': '/authors/new', title: 'Other' }))['@id'])
  })

  it('replace a resource whole, and create one where the IRI fits', async () => {
    const { put, get } = await shop(open)
    const { status, body } = await put('/books/a', { title: 'Only' })
    assert.deepEqual([status, body.price, body.author, body.genre], [200, undefined, undefined, []])
    assert.equal((await put('/books/new', { title: 'Put' })).status, 201)
    assert.equal((await get('/books/new')).body['@type'], 'Book')
    for (const path of ['/books/new/deeper', '/reviews/new', '/books/%2e%2e'])
      assert.equal((await put(path, {})).text, 'next')
    assert.deepEqual(
      statuses(await times(4, (n) => put('/books/raced', { title: `${n}` }))),
      [200, 200, 200, 201],
    )
  })

  it('name members by their template', async () => {
    const { post, put, get, base } = await serve(
      `ex:T box:collection </things> ; box:memberTemplate "/things/{code}" ; ${one('ex:code', 'string')} ; sh:property [ sh:path ex:part ] .`,
      { open, mount: '/v1' },
    )
    const { headers, body } = await post('/things', {
      code: 'é a/b',
      part: { '@id': '#p', 'urn:p': 1 },
    })
    assert.deepEqual(
      [headers.location, body.part[0]['@id']],
      [`${base}things/%C3%A9%20a%2Fb`, `${headers.location}#p`],
    )
    assert.equal((await get(headers.location)).body.code, 'é a/b')
    assert.equal((await post('/things', { code: 'é a/b' })).status, 409)
    assert.equal((await put('/things/7', {})).body.code, '7')
    assert.ok(violations(await put('/things/8', { code: '9' }))['@id'])
    for (const code of [null, '..']) assert.ok(violations(await post('/things', { code })).code)
  })

  it('merge a patch, into nested values too', async () => {
    const { patch, get } = await shop(open)
    await patch('/authors/mary', { address: { postalCode: null } })
    assert.deepEqual((await get('/authors/mary')).body.address, { addressLocality: 'London' })
    const { body } = await patch('/books/b', { price: null, genre: ['fiction'] })
    assert.deepEqual(
      [body.title, body.price, body.genre],
      ['On the Origin of Species', undefined, ['fiction']],
    )
    assert.equal((await patch('/books/none', {})).text, 'next')
  })

  it('keep every one of concurrent patches to different fields', async () => {
    const keys = Array.from({ length: 12 }, (_, n) => `f${n}`)
    const description = `ex:T box:collection </t> ; ${keys.map((key) => one(`ex:${key}`, 'integer')).join(';')} .`
    const { patch, get } = await serve(description, { open, seed: '</t/1> a ex:T .' })
    assert.deepEqual(
      new Set(statuses(await times(12, (n) => patch('/t/1', { [keys[n]]: n })))),
      new Set([200]),
    )
    const { body } = await get('/t/1')
    assert.deepEqual(
      keys.map((key) => body[key]),
      [...keys.keys()],
    )
  })

  for (const type of ['application/ld+json', 'text/turtle', 'application/n-triples']) {
    it(`take back unchanged what they gave as ${type}`, async () => {
      const more = `schema:Person sh:property [ sh:path [ sh:inversePath schema:author ] ; box:key "books" ; sh:class schema:Book ] .`
      const { get, put, store, base } = await shop(open, { more })
      const seed = `</books/odd> a schema:Book, ex:Other ; schema:name "Odd" ; ex:undeclared 1.50, [ ex:p ( 1 2 ) ] . </books/odd#note> ex:p "x"@en .`
      await toResourceStore(store).commit(changes(seed, base))
      const iris = ['books/a', 'books/odd', 'authors/mary'].map((path) => base + path)
      const read = () => toResourceStore(store).read(iris)
      const before = await read()
      for (const iri of iris) {
        const { status, text } = await put(iri, (await get(iri, { accept: type })).text, {
          'content-type': type,
        })
        assert.equal(status, 200, text)
        if (iri === iris[0])
          assert.equal(
            (await read()).get(iris[2]).revision,
            before.get(iris[2]).revision,
            'the author is not written',
          )
      }
      const after = await read()
      for (const iri of iris)
        assert.equal(canonical(after.get(iri).quads), canonical(before.get(iri).quads))
    })
  }

  it('give each posted blank node an identity of its own', async () => {
    const { post, store } = await shop(open)
    const body = `${PREFIXES} <> schema:name "N" ; schema:address _:a . _:a schema:postalCode "1" .`
    const iris = (await times(2, () => post('/authors', body, TURTLE))).map(
      ({ headers }) => headers.location,
    )
    const stored = [...(await toResourceStore(store).read(iris)).values()]
    const labels = stored.map(
      ({ quads }) => quads.find((q) => q.object.termType === 'BlankNode').object.value,
    )
    assert.equal(new Set(labels).size, 2)
  })

  it('offer only what the class offers', async () => {
    const { put, get } = await shop(open, {
      more: 'ex:Note box:collection </notes> ; box:offers box:Create .',
    })
    assert.equal((await put('/reviews/r', {})).headers.allow, 'GET, HEAD, DELETE, OPTIONS')
    assert.equal((await get('/notes')).headers.allow, 'POST, OPTIONS')
  })
})

eachStore('conditional requests', (open, name) => {
  it('have a strong ETag for each revision and format, and 304 for a match', async () => {
    const { get, patch } = await shop(open)
    const { etag } = (await get('/books/a', UNZIPPED)).headers
    assert.match(etag, /^"/)
    assert.notEqual((await get('/books/a', { accept: 'text/turtle' })).headers.etag, etag)
    const cached = await get('/books/a', { 'if-none-match': `"x", W/${etag}` })
    assert.deepEqual([cached.status, cached.text, cached.headers.etag], [304, '', etag])
    await patch('/authors/mary', { name: 'M' })
    assert.equal((await get('/books/a', { 'if-none-match': etag })).body.author.name, 'M')
  })

  it('refuse an older ETag, however quickly the next write came', async () => {
    const { put } = await shop(open)
    // Another store's revision is a digest of the content.
    const titles = name === 'N3.Store' ? ['1', '2'] : ['1', '1']
    const [first, second] = [
      await put('/books/d', { title: titles[0] }),
      await put('/books/d', { title: titles[1] }),
    ]
    assert.equal(
      (await put('/books/d', { title: '3' }, { 'if-match': first.headers.etag })).status,
      412,
    )
    // A proxy that compresses makes a tag weak, and leaves the revision in it.
    const weak = { 'if-match': `W/${second.headers.etag}` }
    const third = await put('/books/d', { title: '3' }, weak)
    assert.deepEqual(
      [third.status, (await put('/books/d', { title: '4' }, weak)).status],
      [200, 412],
    )
    assert.equal(
      (await put('/books/d', { title: '4' }, { 'if-match': third.headers.etag })).status,
      200,
    )
  })

  it('let exactly one of racing writers win', async () => {
    const { get, put } = await shop(open)
    const { etag } = (await get('/books/d')).headers
    const responses = await times(16, (n) =>
      put('/books/d', { title: `${n}` }, { 'if-match': etag }),
    )
    assert.deepEqual(statuses(responses), [200, ...Array(15).fill(412)])
    assert.equal(
      (await get('/books/d')).body.title,
      responses.find(({ status }) => status === 200).body.title,
    )
  })

  it('bring nothing back after a delete', async () => {
    const server = await shop(open)
    const { etag } = (await server.get('/books/d')).headers
    assert.equal((await server.delete('/books/d', { 'if-match': '"stale.x"' })).status, 412)
    assert.equal((await server.delete('/books/d', { 'if-match': etag })).status, 204)
    for (const tag of [etag, '*'])
      assert.equal((await server.put('/books/d', { title: 'x' }, { 'if-match': tag })).status, 412)
    assert.equal((await server.get('/books/d')).text, 'next')
  })

  it('answer 412 to If-None-Match on a write', async () => {
    const { put } = await shop(open)
    const create = () => put('/books/new', { title: 'x' }, { 'if-none-match': '*' })
    assert.deepEqual([(await create()).status, (await create()).status], [201, 412])
  })

  it('do not let a stale echo overwrite an embedded resource', async () => {
    const { get, put, patch } = await shop(open)
    const { body, headers } = await get('/books/a')
    await patch('/authors/mary', { name: 'M' })
    assert.equal((await put('/books/a', body, { 'if-match': headers.etag })).status, 412)
  })
})

eachStore('a delete', (open) => {
  it('is refused while something links there', async () => {
    const server = await shop(open)
    const { status, body } = await server.delete('/authors/mary')
    assert.deepEqual([status, body.code], [409, 'still-linked'])
    assert.match(body.detail, /Book .* "author"/)
  })

  it('cascades', async () => {
    const server = await shop(open)
    assert.equal((await server.delete('/books/a')).status, 204)
    assert.equal(names(await server.get('/reviews')), '')
  })

  it('unlinks, unless that leaves a resource invalid', async () => {
    const server = await serve(
      `ex:Tag box:collection </tags> . ex:Post box:collection </posts> ;
        sh:property [ sh:path ex:tag ; sh:class ex:Tag ; sh:minCount 1 ; box:onDelete box:Unlink ] .`,
      {
        open,
        seed: '</tags/1> a ex:Tag . </tags/2> a ex:Tag . </posts/1> a ex:Post ; ex:tag </tags/1>, </tags/2> .',
      },
    )
    assert.equal((await server.delete('/tags/1')).status, 204)
    assert.deepEqual((await server.get('/posts/1')).body.tag, [`${server.base}tags/2`])
    assert.equal((await server.delete('/tags/2')).status, 409)
    assert.equal((await server.get('/tags/2')).status, 200)
  })

  it('leaves no dangling link when it races a new one', async () => {
    const server = await shop(open)
    for (let round = 0; round < 5; round++) {
      const author = (await server.post('/authors', { name: 'x' })).body['@id']
      const [created, deleted] = await Promise.all([
        server.post('/books', { title: 'x', author }),
        server.delete(author),
      ])
      assert.ok(['201 409', '422 204'].includes(`${created.status} ${deleted.status}`))
    }
  })
})
