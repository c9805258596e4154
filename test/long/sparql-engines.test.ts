import assert from 'node:assert/strict'
import { openSparqlStore } from '../../src/index.js'
import { folder } from '../support/cleanup.js'
import { run, served } from '../support/cli.js'
import { endpoint } from '../support/endpoint.js'
import { PREFIXES } from '../support/rdf.js'
import { names, shop, SHOP, STOCK } from '../support/shop.js'
import { ON_SERVICES } from '../support/stores.js'
import { virtuoso } from '../support/virtuoso.js'

const BASE = 'http://shop.example/'

describe(`a shared endpoint, on ${ON_SERVICES ? 'Virtuoso' : 'oxigraph'}`, () => {
  let url
  beforeEach(async () => ({ url } = await (ON_SERVICES ? virtuoso() : endpoint())))

  async function send(kind, text) {
    const prologue = PREFIXES.replace(/@prefix (.*?) \. /g, 'PREFIX $1 ')
    const body = new URLSearchParams({ [kind]: `${prologue} ${text.replaceAll('</', `<${BASE}`)}` })
    const response = await fetch(url, {
      method: 'POST',
      body,
      headers: { accept: 'application/sparql-results+json' },
    })
    assert.ok(response.ok, await response.clone().text())
    return kind === 'query' && JSON.parse(await response.text()).results.bindings
  }
  const library = (seed, layout?) =>
    shop(() => openSparqlStore({ endpointUrl: url, layout }), { seed, baseIri: BASE })
  const replicas = (count) => {
    const dir = folder({ 'api/shop.ttl': PREFIXES + SHOP, 'store/stock.ttl': PREFIXES + STOCK })
    return Promise.all(
      Array.from({ length: count }, () => served([dir, '--sparql', url, '--base', BASE])),
    )
  }

  it('keeps two replicas in step, with no lock between them', async () => {
    const both = await replicas(2)
    const race = async (request) =>
      (await Promise.all(Array.from({ length: 16 }, (_, n) => request(both[n % 2], n))))
        .map(({ status }) => status)
        .sort((a, b) => a - b)
    assert.equal(
      (await send('query', 'SELECT ?a { GRAPH </authors/mary> { ?s schema:address ?a } }')).length,
      1,
      'seeded once',
    )
    for (let round = 0; round < 3; round++) {
      const { etag } = (await both[0].get('/books/d')).headers
      assert.deepEqual(
        await race((one, n) => one.put('/books/d', { title: `${n}` }, { 'if-match': etag })),
        [200, ...Array(15).fill(412)],
      )
      assert.deepEqual(await race((one) => one.post('/books', { title: 'T', isbn: `7${round}` })), [
        201,
        ...Array(15).fill(422),
      ])
    }
    await both[0].patch('/books/a', { title: 'Seen' })
    assert.equal((await both[1].get('/books/a')).body.title, 'Seen')
    assert.deepEqual(
      [(await both[1].get('/health/live')).status, (await both[1].get('/health/ready')).status],
      [200, 200],
    )
  })

  it('shows an edit made directly on the endpoint, with a new ETag', async () => {
    const { get, put } = await library(STOCK)
    const { etag } = (await get('/books/b')).headers
    await send(
      'update',
      'DELETE { GRAPH </books/b> { ?s schema:price ?p } } INSERT { GRAPH </books/b> { ?s schema:price 11.5 } } WHERE { GRAPH </books/b> { ?s schema:price ?p } }',
    )
    assert.equal((await get('/books/b', { 'if-none-match': etag })).body.price, 11.5)
    assert.equal((await put('/books/b', { title: 'T' }, { 'if-match': etag })).status, 412)
  })

  it('serves and updates graphs that another tool wrote, and seeds nothing beside them', async () => {
    await send(
      'update',
      `INSERT { GRAPH </authors/x> { </authors/x> a schema:Person ; schema:name "Zoë" ; ex:ratio 1.23456789012e0 ; schema:address [ schema:postalCode "1" ] } } WHERE { BIND(1 AS ?one) }`,
    )
    const [{ get, patch }] = await replicas(1)
    assert.equal(names(await get('/authors')), 'x')
    const { body } = await patch(
      '/authors/x',
      { address: { addressLocality: 'Here' } },
      { 'if-match': (await get('/authors/x')).headers.etag },
    )
    assert.deepEqual(
      [body.name, body.ratio, body.address],
      ['Zoë', 1.23456789012, { addressLocality: 'Here', postalCode: '1' }],
    )
    assert.equal(
      (await send('query', 'SELECT * { GRAPH </authors/x> { ?s schema:postalCode ?c } }')).length,
      1,
    )
  })

  it('serves data that is not one graph per resource, read-only', async () => {
    await send(
      'update',
      `INSERT {
      GRAPH ex:one { </authors/x> a schema:Person ; schema:address [ schema:addressLocality "Here" ] ; ex:deep [ ex:a [ ex:b [ ex:c [ ex:d "end" ] ] ] ] .
        </books/y> a schema:Book ; schema:name "Y" ; schema:author </authors/x> . </books/z> a schema:Book ; schema:name "Z" }
      GRAPH ex:two { </authors/x> a schema:Person ; schema:name "X" } } WHERE { BIND(1 AS ?one) }`,
    )
    const { get, post, put, logged } = await library('', 'subject')
    const { body } = await get('/books/y')
    assert.deepEqual(logged, [])
    assert.deepEqual(
      [body.author.name, body.author.address, body.author.deep.a.b.c.d],
      ['X', { addressLocality: 'Here' }, 'end'],
    )
    assert.deepEqual(
      [names(await get('/books?author.name=x')), names(await get('/books?order[title]=desc'))],
      ['y', 'z y'],
    )
    assert.deepEqual(
      [(await post('/books', {})).headers.allow, (await put('/books/y', {})).status],
      ['GET, HEAD, OPTIONS', 405],
    )
  })

  it('is found sound by boxturtle check, which leaves nothing behind', async function () {
    this.timeout(120_000)
    const { status, stdout } = await run(['check', '--sparql', url])
    assert.match(stdout, /^ok +reads.*\nok +updates.*\nok +result limits.*\nok +racing writes.*\n$/)
    assert.equal(status, 0)
    assert.deepEqual(
      await send(
        'query',
        'SELECT * { GRAPH ?g { ?s ?p ?o } FILTER(STRSTARTS(STR(?g), "urn:uuid:") || STRSTARTS(STR(?g), "urn:boxturtle:")) }',
      ),
      [],
    )
  })
})

describe('boxturtle serve --sparql', () => {
  it('is alive but not ready while its endpoint is down', async () => {
    const remote = await endpoint()
    const { get } = await served([
      folder({ 'api/shop.ttl': PREFIXES + SHOP }),
      '--sparql',
      remote.url,
    ])
    remote.intercept = (req) => req.socket.destroy()
    assert.deepEqual(
      [(await get('/health/live')).status, (await get('/health/ready')).status],
      [200, 503],
    )
  })

  it('is told by boxturtle check what to mend where updates are refused', async () => {
    const remote = await endpoint()
    remote.intercept = (req, res, answer) => (req.body.update ? res.sendStatus(403) : answer())
    const { status, stdout } = await run(['check', '--sparql', remote.url])
    assert.match(stdout, /FAILED updates: .*403[^]*GRANT SPARQL_UPDATE/)
    assert.equal(status, 1)
  })
})
