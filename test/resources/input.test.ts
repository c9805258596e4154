import assert from 'node:assert/strict'
import { parse, PREFIXES, schema } from '../support/rdf.js'
import { operation, says, serve, TURTLE } from '../support/server.js'
import { names, one, shop, violations } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

const FORM = { 'content-type': 'application/x-www-form-urlencoded' }

eachStore('a body', (open) => {
  it('means the same in every form', async () => {
    const { post, base } = await shop(open, { mount: '/v1' })
    const plain = {
      title: 'T',
      price: '1.5',
      pages: 12,
      datePublished: '2020-02-29',
      genre: 'science',
      author: '/authors/mary',
    }
    const { title: name, pages: numberOfPages, ...shared } = plain
    for (const [body, headers] of [
      [plain, {}],
      [{ ...plain, author: `${base}authors/mary` }, { 'content-type': 'application/json' }],
      [
        {
          '@context': `${base}api/contexts/Book`,
          '@type': 'Book',
          ...plain,
          author: { '@id': '/v1/authors/mary' },
        },
        {},
      ],
      [{ '@context': 'https://schema.org', '@type': 'Book', name, numberOfPages, ...shared }, {}],
      [[{ ...plain, price: 1.5 }], {}],
      [`${new URLSearchParams({ ...plain, pages: '12', isbn: '' }).toString()}`, FORM],
      [
        `${PREFIXES} [] schema:name "T" ; schema:price 1.5 ; schema:numberOfPages "12" ; schema:datePublished "2020-02-29" ; schema:genre "science" ; schema:author </authors/mary> .`,
        TURTLE,
      ],
    ]) {
      const { body: book, text } = await post('/books', body, headers)
      assert.deepEqual(
        [
          book.title,
          book.price,
          book.pages,
          book.datePublished,
          book.genre,
          book.author?.name,
          book.isbn,
        ],
        ['T', 1.5, 12, '2020-02-29', ['science'], 'Mary', undefined],
        text,
      )
    }
  })

  it('may spell a choice in another case', async () => {
    assert.deepEqual(
      (await (await shop(open)).post('/books', { title: 'T', genre: ' Fiction' })).body.genre,
      ['fiction'],
    )
  })

  it('nests in a form by dots', async () => {
    const { post } = await shop(open)
    assert.deepEqual((await post('/authors', 'name=A&address.postalCode=1', FORM)).body.address, {
      postalCode: '1',
    })
    assert.equal(
      (await post('/authors', 'name=A&address.postalCode=', FORM)).body.address,
      undefined,
    )
  })

  it('creates or updates an embedded resource in the same commit', async () => {
    const { post, patch, get } = await shop(open)
    const { body } = await post('/books', { title: 'T', author: { name: 'New' } })
    assert.equal((await get(body.author['@id'])).body.name, 'New')
    await patch('/books/a', { author: { name: 'M' } })
    const mary = (await get('/authors/mary')).body
    assert.deepEqual([mary.name, mary.address.postalCode], ['M', 'N1'])
    await patch('/books/a', { author: { '@id': '/authors/charles', address: { postalCode: 'B' } } })
    assert.equal((await get('/books/a')).body.author.name, 'Charles')

    const refused = await post('/books', {
      price: 1,
      author: { '@id': '/authors/mary', name: 'Lost', address: { postalCode: 'too long' } },
    })
    assert.deepEqual(Object.keys(violations(refused)), ['author.address.postalCode', 'title'])
    assert.equal((await get('/authors/mary')).body.name, 'M')
  })

  it('cannot reach around a handler by embedding', async () => {
    const more = `schema:Person ${operation('PUT', says(''))} ; ${operation('PATCH', says(''))} . </authors> ${operation('POST', says(''))} .`
    const { get, put, patch, post } = await shop(open, { more })
    assert.equal((await put('/books/a', (await get('/books/a')).body)).status, 200)
    assert.ok(violations(await patch('/books/a', { author: { name: 'M' } })).author)
    assert.ok(violations(await post('/books', { title: 'T', author: { name: 'M' } })).author)
  })

  it('names an unknown key and the nearest field, in any form', async () => {
    const { post, base } = await shop(open)
    for (const body of [{ titel: 'T' }, { '@context': [`${base}api/contexts/Book`], titel: 'T' }]) {
      const { status, body: problem } = await post('/books', body)
      assert.equal(status, 422)
      assert.match(problem.detail, /"titel".*"title"/)
    }
    assert.match(
      violations(await post('/authors', { name: 'A', address: { zip: 1 } }))['address.zip'],
      /no field "zip"/,
    )
    assert.match(
      (await post('/books', `${PREFIXES} <> schema:name "T" ; schema:prize 1 .`, TURTLE)).body
        .detail,
      /"prize".*"price"/,
    )
  })

  it('may echo read-only fields and the keys that API Platform Admin adds', async () => {
    const { post } = await shop(open)
    const echo = {
      id: 'x',
      originId: 'x',
      'hydra:operation': [{ 'hydra:method': 'GET' }],
      dateCreated: '1999-01-01T00:00:00Z',
    }
    const { status, body } = await post('/reviews', { itemReviewed: '/books/a', ...echo })
    assert.equal(status, 201)
    assert.ok(Date.now() - Date.parse(body.dateCreated) < 60_000)
  })

  it('describes only its own resource, and gives it no other class', async () => {
    const { post, put, get } = await shop(open)
    const refused = [
      await post(
        '/books',
        `${PREFIXES} <> schema:name "T" . </authors/mary> schema:name "Taken" .`,
        TURTLE,
      ),
      await put('/books/a', { '@id': '/books/b', title: 'T' }),
      await post('/reviews', { itemReviewed: { '@id': '/books/a', title: 'Taken' } }),
      await put('/books/a', { '@type': ['Book', 'Person'], title: 'T' }),
      await put('/books/a', { title: 'T', '@included': { '@id': '/books/a', '@type': 'Person' } }),
      await put('/books/a', {
        title: 'T',
        '@included': { '@id': '/books/a', 'urn:undeclared': 1 },
      }),
      await post('/books', { '@type': 'hydra:Collection', title: 'T' }),
      await post('/books', { '@type': 'Bok', title: 'T' }),
    ]
    assert.deepEqual(
      refused.map(({ status }) => status),
      refused.map(() => 422),
    )
    assert.equal((await get('/books/a')).body.author.name, 'Mary')
  })

  it('may hold any property where the class declares none', async () => {
    const { post, put, patch } = await serve('schema:Thing box:collection </things> .', { open })
    const { body } = await post('/things', {
      name: 'x',
      size: 1.5,
      part: { ok: true },
      'http://example.org/name': [1, 2],
    })
    assert.deepEqual(
      [body.name, body.size, body.part, body['http://example.org/name']],
      ['x', 1.5, { ok: true }, [1, 2]],
    )
    assert.deepEqual((await put(body['@id'], body)).body, body)
    assert.match(
      (await patch(body['@id'], { size: null }, { accept: 'text/turtle' })).text,
      /^(?![^]*size)[^]*schema:name "x"/,
    )
    assert.equal((await post('/things', { 'rdf:type': { '@id': 'hydra:Collection' } })).status, 422)
  })

  it('is refused with its line where it is malformed, and the server lives', async () => {
    const { post } = await shop(open)
    assert.match((await post('/books', '{"title": "T",\n"price": 1-2}')).body.detail, /line 2/)
    assert.deepEqual(
      [(await post('/books')).status, (await post('/books', '"text"')).status],
      [400, 400],
    )
    assert.equal((await post('/books', { title: 'T' }, { accept: 'image/png' })).status, 406)
    assert.equal(names(await (await shop(open)).get('/books')), 'c b a d')
  })
})

