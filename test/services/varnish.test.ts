import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterTest } from '../support/cleanup.js'
import { eventually, ROOT } from '../support/cli.js'
import { assertStaysFresh, CACHEABLE } from '../support/freshness.js'
import { client, embedded } from '../support/server.js'
import { freePort, startService } from '../support/services.js'
import { shop } from '../support/shop.js'

describe('services: Varnish, with the VCL that is shipped', () => {
  it('has hits, and is fresh after each write', async () => {
    const port = await freePort()
    const baseIri = `http://127.0.0.1:${port}/`
    const { base } = await shop(() => embedded(baseIri), {
      more: CACHEABLE,
      baseIri,
      purge: [baseIri],
    })
    const varnish = await startService('varnishd', /Child .* said Child starts/, (dir) => {
      const vcl = readFileSync(join(ROOT, 'deploy/varnish.vcl'), 'utf8').replace(
        '"9000"',
        `"${new URL(base).port}"`,
      )
      writeFileSync(join(dir, 'api.vcl'), vcl)
      return [
        '-F',
        '-j',
        'none',
        '-T',
        'none',
        '-a',
        `127.0.0.1:${port}`,
        '-n',
        join(dir, 'work'),
        '-f',
        join(dir, 'api.vcl'),
        '-s',
        'malloc,32m',
      ]
    })
    afterTest(varnish.stop)
    const through = client(baseIri)
    await eventually(() => through.get('/'))
    const isHit = async (path, headers?) =>
      String((await through.get(path, headers)).headers['x-varnish']).includes(' ')

    await assertStaysFresh(through, isHit, 3000)
    assert.equal(await isHit('/authors/charles', { authorization: 'Bearer x' }), false)
    assert.equal(
      (
        await through.send('PURGE', '/', undefined, {
          'x-forwarded-for': '192.0.2.1',
          'cache-tags-regex': '.',
        })
      ).status,
      403,
    )
  })
})
