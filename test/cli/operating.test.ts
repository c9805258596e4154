import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { createServer, request } from 'node:http'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { folder } from '../support/cleanup.js'
import { eventually, ROOT, run, served, start } from '../support/cli.js'
import { endpoint } from '../support/endpoint.js'
import { PREFIXES } from '../support/rdf.js'
import { client, listen } from '../support/server.js'
import { freePort } from '../support/services.js'

const BOOKS = {
  'api/api.ttl': `${PREFIXES} ex:Book box:collection </books> . ex:Author box:collection </authors> .`,
  'store/data.ttl': `${PREFIXES} </books/a> a ex:Book . </books/authors> a ex:Book .`,
}

describe('a base path', () => {
  for (const prefix of ['/v1', '/api', '/books']) {
    it(`${prefix}/ may be stripped or passed on`, async () => {
      const base = `https://shop.example${prefix}/`
      const { get, put } = await served([folder(BOOKS), '--memory', '--base', base])
      for (const sent of ['', prefix]) {
        for (const path of ['books', 'books/a'])
          assert.equal((await get(`${sent}/${path}`)).body['@id'], base + path)
        for (const path of [
          '/',
          '/api',
          '/api/contexts/Book',
          '/api/openapi.json',
          '/api/explorer/explorer.css',
        ])
          assert.equal((await get(sent + path)).status, 200, sent + path)
        const created = await put(`${sent}/books/new${sent.length}`, {})
        assert.equal(created.headers.location, `${base}books/new${sent.length}`)
        assert.equal((await get(`${sent}/books/none`)).body.code, 'not-found')
      }
    })
  }

  it('counts as stripped where a trusted proxy says so', async () => {
    const base = 'https://shop.example/books/'
    const { get } = await served([
      folder(BOOKS),
      '--memory',
      '--base',
      base,
      '--trust-proxy',
      'true',
    ])
    assert.equal((await get('/books/authors')).body['@id'], `${base}authors`)
    const stripped = await get('/books/authors', { 'x-forwarded-prefix': '/books' })
    assert.equal(stripped.body['@id'], `${base}books/authors`)
  })
})

describe('boxturtle serve, as it is operated', () => {
  it('holds a request while it starts, and then says that it is starting', async () => {
    const real = (await endpoint()).url
    let isUp = false
    const gateway = await listen(
      createServer((req, res) => {
        if (!isUp) return void res.writeHead(503).end()
        const { method, headers } = req
        req.pipe(
          request(new URL(req.url, real), { method, headers }, (answer) =>
            answer.pipe(res.writeHead(answer.statusCode, answer.headers)),
          ),
        )
      }),
    )
    const port = await freePort()
    start([
      'serve',
      folder(BOOKS),
      '--port',
      `${port}`,
      '--sparql',
      gateway + new URL(real).pathname,
    ])
    const { get } = client(`http://localhost:${port}/`)
    await eventually(() => get('/health/live'))
    const { body, headers } = await get('/books')
    assert.deepEqual([body.status, body.code, headers['retry-after']], [503, 'starting', '2'])
    isUp = true
    assert.equal((await get('/books')).body['hydra:totalItems'], 2)
  })

  it('measures requests, the cache, the store and the event loop with --metrics', async () => {
    const { get, post } = await served([folder(BOOKS), '--memory', '--metrics'])
    for (const path of ['/books/a', '/books/a', '/none']) await get(path)
    await post('/books', {})
    const { text, headers } = await get('/metrics')
    assert.match(headers['content-type'], /^text\/plain; version=0\.0\.4/)
    for (const line of [
      'boxturtle_http_requests_total{method="GET",status="200"} 2',
      'boxturtle_http_requests_total{method="GET",status="404"} 1',
      'boxturtle_http_request_duration_seconds_count{method="POST"} 1',
      'boxturtle_cache_lookups_total{result="hit"} 1',
      'boxturtle_store_call_duration_seconds_count{call="commit",outcome="ok"} 1',
      'nodejs_eventloop_lag_p99_seconds ',
    ])
      assert.ok(text.includes(`\n${line}`), line)
    assert.equal((await (await served([folder(BOOKS), '--memory'])).get('/metrics')).status, 404)
  })

  it("logs a request's id, and no token from its URL", async () => {
    const { get, output } = await served([folder(BOOKS), '--memory'])
    const { body } = await get(
      '/.well-known/mercure?topic=*&authorization=s3cret&user_password=s3cret&secretary=shown' +
        '&user[password]=s3cret&pass%77ord[]=s3cret&password_again=s3cret' +
        '&next=%2Fin%3Ftoken%3Ds3cret&query={login(password:%22s3cret%22)}',
    )
    await eventually(() => assert.equal(JSON.parse(output.stderr).requestId, body.requestId))
    assert.doesNotMatch(output.stderr, /s3cret/)
    assert.match(output.stderr, /secretary=shown/)
  })

  for (const [flags, message] of [
    [['--redis', 'redis://app:p#s3cret@127.0.0.1'], /Percent-encode/],
    [['--sparql', 'http://app:100%s3cret@127.0.0.1'], /Percent-encode/],
    [['--base', 'http://app:s3cret@127.0.0.1'], /cannot hold a user/],
    [['--jwks-url', 'localhost:1/keys', '--jwt-issuer', 'a', '--jwt-audience', 'a'], /with https/],
    [['--trust-proxy', 'yes'], /takes a number of hops/],
  ] as const) {
    it(`does not start with ${flags.join(' ')}`, async () => {
      const { status, stderr } = await run(['serve', folder(BOOKS), '--port', '0', ...flags])
      assert.equal(status, 1)
      assert.match(stderr, message)
      assert.doesNotMatch(stderr, /s3cret|\n +at /)
    })
  }
})

