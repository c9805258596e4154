import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { folder } from '../support/cleanup.js'
import { served } from '../support/cli.js'
import { PREFIXES } from '../support/rdf.js'
import { one } from '../support/shop.js'

const DESCRIPTION = `${PREFIXES} ex:Note box:collection </notes> ; ${one('ex:text', 'string')} .`

/** A server whose files may not grow past the size that `limitFiles` sets. */
async function limited() {
  const args = [folder({ 'api/api.ttl': DESCRIPTION }), '--base', 'http://example.org/']
  const server = await served(args)
  const acknowledged = new Map()
  return {
    ...server,
    limitFiles: (bytes) =>
      execFileSync('prlimit', [`--pid=${server.child.pid}`, `--fsize=${bytes}:unlimited`]),
    write: async (name) => {
      const text = randomBytes(700).toString('hex')
      const { status } = await server.put(`/notes/${name}`, { text })
      if (status < 300) acknowledged.set(name, text)
      return status
    },
    restartAndCheck: async (signal) => {
      await server.stop(signal)
      const restarted = await served(args)
      for (const [name, text] of acknowledged)
        assert.equal((await restarted.get(`/notes/${name}`)).body.text, text, `${name} was lost`)
      return restarted
    },
  }
}

describe('a full disk', () => {
  before(function () {
    // prlimit is Linux's, and CI runs there.
    if (process.platform !== 'linux' && !process.env.CI) this.skip()
  })

  it('refuses writes and fails readiness, goes on reading, and resumes once there is room', async () => {
    const { write, get, put, limitFiles, restartAndCheck, delete: remove } = await limited()
    assert.equal((await get('/notes')).status, 200)
    assert.equal((await put('/notes/old', { text: 'to be deleted' })).status, 201)
    assert.equal(await write('kept'), 201)
    limitFiles(60_000)
    let written = 0
    while ((await write(`before${written}`)) === 201) written++
    limitFiles(100)

    assert.equal(await write('refused'), 503)
    assert.equal((await get('/health/ready')).status, 503)
    assert.equal((await get('/notes/kept?_format=ttl')).status, 200)

    limitFiles('unlimited')
    assert.equal((await get('/health/ready')).status, 200)
    for (let n = 0; n < 40; n++) assert.equal(await write(`after${n}`), 201)
    assert.equal((await remove('/notes/old')).status, 204)
    // The write that failed may have reached the disk whole.
    const total = async (server) => (await server.get('/notes')).body['hydra:totalItems']
    const listed = await total({ get })
    assert.ok([written + 41, written + 42].includes(listed))
    const restarted = await restartAndCheck('SIGTERM')
    assert.equal(await total(restarted), listed)
    assert.equal((await restarted.get('/notes/old')).status, 404)
  })

  it('loses no acknowledged write where the limit stays, and writers and readers race it', async () => {
    const { write, get, limitFiles, restartAndCheck } = await limited()
    await write('first')
    limitFiles(50_000)
    const statuses = []
    await Promise.all(
      Array.from({ length: 4 }, async (_, writer) => {
        for (let n = 0; n < 25; n++) {
          statuses.push(await write(`w${writer}n${n}`))
          assert.equal((await get(`/notes/first?_=${writer}.${n}`)).status, 200)
        }
      }),
    )
    assert.ok(statuses.some((status) => status >= 500))
    await restartAndCheck('SIGKILL')
  })
})
