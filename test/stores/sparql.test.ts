import assert from 'node:assert/strict'
import { once } from 'node:events'
import { request } from 'node:http'
import { inspect } from 'node:util'
import fc from 'fast-check'
import oxigraph from 'oxigraph'
import { openSparqlStore } from '../../src/index.js'
import { literal } from '../../src/rdf/terms.js'
import { iri, sparql } from '../../src/stores/sparql/syntax.js'
import { eventually } from '../support/cli.js'
import { endpoint } from '../support/endpoint.js'
import { freePort } from '../support/services.js'
import { names, shop } from '../support/shop.js'

const books = (count) =>
  Array.from(
    { length: count },
    (_, n) =>
      `</authors/${n}> a schema:Person ; schema:name "A" . </books/${n}> a schema:Book ; schema:name "B" ; schema:author </authors/${n}> .`,
  ).join('')

async function start({ maxRows = Infinity, seed = '', ...options } = {}) {
  const remote = await endpoint({ maxRows })
  const server = await shop(
    () => openSparqlStore({ endpointUrl: remote.url, ...options }),
    seed ? { seed } : {},
  )
  // The first request also asks which properties are protected.
  await server.get('/api')
  remote.requests.length = 0
  return { ...server, remote }
}

describe('SPARQL syntax', () => {
  const nasty = fc
    .array(
      fc.oneof(
        fc.string({ unit: 'binary' }),
        fc.constantFrom('"', "'", '\\', '\\u0022', '\\U', '\n', '>', '} DROP ALL #', '%'),
      ),
    )
    .map((parts) => parts.join(''))

  it('carries any text as one literal, and as one IRI', () => {
    const engine = new oxigraph.Store()
    fc.assert(
      fc.property(nasty, (text) => {
        const query = sparql`SELECT ?v WHERE { BIND(${literal(text)} AS ?v) }`.text
        assert.equal((engine.query(query) as Map<string, any>[])[0].get('v').value, text)
        // An engine that undoes \u escapes first must find the same string's end.
        assert.match(
          query.replace(/\\u([0-9a-f]{4})/g, (_, hex) => String.fromCharCode(parseInt(hex, 16))),
          /^[^"]*"([^"\\]|\\["\\nrt])*"[^"]*$/,
        )
        assert.match(iri(text).text, /^<[^<>"{}|^`\\ \n\r]*>$/)
      }),
      { seed: 4, numRuns: 500 },
    )
  })
})

describe('a SPARQL store', () => {
  it('reads a resource in one round trip, and a page with embedded links in three', async () => {
    const { get, remote } = await start({ seed: books(120) })
    await get('/authors/1')
    assert.equal(remote.requests.splice(0).length, 1)
    for (const size of [1, 100]) {
      const { body } = await get(`/books?itemsPerPage=${size}&title=b&order[title]=asc`)
      assert.deepEqual(
        [
          body['hydra:member'].at(-1).author.name,
          body['hydra:totalItems'],
          remote.requests.splice(0).length,
        ],
        ['A', 120, 3],
      )
    }
  })

  it('takes a query that names 500 IRIs', async () => {
    const { get } = await start({ seed: books(3) })
    assert.equal(
      names(
        await get(
          `/books?${Array.from({ length: 500 }, (_, n) => `author=authors/${n + 1}`).join('&')}`,
        ),
      ),
      '1 2',
    )
  })

  it('completes results that the endpoint cuts short', async () => {
    const { get } = await start({
      maxRows: 7,
      seed: `${books(20)} </books/big> a schema:Book ; schema:name "Big" ; ex:n ${[...Array(30).keys()].join()} .`,
    })
    const { body } = await get('/books')
    assert.deepEqual(
      [
        body['hydra:member'].filter(({ title }) => title).length,
        body['hydra:member'].at(-1).n.length,
      ],
      [21, 30],
    )
  })

  it('answers 503 while the endpoint is down, after retrying, and then resumes', async () => {
    const { get, remote } = await start()
    remote.intercept = (req) => req.socket.destroy()
    const { status, headers } = await get('/authors/mary')
    assert.deepEqual([status, headers['retry-after'], remote.requests.length], [503, '2', 3])
    remote.intercept = (_req, res) => ((remote.intercept = undefined), res.sendStatus(503))
    assert.equal((await get('/authors/mary')).status, 200)
  })

  for (const [fault, status, intercept] of [
    ['is slow', 504, () => {}],
    [
      'ran out of time and says so in a header',
      504,
      (_req, res, answer) => (res.set('X-SQL-State', 'S1TAT'), answer()),
    ],
    ['answers with HTML', 502, (_req, res) => res.send('<html>Welcome</html>')],
    [
      'answers with other JSON',
      502,
      (_req, res) => res.json({ results: { bindings: [{ s: 1 }] } }),
    ],
    ['answers with no rows at all', 502, (_req, res) => res.json({ results: { bindings: [] } })],
    ['refuses the query', 502, (req, res) => res.status(500).send(req.body.query)],
  ] as const) {
    it(`answers ${status}, with no SPARQL in it, where the endpoint ${fault}`, async () => {
      const { get, remote } = await start({ timeoutMs: 1000 })
      remote.intercept = intercept
      for (const response of await Promise.all([get('/authors/mary'), get('/books')])) {
        assert.equal(response.status, status)
        assert.doesNotMatch(response.text, /SELECT|sparql/i)
      }
    })
  }

  it('cancels a read when the client leaves', async () => {
    const { base, remote, logged } = await start()
    let cancelled = false
    const leaving = request(`${base}books`).on('error', () => {})
    remote.intercept = (_req, res) => (
      leaving.destroy(),
      once(res, 'close').then(() => (cancelled = true))
    )
    leaving.end()
    await eventually(() => assert.ok(cancelled), 2000)
    assert.deepEqual(logged, [])
  })

  it('reads back a write whose answer was lost', async () => {
    const { post, get, remote } = await start()
    const losing = (applied) => (req, _res, answer, run) => {
      if (!req.body.update?.includes('INSERT')) return answer()
      if (applied) run()
      req.socket.destroy()
    }
    remote.intercept = losing(true)
    assert.equal((await post('/authors', { name: 'Landed' })).status, 201)
    remote.intercept = losing(false)
    assert.equal((await post('/authors', { name: 'Lost' })).status, 503)
    assert.equal((await get('/authors')).body['hydra:totalItems'], 3)
  })

  it('sends Basic and bearer credentials, and keeps them out of errors', async () => {
    const remote = await endpoint()
    await (
      await openSparqlStore({ endpointUrl: remote.url, user: 'é', password: 'hush' })
    ).read(['urn:a'])
    await (await openSparqlStore({ endpointUrl: remote.url, token: 'hush' })).read(['urn:a'])
    assert.deepEqual(
      remote.requests.map((one) => one.authorization),
      ['Basic w6k6aHVzaA==', 'Bearer hush'],
    )
    const store = await openSparqlStore(`http://me:hush@127.0.0.1:${await freePort()}/sparql`)
    assert.doesNotMatch(
      inspect([store, await store.read(['urn:a']).catch((error) => error)], { depth: 9 }),
      /hush/,
    )
  })
})