describe('boxturtle check', () => {
  it('warns of two stored IRIs that have one URL', async () => {
    const twins = `${PREFIXES} </books/é> a ex:Book . </books/%C3%A9> a ex:Book .`
    const dir = folder({ ...BOOKS, 'store/data.ttl': twins })
    await (await served([dir])).stop()
    assert.match(
      (await run(['check', dir])).stderr,
      /differs from another only in its percent-encoding/,
    )
  })
})

describe('TypeScript handlers', () => {
  for (const type of ['module', 'commonjs']) {
    it(`share their modules with each other and with the app, in a package of type ${type}`, () => {
      const link = (method, file) =>
        `hydra:supportedOperation [ hydra:method "${method}" ; code:implementedBy [ a code:EcmaScript ; code:link <file:${file}#run> ] ]`
      const imports = "import { db } from './db.js'; import { state } from './state.js'"
      const cwd = folder({
        'package.json': JSON.stringify({ type }),
        'api.ttl': `${PREFIXES} </a> a ex:T . ex:T ${link('GET', 'read.ts')} ; ${link('POST', 'count.ts')} .`,
        'db.js': type === 'module' ? 'export const db = {}' : 'exports.db = {}',
        'state.ts': 'export const state: { count: number } = { count: 0 }',
        'count.ts': `${imports}; export const run = (req: any, res: any) => res.json(++state.count)`,
        'read.ts': `${imports}; export const run = (req: any, res: any) => res.json([db.status, state.count])`,
        'app.mjs': `import express from '${pathToFileURL(join(ROOT, 'node_modules/express/index.js')).href}'
          import hydraBox, { Api, openEmbeddedStore } from '${pathToFileURL(join(ROOT, 'dist/index.js')).href}'
          import { db } from './db.js'
          db.status = 'connected'
          const app = express().use(hydraBox(Api.fromFile('api.ttl'), await openEmbeddedStore()))
          const server = app.listen(0, '127.0.0.1', async () => {
            const url = 'http://127.0.0.1:' + server.address().port + '/a'
            await fetch(url, { method: 'POST' })
            console.log(await (await fetch(url)).text())
            process.exit()
          })`,
      })
      assert.equal(
        execFileSync(process.execPath, ['app.mjs'], { cwd, encoding: 'utf8' }),
        '["connected",1]\n',
      )
    })
  }
})
