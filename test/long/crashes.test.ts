import assert from 'node:assert/strict'
import { existsSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { folder } from '../support/cleanup.js'
import { eventually, run, served, start } from '../support/cli.js'
import { assertCoherent, BASE, open } from '../support/coherence.js'
import { ex, PREFIXES } from '../support/rdf.js'
import { one } from '../support/shop.js'

const DESCRIPTION = `${PREFIXES} ex:T box:collection </t> ; ${one('ex:n', 'integer')} ; sh:property [ sh:path ex:copies ], [ sh:path ex:peer ; sh:nodeKind sh:IRI ] .`

/** The bytes of data in a store's folder. */
const sizeOf = (path) =>
  (existsSync(path) ? readdirSync(path) : [])
    .filter((name) => /\.(log|ldb)$/.test(name))
    .reduce((sum, name) => sum + statSync(join(path, name)).size, 0)

describe('a crash', () => {
  it('loses no acknowledged write, and leaves nothing half written', async function () {
    this.timeout(120_000)
    const dir = folder({ 'api/api.ttl': DESCRIPTION })
    const acknowledged = new Map()
    let next = 0
    for (const writes of [20, 45, 70, 33, 100]) {
      const { put, stop } = await served([dir, '--base', BASE, '--log-level', 'silent'])
      const write = async (name) => {
        const n = next++
        const { status } = await put(`/t/${name}`, {
          n,
          copies: Array.from({ length: 20 }, (_, at) => `${n} ${at}`),
          peer: ex(`peer${n % 2}`),
        })
        assert.ok(status < 300)
        acknowledged.set(ex(`t/${name}`), n)
      }
      await write('first')
      const writers = Array.from({ length: 8 }, async (_, writer) => {
        for (let turn = 0; ; turn++) await write(turn % 2 ? `own${writer}` : `new${next}`)
      })
      const ends = Promise.allSettled(writers)
      const goal = next + writes
      await eventually(() => assert.ok(next >= goal), 60_000)
      await stop('SIGKILL')
      for (const end of await ends)
        assert.notEqual((end as PromiseRejectedResult).reason.code, 'ERR_ASSERTION')

      const store = await open(join(dir, '.data'))
      const stored = await assertCoherent(store)
      for (const [iri, n] of acknowledged) assert.ok(stored.get(iri)?.n >= n, `${iri} lost a write`)
      for (const { quads: own, n } of stored.values())
        assert.equal(own.filter((q) => q.object.value.startsWith(`${n} `)).length, 20)
      await store.close()
    }
    assert.ok(acknowledged.size > 30)
  })

  for (const command of ['serve', 'import']) {
    it(`during ${command === 'serve' ? 'a seed' : 'an import'} is mended by running it again`, async function () {
      this.timeout(120_000)
      const data =
        PREFIXES +
        Array.from({ length: 6000 }, (_, n) => `</t/${n}> a ex:T ; ex:n ${n} .`).join('\n')
      const dir = folder({ 'api/api.ttl': DESCRIPTION, 'store/data.ttl': data })
      const args =
        command === 'serve'
          ? ['serve', dir, '--port', '0', '--base', BASE]
          : ['import', join(dir, 'store/data.ttl'), '--dir', dir, '--base', BASE]
      // Once when the store has been opened, and then each time that it has taken more of the data.
      for (const bytes of command === 'serve' ? [1, 100_000] : [1, 100_000, 500_000]) {
        const { child, exited } = start(args, { env: { TMPDIR: folder() } })
        await eventually(() => assert.ok(sizeOf(join(dir, '.data')) >= bytes), 60_000)
        child.kill('SIGKILL')
        assert.equal((await exited).status, null, 'It had ended before it was killed.')
      }
      await (command === 'serve' ? (await served([dir, '--base', BASE])).stop() : run(args))
      assert.equal((await assertCoherent(await open(join(dir, '.data')))).size, 6000)
    })
  }
})
