import assert from 'node:assert/strict'
import { eventually, served } from '../support/cli.js'
import { subscribe } from '../support/events.js'
import { startNginx } from '../support/nginx.js'
import { client } from '../support/server.js'
import { freePort } from '../support/services.js'

const PROXIES = {
  'passes the prefix on': (conf) => conf,
  'strips the prefix': (conf) => conf.replace('http://boxturtle;', 'http://boxturtle/;'),
}

for (const [title, edit] of Object.entries(PROXIES)) {
  describe(`services: \`serve\` behind an nginx that ${title}`, () => {
    it('serves the context, the tools, large pages, conditional writes and live updates', async () => {
      const port = await freePort()
      const base = `http://127.0.0.1:${port}/api/`
      const server = await served(['--memory', '--base', base, '--trust-proxy', '1'])
      await startNginx(port, server.port, edit)
      const { get, post, patch } = client(base, { 'accept-encoding': 'gzip' })
      const book = await get('/books/origin')
      assert.deepEqual([book.headers['content-encoding'], book.headers.etag[0]], ['gzip', 'W'])
      for (const path of ['/', '/api', book.body['@context'], '/api/openapi.json', '/api/docs'])
        assert.equal((await get(path)).status, 200, path)

      const live = await subscribe(base, `${base}books/origin`)
      const ifMatch = { 'if-match': book.headers.etag }
      assert.equal((await patch('/books/origin', { price: 1 }, ifMatch)).status, 200)
      const stale = await patch('/books/origin', { price: 2 }, ifMatch)
      assert.equal(stale.status, 412)
      await eventually(() =>
        assert.match(server.output.stderr, RegExp(`412.*${stale.body.requestId}`)),
      )
      assert.equal((await live.received(1))[0].price, 1)

      for (let n = 0; n < 100; n++) await post('/authors', { name: `Author ${n}` })
      const { body } = await get('/authors?itemsPerPage=100')
      const authors = body['hydra:member'].map((one) => `author[]=${one['@id']}`)
      const page = await get(
        `/books?_format=json&itemsPerPage=1&author=shelley&${authors.slice(0, 60).join('&')}`,
      )
      const next = await get(/<([^>]*)>; rel="next"/.exec(page.headers.link)[1])
      assert.deepEqual([page.body.length, next.body.length], [1, 1])
      assert.notEqual(page.body[0].id, next.body[0].id)
    })
  })
}
