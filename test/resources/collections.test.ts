import assert from 'node:assert/strict'
import { serve } from '../support/server.js'
import { names, one, shop } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

const books = (count) =>
  Array.from(
    { length: count },
    (_, n) => `</books/${100 + n}> a schema:Book ; schema:name "Same" .`,
  ).join('')

eachStore('a collection', (open) => {
  it('filters and sorts by value', async () => {
    const { get } = await shop(open)
    for (const [query, expected] of Object.entries({
      '': 'c b a d',
      'price=10': 'b',
      'price[]=9&price[]=1E2': 'c a',
      'price[between]=5..50': 'b a',
      'price[gt]=9&price[lte]=100': 'c b',
      'price[gte]=10&price[lt]=100': 'b',
      'price[ne]=10': 'c a',
      'order[price]=asc': 'a b c d',
      'order[price]=DESC': 'c b a d',
      'order[title]=asc': 'c a b d',
      'exists[price]=false': 'd',
      'datePublished[before]=1859-11-24': 'b a',
      'datePublished[strictly_before]=1859-11-24': 'a',
      'datePublished[after]=1859-11-24': 'c b',
      'datePublished[strictly_after]=1859-11-24': 'c',
      'title=SPECIES': 'c b',
      'q=species+origin': 'b',
      'genre[0]=fiction&genre[1]=history': 'b a',
      'abridged=TRUE': 'b',
      'author=/authors/mary': 'a',
      'author.name=char': 'b',
      'author.address.addressLocality=London': 'a',
      'title=&utm_source=x&_=1': 'c b a d',
      'order[id]=asc': 'a b c d',
      'order[id]=desc': 'd c b a',
      'order[id]=desc&order[title]=asc': 'd c b a',
      'author=mary': 'a',
      'author=mary,charles': 'b a',
      'author=/authors/mary,nobody': 'a',
    })) {
      const response = await get(`/books?${query}`)
      assert.equal(names(response), expected, query)
      assert.equal(response.body['hydra:totalItems'], expected.split(' ').length, query)
    }
    assert.equal(names(await get('/authors?order[address.addressLocality]=desc')), 'mary charles')
  })

  it('refuses an unknown parameter or a bad value, with a hint', async () => {
    const { get } = await shop(open)
    for (const [query, hint] of Object.entries({
      'titel=x': /Did you mean "title"/,
      'order[isbn]=asc': /order\[/,
      'price[gt]=cheap': /a number/,
      'price[between]=5': /5\.\.50/,
      'datePublished=1818-02-30': /YYYY-MM-DD/,
      'genre=fictoin': /"fiction"/,
      'order[price]=up': /asc or desc/,
      'exists[price]=maybe': /true or false/,
      'page=0': /from 1/,
      'itemsPerPage=1001': /1000/,
      'properties[]=titel': /"title"/,
    })) {
      const { status, body } = await get(`/books?${query}`)
      assert.equal(status, 400, query)
      assert.match(body.hint, hint)
    }
  })

  it('lists each of equal members once across its pages, which keep the query', async () => {
    const { get, base } = await shop(open, { seed: books(25) })
    const seen = []
    for (let url = `${base}books?order[title]=asc&itemsPerPage=10`; url;) {
      const page = await get(url)
      assert.deepEqual([page.body['@id'], page.body['hydra:view']['@id']], [`${base}books`, url])
      seen.push(...names(page).split(' '))
      url = page.body['hydra:view']['hydra:next']
    }
    assert.deepEqual(
      seen,
      Array.from({ length: 25 }, (_, n) => String(100 + n)),
    )
  })

  it('ends on the last page that has members, and may be empty', async () => {
    const { get, base } = await shop(open, {
      seed: books(20),
      more: 'schema:Book hydra:limit 10 .',
    })
    assert.deepEqual((await get('/books?page=2')).body['hydra:view'], {
      '@id': `${base}books?page=2`,
      '@type': 'hydra:PartialCollectionView',
      'hydra:first': `${base}books?page=1`,
      'hydra:previous': `${base}books?page=1`,
      'hydra:last': `${base}books?page=2`,
    })
    const { status, body } = await get('/authors')
    assert.deepEqual([status, body['hydra:member'], body['hydra:totalItems']], [200, [], 0])
  })

  it('shows only the properties asked for', async () => {
    const { get, base } = await shop(open)
    const { body } = await get('/books?isbn=1&properties[]=title&properties[author][]=name')
    const author = { '@id': `${base}authors/mary`, '@type': 'Person', name: 'Mary' }
    assert.deepEqual(body['hydra:member'], [
      { '@id': `${base}books/a`, '@type': 'Book', title: 'Frankenstein', author },
    ])
    assert.equal((await get('/books/a?properties[]=price')).body.title, undefined)
  })

  it('accepts every variable of its search template', async () => {
    const { get } = await shop(open)
    const search = (await get('/books')).body['hydra:search']
    const variables = search['hydra:mapping'].map(({ variable }) => variable)
    assert.ok(search['hydra:template'].endsWith(`/books{?${variables.join()}}`))
    assert.equal(
      search['hydra:mapping'].find(({ variable }) => variable === 'title').property,
      'title',
    )
    const valueFor = (name) => {
      const value = name.startsWith('datePublished')
        ? '2020-01-01'
        : name.startsWith('genre')
          ? 'fiction'
          : '1'
      if (/^order\[|^properties/.test(name)) return name[0] === 'o' ? 'asc' : 'title'
      return name.endsWith('[between]') ? `${value}..${value}` : value
    }
    for (const variable of variables) {
      const { status, text } = await get(
        `/books?${variable}=${valueFor(decodeURIComponent(variable))}`,
      )
      assert.equal(status, 200, `${variable}: ${text}`)
    }
  })

  it('serves an inverse field as a subcollection that follows writes', async () => {
    const { get, post, base } = await shop(open)
    const first = await get('/books/a/reviews')
    assert.equal(names(first), 'r')
    assert.equal(
      (await get('/books/a/reviews', { 'if-none-match': first.headers.etag })).status,
      304,
    )
    assert.equal(
      (await post('/books/a/reviews', { ratingValue: 1 })).body.itemReviewed,
      `${base}books/a`,
    )
    assert.equal(
      (await get('/books/a/reviews', { 'if-none-match': first.headers.etag })).body[
        'hydra:totalItems'
      ],
      2,
    )
    assert.equal(names(await get('/books/a/reviews?ratingValue[gt]=1')), 'r')
    assert.equal(names(await get('/books/b/reviews')), '')
    for (const path of ['/books/none/reviews', '/authors/mary/reviews'])
      assert.equal((await get(path)).text, 'next')
  })

  it('may be stored or described, with an assertion in either form, on itself or its class', async () => {
    const { get, post } = await serve(
      `ex:T box:collection </t> ; ${one('ex:n', 'integer', 'box:filter box:Exact')} ; sh:property [ sh:path ex:tag ] . ex:Sub rdfs:subClassOf ex:T .
      </described> a hydra:Collection ; hydra:manages [ hydra:property ex:tag ; hydra:object "red" ] .
      ex:Picks rdfs:subClassOf hydra:Collection ; hydra:memberAssertion [ hydra:property rdf:type ; hydra:object ex:T ] ;
        hydra:supportedOperation [ code:implementedBy box:Create ] .`,
      {
        open,
        seed: `</t/1> a ex:T ; ex:n 1 ; ex:tag "red" . </t/2> a ex:Sub ; ex:n 2 . </me> ex:likes </t/2> . </silent> a hydra:Collection .
          </stored> a ex:Picks ; hydra:title "Mine" ; hydra:memberAssertion [ hydra:subject </me> ; hydra:property ex:likes ] .`,
      },
    )
    assert.deepEqual(
      [names(await get('/t')), names(await get('/described')), names(await get('/stored'))],
      ['1 2', '1', '2'],
    )
    await post('/stored', { '@id': '/t/3', n: 3 })
    const page = await get('/stored?n=3')
    assert.deepEqual([names(page), page.body['hydra:title']], ['3', 'Mine'])
    assert.equal((await get('/silent')).status, 405)
  })
})

describe('a page from the embedded store', () => {
  it('reads only its own members', async () => {
    const { get, store } = await shop(undefined, { seed: books(300) })
    const records = store.database.records.bind(store.database)
    let read = 0
    store.database.records = (iris, bytes) => ((read += iris.length), records(iris, bytes))
    assert.equal(
      (await get('/books?title=same&order[title]=desc&page=7')).body['hydra:totalItems'],
      300,
    )
    assert.equal(read, 30)
  })
})
