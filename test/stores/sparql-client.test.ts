import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import { openSparqlStore } from '../../src/index.js'
import { endpoint } from '../support/endpoint.js'
import { changes } from '../support/rdf.js'
import { shop } from '../support/shop.js'

async function start() {
  const remote = await endpoint()
  const server = await shop(() => openSparqlStore(remote.url))
  await server.get('/api')
  remote.requests.length = 0
  return { ...server, remote }
}

const answering =
  (status, body, headers = {}) =>
  (_req, res) =>
    res.status(status).set(headers).send(body)
const onUpdates = (intercept) => (req, res, answer) =>
  req.body.update ? intercept(req, res) : answer()

describe("an engine's failure", () => {
  for (const [engine, status, body, expected, tries] of [
    ['Fuseki', 503, 'Query timed out', 504, 1],
    [
      'QLever',
      429,
      '{\n "query": "…",\n "exception": "Operation timed out. Last operation: Join"\n}',
      504,
      1,
    ],
    [
      'Neptune',
      500,
      '{"code":"TimeLimitExceededException","detailedMessage":"Terminated"}',
      504,
      1,
    ],
    ['Neptune', 200, '{"results":{"bindings":[{"code":"TimeLimitExceededException"}', 504, 1],
    ['Neptune', 500, '{"code":"ThrottlingException"}', 503, 3],
    ['Virtuoso', 500, 'Virtuoso 22023 Error\n\nSPARQL query:\nSELECT "timed out"', 502, undefined],
  ] as const) {
    it(`is a ${expected} where ${engine} answers ${status} ${JSON.stringify(body.slice(0, 40))}`, async () => {
      const { get, remote } = await start()
      remote.intercept = answering(status, body)
      assert.equal((await get('/authors/mary')).status, expected)
      if (tries) assert.equal(remote.requests.length, tries)
    })
  }

  it('keeps us away for as long as Retry-After says, and passes that on', async () => {
    const { get, remote } = await start()
    remote.intercept = answering(429, '', { 'Retry-After': '30' })
    const [first, second] = [await get('/authors/mary'), await get('/books')]
    assert.deepEqual(
      [first.status, first.headers['retry-after'], second.status, remote.requests.length],
      [503, '30', 503, 1],
    )
  })

  it('says that a throttled write did not take place', async () => {
    const { patch, remote } = await start()
    remote.intercept = onUpdates(answering(429, ''))
    assert.equal(
      (await patch('/books/a', { price: 1 })).body.detail,
      'The store is busy, and has not taken the request.',
    )
  })

  it('is a conflict also below the first line', async () => {
    const { patch, remote } = await start()
    remote.intercept = onUpdates((_req, res) => {
      remote.intercept = undefined
      res.status(500).send('{\n  "exception": "Transaction conflict"\n}')
    })
    assert.equal((await patch('/books/a', { price: 1 })).status, 200)
  })

  it('says so where updates have no effect', async () => {
    const { patch, remote } = await start()
    remote.intercept = onUpdates(answering(200, '<html>Please log in</html>'))
    assert.match((await patch('/books/a', { price: 1 })).body.detail, /they have no effect/)
    assert.equal(remote.requests.filter(({ update }) => update).length, 4)
  })
})

describe('credentials for an endpoint', () => {
  const authorizations = async (remote, options) => {
    const store = await openSparqlStore({ endpointUrl: remote.url, ...options })
    remote.requests.length = 0
    await store.commit(changes('<a> ex:p 1 .'))
    const of = (kind) => [
      ...new Set(remote.requests.filter((one) => one[kind]).map((one) => one.authorization)),
    ]
    return [...of('query'), ...of('update')]
  }

  it('may differ for updates, also in their URL', async () => {
    const remote = await endpoint()
    const updateUrl = remote.url.replace('//', '//w:p%23@')
    assert.deepEqual(await authorizations(remote, { updateUrl }), [
      undefined,
      `Basic ${btoa('w:p#')}`,
    ])
    assert.deepEqual(await authorizations(remote, { token: 'r', updateToken: 'w' }), [
      'Bearer r',
      'Bearer w',
    ])
    assert.deepEqual(await authorizations(remote, { token: 'r', updateUrl: remote.url }), [
      'Bearer r',
      'Bearer r',
    ])
  })

  it('may be headers of any name', async () => {
    const remote = await endpoint()
    const seen = new Set()
    remote.intercept = (req, _res, answer) => (
      seen.add(`${req.get('x-api-key')} ${req.get('user-agent')}`),
      answer()
    )
    await authorizations(remote, { headers: { 'X-Api-Key': 'k' } })
    assert.deepEqual([...seen], ['k boxturtle'])
  })

  it('answer a Digest challenge with SHA-256, and again when its nonce is stale', async () => {
    const remote = await endpoint()
    const hash = (...parts) => createHash('sha256').update(parts.join(':')).digest('hex')
    let answered = 0
    remote.intercept = (req, res, answer) => {
      const nonce = `n${answered >> 1}`
      const part = (name) => RegExp(`\\b${name}="?([^",]*)`).exec(req.get('authorization'))?.[1]
      const expected = hash(
        hash('ann', 'a, b', 'pw'),
        nonce,
        part('nc'),
        part('cnonce'),
        'auth',
        hash('POST', '/sparql'),
      )
      if (part('response') === expected) return (answered++, answer())
      const challenge = `Negotiate, Digest realm="a, b", qop="auth,auth-int", algorithm=SHA-256, nonce="${nonce}"`
      res.set('WWW-Authenticate', challenge).sendStatus(401)
    }
    await authorizations(remote, { user: 'ann', password: 'pw' })
    assert.deepEqual([answered, remote.requests.length], [3, 6])
    await assert.rejects(authorizations(remote, { user: 'ann', password: 'wrong' }), ({ cause }) =>
      /check the credentials/.test(cause.message),
    )
  })
})
