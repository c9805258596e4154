import assert from 'node:assert/strict'
import { createClient } from '@redis/client'
import { Store } from 'n3'
import { afterTest } from '../support/cleanup.js'
import { eventually, served } from '../support/cli.js'
import { subscribe } from '../support/events.js'
import { freePort, startService } from '../support/services.js'
import { shop } from '../support/shop.js'
import { startVirtuoso } from '../support/virtuoso.js'

async function startRedis(port, ...more) {
  const flags = ['--bind', '127.0.0.1', '--port', port, '--save', '', ...more]
  const redis = await startService('redis-server', /Ready to accept/, () => flags)
  afterTest(redis.stop)
  return redis
}

/** Two middlewares on one store, each of which hears only of its own commits. */
async function replicas(redis) {
  const options = { redis, baseIri: 'https://replicas.example/' }
  const open = () => new Store()
  const [one, two] = [await shop(open, options), await shop(open, options)]
  const [atOne, atTwo] = [await subscribe(one.base, '*'), await subscribe(two.base, '*')]
  let pages = 0
  const write = () => one.patch('/books/a', { pages: ++pages })
  const crosses = () =>
    eventually(async () => {
      await write()
      assert.ok(atTwo.events().some((event) => event.pages > pages - 5))
    }, 15_000)
  const heardAll = async () =>
    assert.deepEqual(
      (await atOne.received(pages)).map((event) => event.pages),
      Array.from({ length: pages }, (_, n) => n + 1),
    )
  return { write, crosses, heardAll, logged: one.logged }
}

describe('services: a Redis that fails', () => {
  it('does not silence local subscribers while it is frozen, nor repeat events afterwards', async () => {
    const port = await freePort()
    const redis = await startRedis(port)
    const { write, crosses, heardAll, logged } = await replicas(`redis://127.0.0.1:${port}`)
    await crosses()
    redis.signal('SIGSTOP')
    for (let n = 0; n < 6; n++) await write()
    await heardAll()
    await eventually(() => assert.match(logged.join(), /Redis cannot be reached.*does not answer/))
    for (let n = 0; n < 6; n++) await write()
    await heardAll()
    redis.signal('SIGCONT')
    await crosses()
    await heardAll()
  })

  it('is subscribed to again once its ACL allows that', async () => {
    const port = await freePort()
    await startRedis(port, '--user', 'app', 'on', '>s3cret', '+@all', 'resetchannels')
    const { crosses, heardAll, logged } = await replicas(`redis://app:s3cret@127.0.0.1:${port}`)
    assert.match(logged.join(), /NOPERM/)
    const admin = await createClient({ url: `redis://127.0.0.1:${port}` }).connect()
    await admin.aclSetUser('app', 'allchannels')
    await admin.close()
    await crosses()
    await heardAll()
    assert.doesNotMatch(logged.join(), /s3cret/)
  })
})

describe('services: two replicas with Redis', () => {
  it('tell each other of commits, resume at either, and outlive Redis', async () => {
    const port = await freePort()
    const [redis, endpoint] = await Promise.all([startRedis(port), startVirtuoso()])
    afterTest(endpoint.stop)
    const flags = [
      '--sparql',
      endpoint.url,
      '--redis',
      `redis://127.0.0.1:${port}`,
      '--base',
      'https://replicas.example/',
    ]
    const env = { BOXTURTLE_JWT_SECRET: 'x'.repeat(32) }
    const [one, two] = [await served(flags, { env }), await served(flags, { env })]
    const follow = (replica, headers?) =>
      subscribe(`http://localhost:${replica.port}/`, '/books/{id}', headers)
    const [atOne, atTwo] = [await follow(one), await follow(two)]

    await one.patch('/books/origin', { price: 1 })
    await two.patch('/books/origin', { name: 'Él "dijo"\n' })
    const events = await atTwo.received(2)
    assert.deepEqual(await atOne.received(2), events)
    assert.deepEqual(
      [events[0].price, events[1].name, events[1].author.name],
      [1, 'Él "dijo"\n', 'Charles Darwin'],
    )
    assert.deepEqual(await (await follow(one, { 'last-event-id': events[0].id })).received(1), [
      events[1],
    ])

    redis.stop()
    assert.equal((await one.patch('/books/origin', { price: 2 })).status, 200)
    await atOne.received(3)
    await startRedis(port)
    let price = 2
    await eventually(async () => {
      await one.patch('/books/origin', { price: ++price })
      assert.ok(atTwo.events().length > 2)
    })
  })
})