eachStore('validation', (open, storeName) => {
  it('lists every violation by its key, with sh:message, and stores nothing', async () => {
    const { post, get } = await shop(open)
    const response = await post('/books', {
      isbn: 'x',
      price: -1,
      pages: 'many',
      genre: ['poetry'],
      datePublished: ['2020-01-01', '2021-01-01'],
    })
    assert.equal(response.status, 422)
    assert.deepEqual(violations(response), {
      pages: '"many" is not a whole number, such as 1234.',
      title: 'A value is required.',
      isbn: 'Digits only.',
      datePublished: 'Only one value is allowed.',
      price: 'It must be 0 or more.',
      genre: 'It must be "fiction", "science" or "history".',
    })
    assert.equal((await get('/books')).body['hydra:totalItems'], 4)
  })

  it('takes emoji, counts them as one character, and refuses ill-typed values without failing', async () => {
    const { post } = await shop(open, { more: `schema:Person ${one('ex:token', 'token')} .` })
    assert.equal(
      (
        await post('/authors', {
          name: '🐢',
          // Virtuoso's refusal of such a token has a test of its own.
          token: storeName === 'Virtuoso' ? 'a b' : '🐢 a',
          address: { postalCode: '🐢'.repeat(5) },
        })
      ).status,
      201,
    )
    assert.ok(violations(await post('/authors', { name: 'A', token: `${'a'.repeat(60)}  ` })).token)
    assert.ok(
      violations(
        await post('/books', { title: 'T', price: { '@value': 'x', '@type': 'xsd:long' } }),
      ).price,
    )
  })

  it('gives RDF clients the SHACL report', async () => {
    const { status, text } = await (await shop(open)).post('/books', {}, { accept: 'text/turtle' })
    const objects = parse(text).map((q) =>
      q.object.value.replace('http://www.w3.org/ns/shacl#', ''),
    )
    assert.equal(status, 422)
    for (const expected of [
      'ValidationReport',
      'false',
      'MinCountConstraintComponent',
      schema('name'),
    ])
      assert.ok(objects.includes(expected))
  })

  it('judges sh:class by what is stored', async () => {
    const { post } = await shop(open)
    for (const itemReviewed of [
      '/authors/mary',
      '/books/none',
      { '@id': '/authors/mary', '@type': 'Book' },
    ]) {
      assert.match(
        violations(await post('/reviews', { itemReviewed })).itemReviewed,
        /existing Book/,
      )
    }
    assert.equal(
      (
        await post('/reviews', {
          itemReviewed: '#b',
          '@included': { '@id': '#b', '@type': 'Book' },
        })
      ).status,
      422,
    )
  })

  it('applies defaults and generated values first', async () => {
    const more = `schema:Book ${one('schema:dateCreated', 'dateTime', 'sh:minCount 1 ; box:generated box:CreationTime')} ;
      ${one('schema:dateModified', 'dateTime', 'box:generated box:ModificationTime')} .`
    const { post, put } = await shop(open, { more })
    assert.equal((await post('/reviews', { itemReviewed: '/books/a' })).body.ratingValue, 3)
    const { body: first } = await post('/books', { title: 'T' })
    await new Promise((resolve) => setTimeout(resolve, 3))
    const { body: second } = await put(first['@id'], { title: 'U' })
    assert.equal(second.dateCreated, first.dateCreated)
    assert.ok(second.dateModified > first.dateModified)
  })

  it('gives a unique value to one of racing writers', async () => {
    const { post, patch } = await shop(open)
    const responses = await Promise.all(
      Array.from({ length: 8 }, () => post('/books', { title: 'T', isbn: '2' })),
    )
    assert.deepEqual(responses.map((one) => String(violations(one).isbn ?? 'won')).sort(), [
      ...Array(7).fill('This value is already in use.'),
      'won',
    ])
    assert.deepEqual(Object.keys(violations(await post('/books', { isbn: '1' }))), [
      'title',
      'isbn',
    ])
    assert.equal((await patch('/books/a', { isbn: '1', title: 'Kept' })).status, 200)
  })

  it('compiles Hydra, RDFS and OWL terms into the same shapes, and inherits them', async () => {
    const { post } = await serve(
      `ex:Base hydra:supportedProperty [ hydra:property ex:count ; hydra:required true ], [ hydra:property ex:peer ] .
      ex:count rdfs:range xsd:integer ; owl:maxCardinality 1 . ex:peer rdfs:range ex:Base .
      ex:T rdfs:subClassOf ex:Base ; box:collection </t> ;
        sh:property [ sh:path ex:count ; sh:maxInclusive 9 ], [ sh:path ex:count ; sh:maxInclusive 0 ; sh:deactivated true ],
          [ sh:path ex:count ; sh:maxInclusive 0 ; sh:severity sh:Warning ] .`,
      { open },
    )
    for (const body of [{}, { count: [1, 2] }, { count: 1.5 }, { count: 10 }])
      assert.ok(violations(await post('/t', body)).count)
    assert.ok(violations(await post('/t', { count: 1, peer: '/t/none' })).peer)
    const { body } = await post('/t', { count: '1' })
    assert.deepEqual(
      [body.count, (await post('/t', { count: 1, peer: body['@id'] })).body.peer],
      [1, [body['@id']]],
    )
  })

  it('never shows an unreadable field, and keeps it through a PUT', async () => {
    const secret = one('ex:secret', 'string', 'hydra:readable false ; sh:minCount 1')
    const { post, put, get } = await serve(
      `ex:T box:collection </t> ; ${secret} ; sh:property [ sh:path ex:part ; sh:node [ ${secret} ; ${one('ex:n', 'integer')} ] ] .`,
      { open },
    )
    const { body } = await post('/t', {
      secret: 'hush',
      part: [
        { n: 1, secret: 'hush' },
        { n: 2, secret: 'hush' },
      ],
    })
    assert.equal((await put(body['@id'], body)).status, 200)
    for (const path of [body['@id'], '/t'])
      assert.doesNotMatch((await get(path, { accept: 'text/turtle' })).text, /hush/)
  })

  it('holds an operation to its own hydra:expects and hydra:returns', async () => {
    const more = `schema:Book hydra:supportedOperation [ code:implementedBy box:Replace ; hydra:expects ex:Repricing ; hydra:returns ex:Repricing ] .
      ex:Repricing sh:property [ sh:path schema:price ; sh:maxInclusive 50 ] .`
    const { put, get } = await shop(open, { more })
    const { body } = await put('/books/a', { ...(await get('/books/a')).body, price: 20 })
    assert.deepEqual(
      [body.price, body.title, (await get('/books/a')).body.title],
      [20, undefined, 'Frankenstein'],
    )
    assert.deepEqual(
      Object.keys(violations(await put('/books/a', { price: 60, title: 'Other' }))),
      ['title', 'price'],
    )
  })
})
