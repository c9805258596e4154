import assert from 'node:assert/strict'
import { forPeople } from '../../src/cli/log.js'
import { folder } from '../support/cleanup.js'
import { eventually, run, served } from '../support/cli.js'
import { PREFIXES } from '../support/rdf.js'

const project = (files = {}) =>
  folder({
    'api/api.ttl': `${PREFIXES} ex:T hydra:supportedOperation
      [ hydra:method "GET" ; code:implementedBy [ a code:EcmaScript ; code:link <file:operations/t.mjs#get> ] ] ,
      [ hydra:method "DELETE" ; code:implementedBy [ a code:EcmaScript ; code:link <file:operations/t.mjs#remove> ] ] .`,
    'operations/t.mjs': `
      export async function get(req, res) {
        if (req.query.slow) await new Promise((resolve) => setTimeout(resolve, 400, console.log('started')))
        if (req.query.stray) Promise.reject(Object.assign(new Error('stray'), { config: { password: 's3cret' } }))
        await res.dataset(req.hydra.resource.dataset)
      }
      export const remove = (req, res) => req.hydra.store.deleteGraph(req.hydra.term).on('end', () => res.end())`,
    'store/data.trig': `${PREFIXES} </a> a ex:T ; ex:p [ ex:q 1 ] . </a#f> ex:p 2 . </b> { </b> a ex:T . </c> ex:p 3 }`,
    ...files,
  })

describe('boxturtle serve', () => {
  it('serves seed data by resource, on loopback, and answers 404 for the rest', async () => {
    const { get, output, base } = await served([project(), '--memory'])
    assert.match(output.stdout, /on 127\.0\.0\.1:/)
    const { body } = await get('/a', { host: 'evil.example' })
    assert.deepEqual([body['@id'], body.p, body['@included'][0].p], [`${base}a`, { q: 1 }, 2])
    assert.equal((await get('/b')).body['@included'][0]['@id'], `${base}c`)
    const missing = await get('/c')
    assert.deepEqual([missing.status, missing.body.code], [404, 'not-found'])
    assert.match(missing.headers.link, /apiDocumentation.*json-ld#context/)
  })

  it('keeps its data across restarts and bases, and seeds only once', async () => {
    const dir = project()
    const first = await served([dir])
    await first.delete('/b')
    await first.stop()
    const { get } = await served([dir], {
      env: { BOXTURTLE_BASE: 'https://shop.example/v1', BOXTURTLE_MEMORY: 'false' },
    })
    for (const path of ['/a', '/v1/a'])
      assert.equal((await get(path)).body['@id'], 'https://shop.example/v1/a')
    assert.equal((await get('/b')).status, 404)
  })

  for (const signal of ['SIGINT', 'SIGTERM']) {
    it(`finishes its requests on ${signal}, and logs them as JSON`, async () => {
      const { get, stop, output } = await served([project()])
      const slow = get('/a?slow=1')
      await eventually(() => assert.match(output.stdout, /started/))
      const { status, stderr } = await stop(signal)
      assert.deepEqual([(await slow).status, status], [200, 0])
      const { method, url, status: logged } = JSON.parse(stderr)
      assert.deepEqual([method, url, logged], ['GET', '/a?slow=1', 200])
    })
  }

  it('logs for people on a terminal, with control characters defused', () => {
    const line = forPeople({
      time: '2020-01-01T00:00:00Z',
      level: 'info',
      msg: '',
      method: 'GET',
      url: '/\u001b[2J',
      status: 200,
      ms: 1,
    })
    assert.match(line, /200.* GET \/%1B\[2J 1 ms$/)
  })

  it('outlives a promise that a handler lets go', async () => {
    const { get, output } = await served([project(), '--memory'])
    await get('/a?stray=1')
    await eventually(() => assert.match(output.stderr, /Error: stray/))
    assert.doesNotMatch(output.stderr, /s3cret/)
    assert.equal((await get('/a')).status, 200)
  })

  it('tells a second process plainly that the folder or the port is taken', async () => {
    const dir = project()
    const { port } = await served([dir])
    const locked = await run(['serve', dir, '--port', '0'])
    assert.equal(locked.status, 1)
    assert.match(locked.stderr, /^error: The store in .* is in use by another process\.[^\n]*\n$/)
    assert.match(
      (await run(['serve', dir, '--memory', '--port', port])).stderr,
      /Port \d+ .* is in use/,
    )
  })

  for (const [fault, files, message] of [
    ['description', { 'api/more.ttl': '\n<a> <b> .' }, /more\.ttl:2:\d+: error/],
    [
      'seed file',
      { 'store/more.ttl': '[] <urn:p> 1 .' },
      /more\.ttl:1:\d+: error: No resource links to this blank node/,
    ],
  ] as const) {
    it(`does not boot with a wrong ${fault}`, async () => {
      const { status, stderr, stdout } = await run(['serve', project(files), '--port', '0'])
      assert.deepEqual([status, stdout], [1, ''])
      assert.match(stderr, message)
      assert.doesNotMatch(stderr, /\n +at /)
    })
  }
})
