// Each flag that no other test of a command gives.
import assert from 'node:assert/strict'
import express from 'express'
import { decodeJwt, exportJWK, generateKeyPair, SignJWT } from 'jose'
import { folder } from '../support/cleanup.js'
import { eventually, run, served } from '../support/cli.js'
import { endpoint } from '../support/endpoint.js'
import { PREFIXES } from '../support/rdf.js'
import { listen, serve } from '../support/server.js'

const THINGS = 'ex:Thing box:collection </things> ; sh:property [ sh:path ex:name ; sh:maxCount 1 ]'
const project = (more = '', files = {}) =>
  folder({ 'api/api.ttl': `${PREFIXES} ${THINGS} ; ${more} .`, ...files })
const JSON_TYPE = { 'content-type': 'application/json' }

describe('the flags of serve', () => {
  it('--no-graphql, --no-live and --no-explorer turn their surfaces off', async () => {
    const { get, post } = await served([
      project(),
      '--memory',
      '--no-graphql',
      '--no-live',
      '--no-explorer',
    ])
    assert.equal((await post('/graphql', { query: '{ __typename }' }, JSON_TYPE)).status, 404)
    assert.equal((await get('/.well-known/mercure?topic=*')).status, 404)
    assert.equal((await get('/api/docs')).status, 404)
    assert.equal((await get('/things', { accept: 'text/html' })).status, 406)
    assert.doesNotMatch((await get('/things')).headers.link, /mercure/)
  })

  it('--host sets the address, and --trust-proxy names the client, one IPv6 network as one', async () => {
    const { get, output } = await served(
      [project(), '--memory', '--host', 'localhost', '--trust-proxy', '1', '--rate-limit', '1'],
      {
        node: ['--dns-result-order=ipv4first'],
      },
    )
    assert.match(output.stdout, / on localhost:\d+/)
    const statuses = []
    for (const client of [
      '192.0.2.1',
      '192.0.2.2',
      '::ffff:192.0.2.1',
      '2001:db8::1',
      '2001:0db8:0:0:ffff::2',
      '2001:db8:0:1::1',
    ])
      statuses.push((await get('/things', { 'x-forwarded-for': client })).status)
    assert.deepEqual(statuses, [200, 200, 429, 200, 429, 200])
  })

  it('--jwks-url and the --jwt flags say whose tokens count, and where their roles are', async () => {
    const { privateKey, publicKey } = await generateKeyPair('ES256')
    const keys = [await exportJWK(publicKey)]
    const provider = await listen(express().get('/keys', (_req, res) => res.json({ keys })))
    const { get } = await served([
      project('box:allowRead [ box:role "staff" ]'),
      '--memory',
      '--jwks-url',
      `${provider}/keys`,
      '--jwt-issuer',
      'them',
      '--jwt-audience',
      'us',
      '--jwt-roles-claim',
      'realm.roles',
    ])
    const statusWith = async (claims) => {
      const token = await new SignJWT({
        sub: 'ann',
        iss: 'them',
        aud: 'us',
        realm: { roles: ['staff'] },
        ...claims,
      })
        .setProtectedHeader({ alg: 'ES256' })
        .setExpirationTime('1h')
        .sign(privateKey)
      return (await get('/things', { authorization: `Bearer ${token}` })).status
    }
    const changes = [{}, { iss: 'other' }, { aud: 'other' }, { realm: {}, roles: ['staff'] }]
    assert.deepEqual(await Promise.all(changes.map(statusWith)), [200, 401, 401, 403])
  })

  it('--purge tells a proxy of each write', async () => {
    const purged = []
    const proxy = await listen(
      express().use(
        (req, res) => (purged.push(`${req.method} ${req.get('cache-tags-regex')}`), res.end()),
      ),
    )
    const { put } = await served([project(), '--memory', '--purge', proxy])
    assert.equal((await put('/things/a', {})).status, 201)
    await eventually(() => assert.match(purged.join(), /^PURGE .*\/things\/a/))
  })

  it('--sparql-update and --sparql-timeout reach the store, and --cache-bytes says that it cannot', async () => {
    const store = await endpoint()
    const updates = []
    store.intercept = (req, _res, answer) => (
      req.body.update && updates.push(req.originalUrl),
      answer()
    )
    const { put, get, output } = await served([
      project(),
      '--sparql',
      store.url,
      '--sparql-update',
      `${store.url}?update`,
      '--sparql-timeout',
      '1000',
      '--cache-bytes',
      '1000',
    ])
    assert.equal((await put('/things/a', {})).status, 201)
    assert.deepEqual([...new Set(updates)], ['/sparql?update'])
    await eventually(() => assert.match(output.stderr, /cacheBytes.*has no effect/))
    store.intercept = () => {}
    assert.equal((await get('/things/a')).body.code, 'store-timeout')
  })

  it('--sparql-layout subject serves triples of the default graph, read-only', async () => {
    const store = await endpoint()
    store.engine.update(
      'INSERT DATA { <http://example.org/things/a> a <http://example.org/Thing> }',
    )
    const { get, put } = await served([
      project(),
      '--sparql',
      store.url,
      '--sparql-layout',
      'subject',
      '--base',
      'http://example.org/',
    ])
    assert.equal((await get('/things')).body['hydra:totalItems'], 1)
    assert.equal((await put('/things/a', {})).status, 405)
  })
})

describe('the flags of token and import', () => {
  it('--expires-in sets how long a token lasts', async () => {
    const { stdout } = await run([
      'token',
      '--sub',
      'ann',
      '--expires-in',
      '90',
      '--dir',
      project(),
    ])
    const { exp, iat } = decodeJwt(stdout.trim())
    assert.ok(Math.abs(exp - iat - 90) <= 1, stdout)
  })

  it('--encoding names the code page of a sheet', async () => {
    const cwd = project('', { 'in.csv': Buffer.from([...Buffer.from('name\n'), 0x8b, 0x54]) })
    assert.equal(
      (await run(['import', 'in.csv', '--class', 'Thing', '--encoding', 'shift_jis'], { cwd }))
        .status,
      0,
    )
    assert.match((await run(['export'], { cwd })).stdout, /"亀"/)
  })
})

describe('the options graphql and live', () => {
  const middleware = { resource: (_req, _res, next) => next() }
  for (const [options, isOn] of [
    [{}, true],
    [{ graphql: false, live: false }, false],
    [{ middleware }, false],
    [{ middleware, graphql: true, live: true }, true],
  ] as const) {
    it(`leave those surfaces ${isOn ? 'on' : 'off'}, given ${Object.keys(options).join(', ') || 'nothing'}`, async () => {
      const { post, get } = await serve(`${THINGS} .`, options)
      assert.equal(
        (await post('/graphql', { query: '{ __typename }' }, JSON_TYPE)).status,
        isOn ? 200 : 404,
      )
      assert.equal((await get('/.well-known/mercure')).status, isOn ? 400 : 404)
    })
  }
})
