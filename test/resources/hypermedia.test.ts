import assert from 'node:assert/strict'
import { hydra, parse, schema } from '../support/rdf.js'
import { describeApi } from '../support/server.js'
import { one, shop } from '../support/shop.js'

describe('hypermedia', () => {
  it('has an entry point that links each collection', async () => {
    const { get, base } = await shop()
    const { body } = await get('/')
    assert.deepEqual(
      [body['@type'], body.books],
      [['Entrypoint', 'hydra:Resource'], `${base}books`],
    )
    const [books] = body['hydra:collection']
    assert.equal(books['hydra:manages'][0]['hydra:object'], schema('Book'))
    assert.deepEqual(books['hydra:memberAssertion'], books['hydra:manages'])
  })

  it('documents each field both in Hydra and in SHACL, with statuses and deprecations', async () => {
    const more =
      'schema:Book hydra:supportedProperty [ hydra:property ex:old ; hydra:required true ; owl:deprecated true ] .'
    const { get } = await shop(undefined, { more })
    const book = (await get('/api')).body['hydra:supportedClass'].find(
      (one) => one['@id'] === schema('Book'),
    )
    const field = (key) => book['hydra:supportedProperty'].find((one) => one['hydra:title'] === key)
    assert.deepEqual(
      [
        field('old')['owl:deprecated'],
        field('title')['hydra:required'],
        field('title')['hydra:writeable'],
      ],
      [true, true, true],
    )
    assert.deepEqual(
      [
        field('title')['hydra:property']['rdfs:label'],
        field('title')['hydra:property']['owl:maxCardinality'],
      ],
      ['title', 1],
    )
    assert.equal(
      book['sh:property'].find((shape) => shape['sh:path']['@id']?.endsWith('/old'))['sh:minCount'],
      1,
    )
    const remove = book['hydra:supportedOperation'].find((one) => one['hydra:method'] === 'DELETE')
    assert.deepEqual(
      remove['hydra:possibleStatus'].map((one) => one['hydra:statusCode']),
      [204, 404, 409, 412],
    )
    const { text } = await get('/api', { accept: 'text/turtle' })
    assert.ok(parse(text).some((q) => q.predicate.value === hydra('entrypoint')))
    assert.doesNotMatch(text, /boxturtle/)
  })

  it('serves a context for each class, with @reverse for inverse fields and the terms that the author adds', async () => {
    const more = `schema:Person box:context '{"called": "http://schema.org/name"}' ;
      sh:property [ sh:path [ sh:inversePath schema:author ] ; box:key "books" ; sh:class schema:Book ; box:embed true ; box:filter box:Exists ] .`
    const { get, post, base } = await shop(undefined, { more })
    const { body } = await get('/authors/mary')
    assert.deepEqual(
      [body.books[0].title, body.books[0].author],
      ['Frankenstein', `${base}authors/mary`],
    )
    const { '@context': context } = (await get(body['@context'])).body
    assert.deepEqual(
      [context.books['@reverse'], context.called],
      [schema('author'), schema('name')],
    )
    assert.deepEqual((await post('/authors', { called: 'A' })).body.books, [])
    assert.equal((await get('/authors?exists[books]=false')).body['hydra:member'][0].name, 'A')
  })
})

describe('a wrong use of the vocabulary', () => {
  for (const [statement, message] of [
    ['box:offers box:Reed', /box:Reed is not a value of box:offers[^]*Did you mean box:Read/],
    [`box:order "-nmae" ; ${one('ex:name', 'string')}`, /"nmae"[^]*Did you mean "name"/],
    ['box:memberTemplate "/t/{id}"', /"id" is not the key/],
    [
      `${one('ex:a', 'string', 'box:key "name"')} ; ${one('ex:b', 'string', 'box:key "name"')}`,
      /both have the key "name"[^]*box:key/,
    ],
    [one('ex:n', 'integer', 'box:filter box:Partial'), /does not fit/],
    [one('ex:n', 'string', 'box:embed true'), /not a link/],
    [one('ex:n', 'string', 'hydra:readable false ; box:sortable true'), /give it away/],
    [one('ex:n', 'string', 'sh:pattern "("'), /sh:pattern/],
    ['hydra:limit "many"', /hydra:limit takes a whole number/],
    ['box:hook [ box:on box:BeforeWrite ]', /incomplete/],
  ] as const) {
    it(`stops the boot: ${statement}`, () =>
      assert.rejects(describeApi(`ex:T box:collection </t> ; ${statement} .`).init(), message))
  }
})
