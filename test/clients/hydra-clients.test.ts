import assert from 'node:assert/strict'
import { join } from 'node:path'
import { parseHydraDocumentation } from '@api-platform/api-doc-parser'
import heracles from '@hydra-cg/heracles.ts'
import JsonLdParser from '@rdfjs/parser-jsonld'
import parent from '@zazuko/env'
import Environment from '@zazuko/env/Environment.js'
import alcaeus from 'alcaeus'
import { ROOT, run } from '../support/cli.js'
import { hydra, schema } from '../support/rdf.js'
import { shop } from '../support/shop.js'

const start = () => shop(undefined, { more: 'schema:Book hydra:limit 3 .' })
const JSON_LD = { 'content-type': 'application/ld+json' }

describe('@api-platform/api-doc-parser', () => {
  it('discovers classes, fields and filters, with which it pages, searches, creates and reads a 422', async () => {
    const { base, get, post } = await start()
    const { api } = await parseHydraDocumentation(base)
    assert.deepEqual(
      api.resources.map(({ name, id }) => [name, id]),
      [
        ['books', schema('Book')],
        ['authors', schema('Person')],
        ['reviews', schema('Review')],
      ],
    )
    const [books, , reviews] = api.resources
    const field = (resource, name) => resource.fields.find((one) => one.name === name)
    assert.deepEqual(
      [
        field(books, 'title').required,
        field(books, 'title').maxCardinality,
        field(books, 'genre').maxCardinality,
      ],
      [true, 1, null],
    )
    assert.deepEqual(
      [field(reviews, 'itemReviewed').reference.name, field(books, 'author').embedded.name],
      ['books', 'authors'],
    )
    assert.ok(!reviews.writableFields.some(({ name }) => name === 'dateCreated'))
    assert.deepEqual(books.operations.map(({ type }) => type).sort(), [
      'create',
      'delete',
      'edit',
      'edit',
      'list',
      'show',
    ])

    const parameters = await books.getParameters()
    const filter = parameters.find(({ variable }) => variable === 'title')
    assert.equal(filter.range, 'http://www.w3.org/2001/XMLSchema#string')
    assert.equal((await get(`${books.url}?${filter.variable}=origin`)).body['hydra:totalItems'], 1)
    assert.equal(
      (await get((await get(books.url)).body['hydra:view']['hydra:next'])).body['hydra:member']
        .length,
      1,
    )
    assert.equal((await post(books.url, { title: 'New', author: null })).status, 201)
    assert.equal((await post(books.url, {})).body.violations[0].propertyPath, 'title')
  })
})

describe('alcaeus', () => {
  it('discovers classes, pages, searches, creates and reads a 422', async () => {
    const env: any = new Environment(alcaeus() as never, { parent })
    env.formats.parsers.set('application/ld+json', new JsonLdParser())
    const load = async (id) => (await env.hydra.loadResource(id)).representation.root
    const entryPoint = await load((await start()).base)
    assert.ok(
      env.hydra.apiDocumentations[0].root.supportedClass.some(
        ({ id }) => id.value === schema('Book'),
      ),
    )

    const [link] = entryPoint.getCollections({
      predicate: env.ns.rdf.type,
      object: env.namedNode(schema('Book')),
    })
    const books = await load(link.id)
    assert.deepEqual([books.totalItems, books.member.length], [4, 3])
    assert.equal((await load(books.view[0].next.id)).member.length, 1)

    const criteria = env
      .clownface()
      .blankNode()
      .addOut(env.namedNode(schema('name')), 'origin')
    const found = await load(books.search.expand(criteria))
    assert.deepEqual(
      found.member.map((book) => book.getString(schema('name'))),
      ['On the Origin of Species'],
    )

    const [create] = books.findOperations({ byMethod: 'POST' })
    const created = await create.invoke(JSON.stringify({ [schema('name')]: 'New' }), JSON_LD)
    assert.deepEqual(
      [created.response.xhr.status, created.representation.root.getString(schema('name'))],
      [201, 'New'],
    )
    const refused = await create.invoke('{}', JSON_LD)
    assert.equal(refused.response.xhr.status, 422)
    const [error] = refused.representation.ofType(hydra('Error'))
    assert.equal(error.getString(hydra('description')), 'title: A value is required.')
  })
})

describe('@hydra-cg/heracles.ts', () => {
  it('discovers classes, pages, searches, creates and reads a 422', async () => {
    const client = heracles.configure().withDefaults().andCreate()
    const documentation = await client.getApiDocumentation((await start()).base)
    assert.ok([...documentation.supportedClasses].some(({ iri }) => iri === schema('Book')))

    const { collections } = await documentation.getEntryPoint()
    const link = [...collections].find(({ manages }) =>
      [...manages].some(({ object }) => object?.iri === schema('Book')),
    )
    const books = await client.getResource(link.iri)
    const iterator = books.getIterator()
    assert.deepEqual([books.members.length, [...(await iterator.getNextPart())].length], [3, 1])

    const search = books.links.withRelationOf(hydra('search')).first()
    const found = await client.getResource(search.expandTarget({ q: 'origin' }))
    assert.equal(found.collections.first().members.length, 1)

    const create = [...books.operations].find(({ method }) => method === 'POST')
    assert.equal((await client.invoke(create, { title: 'New' })).status, 201)
    const refused = await client.invoke(create, { price: 1 })
    assert.deepEqual(
      [refused.status, (await refused.json()).violations[0].propertyPath],
      [422, 'title'],
    )
  })
})

describe('hydra-validator', () => {
  it('reports no error', async () => {
    const main = join(ROOT, 'node_modules/hydra-validator/index.js')
    const { status, stderr } = await run(['analyse', (await start()).base], { main })
    assert.match(stderr, /Found \d+ Supported Classes/)
    assert.doesNotMatch(stderr, /FAILURE|ERROR|WARNING/)
    assert.equal(status, 0)
  })
})
