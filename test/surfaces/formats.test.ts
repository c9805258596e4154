import assert from 'node:assert/strict'
import { Readable } from 'node:stream'
import { parse as parseCsv } from 'csv-parse/sync'
import { Client } from 'ketting'
import Kitsu from 'kitsu'
import { RdfXmlParser } from 'rdfxml-streaming-parser'
import { parse as parseYaml } from 'yaml'
import { digestTriples } from '../../src/rdf/digest.js'
import { parseTurtle } from '../../src/rdf/parse/turtle.js'
import { one, shop } from '../support/shop.js'

const JSON_API = { accept: 'application/vnd.api+json', 'content-type': 'application/vnd.api+json' }
const PLAIN = { accept: 'application/json', 'content-type': 'application/json' }

describe('plain JSON and YAML', () => {
  it('show the same data, and link the other pages in headers', async () => {
    const { get, patch, base } = await shop()
    await patch('/books/a', { title: 'no' })
    const { body, headers } = await get('/books?itemsPerPage=1&page=3', PLAIN)
    assert.deepEqual(body, [
      {
        id: `${base}books/a`,
        title: 'no',
        isbn: '1',
        datePublished: '1818-01-01',
        price: 9,
        genre: ['fiction'],
        author: {
          id: `${base}authors/mary`,
          name: 'Mary',
          address: { addressLocality: 'London', postalCode: 'N1' },
        },
        reviews: `${base}books/a/reviews`,
      },
    ])
    assert.equal(headers['x-total-count'], '4')
    assert.match(headers.link, /apiDocumentation".*page=4&_format=json>; rel="next"/)
    assert.deepEqual(
      parseYaml((await get('/books/a', { accept: 'application/yaml' })).text, { version: '1.1' }),
      body[0],
    )
  })

  it('can be sent back, and then change nothing', async () => {
    const { get, put } = await shop()
    const { body } = await get('/books/a', PLAIN)
    assert.deepEqual((await put('/books/a', body, PLAIN)).body, body)
    assert.equal((await get('/authors', PLAIN)).body.length, 2)
  })
})

describe("an operator's JSON-LD context", () => {
  it('can be named by a body, where no other can', async () => {
    const contexts = {
      'https://terms.example/': { '@context': { titel: 'http://schema.org/name' } },
    }
    const { post } = await shop(undefined, { contexts })
    assert.equal(
      (await post('/books', { '@context': 'https://terms.example/', titel: 'Emma' })).body.title,
      'Emma',
    )
    assert.equal(
      (await post('/books', { '@context': 'https://other.example/', titel: 'Emma' })).status,
      400,
    )
  })
})

describe('HAL', () => {
  it('lets ketting follow, page and write', async () => {
    const { base, get } = await shop()
    const client = new Client(base)
    const page = await client.go('/books?itemsPerPage=2').follow('next')
    const [book] = await page.followAll('item')
    assert.equal((await (await book.follow('author')).get()).data.name, 'Mary')
    assert.equal((await (await book.follow('reviews')).get()).data.totalItems, 1)
    assert.equal((await (await client.follow('authors')).get()).data.totalItems, 2)

    const state = await book.refresh()
    state.data.price = 5
    // ketting would send the response's hop-by-hop headers back, which fetch refuses.
    state.headers = new Headers({ 'content-type': state.headers.get('content-type') })
    await book.put(state)
    const { price, author } = (await get('/books/a')).body
    assert.deepEqual([price, author.name], [5, 'Mary'])
  })
})

describe('JSON:API', () => {
  const connect = (base) => new Kitsu({ baseURL: base, axiosOptions: { proxy: false } })

  it('lets kitsu include, pick, sort, filter and page', async () => {
    const { base, get } = await shop()
    const api = connect(base)
    const params = {
      filter: { price: { lt: 50 } },
      sort: '-price',
      page: { size: 1, number: 2 },
      fields: { books: 'title,author' },
    }
    const { data, meta, links } = await api.get('books', { params })
    assert.deepEqual(
      [data[0].id, data[0].title, data[0].price, data[0].author.data.name, meta.totalItems],
      ['a', 'Frankenstein', undefined, 'Mary', 2],
    )
    assert.equal((await get(links.prev, JSON_API)).body.data[0].id, 'b')
    const review = await api.get('reviews/r', { params: { include: 'itemReviewed.author' } })
    assert.equal(review.data.itemReviewed.data.author.data.name, 'Mary')
    assert.equal(
      (await api.get('books', { params: { filter: { author: 'charles' } } })).data[0].id,
      'b',
    )
  })

  it('lets kitsu create, update and delete', async () => {
    const { base, get } = await shop()
    const api = connect(base)
    const { data } = await api.post('books', {
      title: 'Emma',
      author: { data: { type: 'authors', id: 'mary' } },
    })
    await api.patch('books', { id: data.id, price: 3 })
    const { title, price, author } = (await get(`/books/${data.id}`)).body
    assert.deepEqual([title, price, author.name], ['Emma', 3, 'Mary'])
    await api.delete('books', data.id)
    assert.equal((await get(`/books/${data.id}`)).status, 404)
  })

  it('has its own form of errors', async () => {
    const { get, post, patch } = await shop()
    const { body, headers } = await post(
      '/books',
      {
        data: {
          type: 'books',
          attributes: { isbn: 'x', title: 'T' },
          relationships: { author: { data: { type: 'authors', id: 'nobody' } } },
        },
      },
      JSON_API,
    )
    assert.equal(headers['content-type'], JSON_API.accept)
    assert.deepEqual(
      body.errors.map(({ status, source }) => `${status} ${source.pointer}`).toSorted(),
      ['422 /data/attributes/isbn', '422 /data/relationships/author'],
    )
    const refusals = [
      post('/books', { title: 'T' }, JSON_API),
      post('/books', { data: { type: 'authors' } }, JSON_API),
      post('/books', { data: { type: 'books', id: 'mine' } }, JSON_API),
      patch('/books/a', { data: { type: 'books', id: 'b' } }, JSON_API),
      get('/books?include=title', JSON_API),
      get('/books?sort=isbn', JSON_API),
    ]
    assert.deepEqual(
      (await Promise.all(refusals)).map((one) => one.body.errors[0].status),
      ['400', '409', '403', '409', '400', '400'],
    )
  })

  it('writes nothing where it could not answer', async () => {
    const { get, post } = await shop()
    const { status } = await post(
      '/books?include=nothing',
      { data: { type: 'books', attributes: { title: 'T' } } },
      JSON_API,
    )
    assert.deepEqual([status, (await get('/books')).body['hydra:totalItems']], [400, 4])
  })

  it("includes nothing around the app's middleware", async () => {
    const { get } = await shop(undefined, {
      middleware: { resource: (_req, _res, next) => next() },
    })
    assert.equal((await get('/reviews/r?include=itemReviewed', JSON_API)).status, 400)
  })

  it('keeps a cached answer fresh where it includes another resource', async () => {
    const { get, patch } = await shop()
    await get('/reviews/r?include=itemReviewed', JSON_API)
    await patch('/books/a', { title: 'Changed' })
    assert.equal(
      (await get('/reviews/r?include=itemReviewed', JSON_API)).body.included[0].attributes.title,
      'Changed',
    )
  })
})

describe('RDF/XML', () => {
  it('has the triples that Turtle has, and refuses what XML cannot hold', async () => {
    const { get, patch } = await shop()
    await patch('/books/a', { title: '<&">\r\n ]]> 🐢' })
    for (const path of ['/books/a', '/books?title=a']) {
      const xml = await Readable.from([(await get(path, { accept: 'application/rdf+xml' })).text])
        .pipe(new RdfXmlParser())
        .toArray()
      assert.equal(
        digestTriples(xml),
        digestTriples(
          parseTurtle((await get(path, { accept: 'text/turtle' })).text, { syntax: 'Turtle' }),
        ),
      )
    }
    await patch('/books/a', { title: 'bell \u0007' })
    assert.equal((await get('/books/a', { accept: 'application/rdf+xml' })).status, 406)
  })
})

describe('CSV', () => {
  it('keeps formulas text and negative numbers numbers', async () => {
    const { get, patch, base } = await shop(undefined, {
      more: `schema:Book ${one('ex:balance', 'decimal')} .`,
    })
    await patch('/books/b', { title: '=HYPERLINK("x"), é', balance: -2.5 })
    await patch('/books/a', { title: '-1' })
    const { text } = await get('/books?exists[price]=true', { accept: 'text/csv' })
    assert.match(text, /^\ufeffid,title,.*\r\n/)
    const [, b, a] = parseCsv(text, { bom: true, columns: true }) as Record<string, string>[]
    assert.deepEqual(
      [b.title, b.balance, b.genre, b.author, a.title],
      [`'=HYPERLINK("x"), é`, '-2.5', 'science\nhistory', `${base}authors/charles`, "'-1"],
    )
    assert.match(
      (await get('/authors/mary?_format=csv')).text,
      /address.addressLocality,address.postalCode\r\n.*,Mary,London,N1\r\n$/,
    )
  })
})

describe("a user's format", () => {
  it('writes, and reads through validation', async () => {
    const read = (text) =>
      text.includes('=') ? Object.fromEntries([text.split('=')]) : assert.fail('no equals sign')
    const formats = [
      { mediaType: 'text/x-pair', name: 'pair', write: ({ json }) => `title=${json.title}`, read },
    ]
    const { post, get } = await shop(undefined, { formats })
    const headers = { accept: 'text/x-pair', 'content-type': 'text/x-pair' }
    assert.equal((await post('/books', 'title=Emma', headers)).text, 'title=Emma')
    assert.equal((await get('/books/a?_format=pair')).text, 'title=Frankenstein')
    assert.deepEqual(
      [
        (await post('/books', 'isbn=x', headers)).status,
        (await post('/books', 'x', headers)).status,
      ],
      [422, 400],
    )
  })
})
