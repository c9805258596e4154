import assert from 'node:assert/strict'
import { openSparqlStore } from '../../src/index.js'
import { folder } from '../support/cleanup.js'
import { eventually, run, served } from '../support/cli.js'
import { PREFIXES } from '../support/rdf.js'
import { shop, SHOP, STOCK } from '../support/shop.js'
import { eachEngine } from '../support/stores.js'

const BASE = 'http://shop.example/'
const BOOK = 'http://schema.org/Book'

eachEngine('Data that has no graph of its own', (start) => {
  let url
  beforeEach(async () => ({ url } = await start()))

  async function insert(quads) {
    const prologue = PREFIXES.replace(/@prefix (.*?) \. /g, 'PREFIX $1 ')
    const update = `${prologue} INSERT { ${quads.replaceAll('</', `<${BASE}`)} } WHERE { BIND(1 AS ?one) }`
    const response = await fetch(url, { method: 'POST', body: new URLSearchParams({ update }) })
    assert.ok(response.ok, await response.text())
  }
  const library = (seed, layout?) =>
    shop(() => openSparqlStore({ endpointUrl: url, layout }), { seed, baseIri: BASE })

  it('is pointed out by serve and by check, also beside data that has', async () => {
    await library(STOCK)
    await insert('GRAPH ex:main { </books/5> a schema:Book ; schema:name "Five" }')
    const advice = /books\/5> is in the graph <\S+main> .*--sparql-layout subject/
    const { output } = await served([
      folder({ 'api/shop.ttl': PREFIXES + SHOP }),
      '--sparql',
      url,
      '--base',
      BASE,
    ])
    await eventually(() => assert.match(output.stderr, advice))
    assert.match(output.stderr, /hides instances of Book/)
    assert.match((await run(['check', '--sparql', url])).stdout, advice)
  })

  it('is not seen in nested values, in stated types of links, or in the subject layout', async () => {
    const store = await openSparqlStore(url)
    await library(`${STOCK} </books/a> ex:part </books/a#one> . </books/a#one> a schema:Book .`)
    await insert(`GRAPH </books/a> { <http://other.example/b> a schema:Book }
      GRAPH </books/loaded> { </books/loaded> a schema:Book . </books/loaded#two> a schema:Book }`)
    assert.deepEqual(
      [await store.adviseOnLayout(BOOK), await store.adviseOnLayout()],
      [undefined, undefined],
    )
    await insert('GRAPH ex:main { </books/5> a schema:Book }')
    assert.match(await store.adviseOnLayout(BOOK), /books\/5/)
    const bySubject = await openSparqlStore({ endpointUrl: url, layout: 'subject' })
    assert.equal(await bySubject.adviseOnLayout(BOOK), undefined)
  })

  it('is served with lists of any length, and what their items hold', async () => {
    const words = Array.from({ length: 60 }, (_, n) => `w${n}`)
    const listOf = (items) => `( ${items.join(' ')} )`
    const strings = words.map((word) => `"${word}"`)
    const items = words.slice(0, 20).map((word) => `[ ex:word "${word}" ; ex:at ( 1 2 3 4 ) ]`)
    await insert(`GRAPH ex:main { </books/y> a schema:Book ; ex:words ${listOf(strings)} }`)
    for (const [n, item] of items.entries())
      await insert(
        `GRAPH ex:main { </books/z${n}> a schema:Book ; ex:parts ( "a" "b" "c" ${item} ) }`,
      )
    const { get } = await library('', 'subject')
    const json = { accept: 'application/json' }
    assert.deepEqual((await get('/books/y', json)).body.words['@list'], words)
    assert.deepEqual((await get('/books/z7', json)).body.parts['@list'].at(-1), {
      word: 'w7',
      at: { '@list': [1, 2, 3, 4] },
    })
    const page = await get('/books', json)
    assert.equal(page.body.length, 21, page.text)
  })
})
