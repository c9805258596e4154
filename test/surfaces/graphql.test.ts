import assert from 'node:assert/strict'
import { buildClientSchema, getIntrospectionQuery, validateSchema } from 'graphql'
import { auditServer } from 'graphql-http'
import { graphql } from '../support/events.js'
import { embedded, operation, says } from '../support/server.js'
import { shop, STOCK } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

const titles = ({ edges }) => edges.map(({ node }) => node.title[0]).join('')

describe('GraphQL', () => {
  it("passes graphql-http's audit, and has a valid schema", async () => {
    const api = await shop()
    const results = await auditServer({ url: `${api.base}graphql` })
    assert.ok(results.length > 50)
    assert.deepEqual(
      results.filter(({ status }) => status !== 'ok').map(({ name }) => name),
      [],
    )
    assert.deepEqual(
      validateSchema(buildClientSchema((await graphql(api, getIntrospectionQuery())).data)),
      [],
    )
  })

  eachStore('queries', (open) => {
    it('reads items, links and connections, with filters and order', async () => {
      const query = `{
        book(id: "/books/a") { title price genre author { address { postalCode } } }
        books(price_lt: 50, genre: ["fiction", "history"], order: { price: DESC }) {
          totalCount edges { node { title reviews(ratingValue_gte: 4) { totalCount edges { node { itemReviewed { isbn } } } } } } } }`
      const reviews = (...edges) => ({ totalCount: edges.length, edges })
      assert.deepEqual(await graphql(await shop(open), query), {
        data: {
          book: {
            title: 'Frankenstein',
            price: 9,
            genre: ['fiction'],
            author: { address: { postalCode: 'N1' } },
          },
          books: {
            totalCount: 2,
            edges: [
              { node: { title: 'On the Origin of Species', reviews: reviews() } },
              {
                node: {
                  title: 'Frankenstein',
                  reviews: reviews({ node: { itemReviewed: { isbn: '1' } } }),
                },
              },
            ],
          },
        },
      })
    })
  })

  it('pages forwards and backwards', async () => {
    const api = await shop()
    const page = async (given) =>
      (
        await graphql(
          api,
          `{ books(${given}) { edges { node { title } } pageInfo { hasNextPage startCursor endCursor } } }`,
        )
      ).data.books
    const [first, last] = [await page('first: 3'), await page('last: 2')]
    const [rest, earlier] = [
      await page(`first: 3, after: "${first.pageInfo.endCursor}"`),
      await page(`last: 1, before: "${last.pageInfo.startCursor}"`),
    ]
    assert.deepEqual([first, rest, last, earlier].map(titles), ['AOF', 'U', 'FU', 'O'])
    assert.deepEqual([first.pageInfo.hasNextPage, rest.pageInfo.hasNextPage], [true, false])
  })

  it('creates, updates and deletes where the class offers it, with violations in extensions', async () => {
    const api = await shop()
    const create =
      'mutation ($input: CreateBookInput!) { createBook(input: $input) { book { id author { name } } } }'
    const { errors } = await graphql(api, create, { input: { title: 'Emma', isbn: 'x' } })
    assert.deepEqual(errors[0].extensions, {
      status: 422,
      code: 'validation-failed',
      violations: [{ propertyPath: 'isbn', message: 'Digits only.' }],
    })
    const { book } = (
      await graphql(api, create, { input: { title: 'Emma', price: 2, author: '/authors/mary' } })
    ).data.createBook
    assert.equal(book.author.name, 'Mary')
    const updated = await graphql(
      api,
      `mutation { updateBook(input: { id: "${book.id}", price: null, pages: 7 }) { book { title price pages } } }`,
    )
    assert.deepEqual(updated.data.updateBook.book, { title: 'Emma', price: null, pages: 7 })
    assert.equal(
      (
        await graphql(
          api,
          `mutation { deletePerson(input: { id: "${book.id}" }) { person { id } } }`,
        )
      ).errors[0].extensions.status,
      404,
    )
    await graphql(api, `mutation { deleteBook(input: { id: "${book.id}" }) { book { id } } }`)
    assert.equal((await api.get(book.id)).status, 404)
    assert.match(
      (
        await graphql(
          api,
          'mutation { updateReview(input: { id: "/reviews/r" }) { review { id } } }',
        )
      ).errors[0].message,
      /Cannot query field/,
    )
  })

  it('makes as many store calls for a large page as for a small one', async () => {
    let calls = 0
    const counting = async (base) => {
      const store = await embedded(base)
      const counted =
        (name) =>
        (...given) => (calls++, store[name](...given))
      return Object.fromEntries(
        ['read', 'members', 'linksTo', 'commit'].map((name) => [name, counted(name)]),
      )
    }
    const more = Array.from(
      { length: 40 },
      (_, n) =>
        `</authors/${n}> a schema:Person ; schema:name "A" . </books/${n}> a schema:Book ; schema:name "B" ; schema:author </authors/${n}> . </reviews/${n}> a schema:Review ; schema:itemReviewed </books/${n}> .`,
    )
    const api = await shop(counting, { seed: STOCK + more.join('\n') })
    const callsFor = async (size) => {
      calls = 0
      const { data } = await graphql(
        api,
        `{ reviews(first: ${size}) { edges { node { itemReviewed { author { name } reviews { totalCount } } } } } }`,
      )
      assert.deepEqual(
        data.reviews.edges.map(({ node }) => node.itemReviewed),
        Array(size).fill({ author: { name: 'A' }, reviews: { totalCount: 1 } }),
      )
      return calls
    }
    // On a busy machine, a pause for other requests may split one batch in two.
    const fewest = async (size) =>
      Math.min(await callsFor(size), await callsFor(size), await callsFor(size))
    assert.equal(await fewest(40), await fewest(2))
  })

  it('limits depth and cost, fragments that multiply included', async () => {
    const api = await shop()
    const refusal = async (query) => (await graphql(api, query)).errors[0].extensions.hint
    const deep = `{ review(id: "r") { ${'itemReviewed { reviews(first: 1) { edges { node {'.repeat(3)} id ${'} } } }'.repeat(3)} } }`
    assert.match(await refusal(deep), /graphqlDepth/)
    assert.match(
      await refusal(
        '{ books(first: 1000) { edges { node { reviews(first: 1000) { edges { node { id } } } } } } }',
      ),
      /graphqlCost/,
    )
    const doubling = Array.from(
      { length: 40 },
      (_, n) => `fragment f${n} on Query { ...f${n + 1} ...f${n + 1} }`,
    ).join(' ')
    assert.match(
      await refusal(`{ ...f0 } ${doubling} fragment f40 on Query { __typename }`),
      /graphqlCost/,
    )
  })

  it('is no way around a handler', async () => {
    const more = `schema:Book ${operation('GET', says('mine'))} . </authors> ${operation('POST', says('mine'))} .
      ex:Saint rdfs:subClassOf schema:Person ; ${operation('DELETE', says('mine'))} .`
    const api = await shop(undefined, {
      more,
      seed: `${STOCK} </authors/joan> a ex:Saint ; schema:name "Joan" .`,
    })
    assert.match(
      (await graphql(api, '{ book(id: "/books/a") { title } }')).errors[0].message,
      /Cannot query field "book"/,
    )
    assert.match(
      (await graphql(api, 'mutation { createPerson(input: {}) { person { id } } }')).errors[0]
        .message,
      /Cannot query field/,
    )
    assert.equal(
      (await graphql(api, '{ review(id: "/reviews/r") { itemReviewed { title } } }')).data.review
        .itemReviewed.title,
      null,
    )
    assert.equal(
      (
        await graphql(
          api,
          'mutation { deletePerson(input: { id: "/authors/joan" }) { person { id } } }',
        )
      ).errors[0].extensions.status,
      405,
    )
  })

  it("is off where the app's middleware stands before the built-ins", async () => {
    const { get } = await shop(undefined, {
      middleware: { resource: (_req, _res, next) => next() },
    })
    assert.deepEqual(
      [
        (await get('/graphql?query={__typename}')).text,
        (await get('/.well-known/mercure?topic=*')).text,
      ],
      ['next', 'next'],
    )
  })
})
