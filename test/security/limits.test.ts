import assert from 'node:assert/strict'
import { once } from 'node:events'
import { request } from 'node:http'
import { folder } from '../support/cleanup.js'
import { served } from '../support/cli.js'
import { PREFIXES } from '../support/rdf.js'
import { operation, serve } from '../support/server.js'

const OPEN = 'ex:Thing box:collection </things> .'

describe('limits', () => {
  it('can be changed, and a rate limit is one flag', async () => {
    const { post, get } = await served([
      folder({ 'api/api.ttl': PREFIXES + OPEN }),
      '--memory',
      '--limit',
      'bodyBytes=10',
      '--rate-limit',
      '2',
    ])
    assert.deepEqual(
      [(await post('/things', { n: 'too long' })).status, (await get('/things')).status],
      [413, 200],
    )
    const { status, headers } = await get('/things', { 'x-forwarded-for': '192.0.2.1' })
    assert.deepEqual(
      [status, Number(headers['retry-after']) > 0, (await get('/health/live')).status],
      [429, true, 200],
    )
    await assert.rejects(
      served([folder({ 'api/api.ttl': PREFIXES + OPEN }), '--limit', 'bytes=1']),
      /no limit "bytes"/,
    )
  })

  it('end a body that stalls and an operation that hangs, and outlive its late answer', async () => {
    let answer
    const { base, get } = await serve(
      `${OPEN} </slow> a ex:Slow . ex:Slow ${operation('GET', (_req, res) => (answer = () => res.json('late')))} .`,
      { limits: { requestSeconds: 0.2 } },
    )
    const stalled = request(`${base}things`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'content-length': 9 },
    })
    stalled.write('{')
    assert.equal((await once(stalled, 'response'))[0].statusCode, 408)
    assert.match((await get('/slow')).body.hint, /requestSeconds/)
    assert.doesNotThrow(answer)
  })
})

describe("users' text", () => {
  it('stays text in headers, IRIs and logs', async () => {
    const description =
      'ex:T box:collection </t> ; box:memberTemplate "/t/{name}" ; sh:property [ sh:path ex:name ; sh:maxCount 1 ], [ sh:path ex:link ; sh:nodeKind sh:IRI ] .'
    const { post, get, stop, base } = await served([
      folder({ 'api/api.ttl': PREFIXES + description }),
      '--memory',
    ])
    const name = 'a\r\nSet-Cookie: x=1> <b/../c?d#e'
    const { headers } = await post('/t', { name })
    assert.deepEqual(
      [headers.location, headers['set-cookie']],
      [`${base}t/${encodeURIComponent(name)}`, undefined],
    )
    assert.equal((await get(headers.location)).body.name, name)
    assert.equal((await post('/t', { name: 'x', link: 'http://a/> <urn:p> <urn:o' })).status, 422)
    assert.doesNotMatch((await get('/t?utm_x=>"{', { accept: 'text/turtle' })).text, /utm_x=>/)
    const lines = (await stop()).stderr.trim().split('\n')
    assert.deepEqual(
      lines.map((line) => JSON.parse(line).status),
      [201, 200, 422, 200],
    )
  })
})
