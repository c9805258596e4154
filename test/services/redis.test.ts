import assert from 'node:assert/strict'
import { afterTest } from '../support/cleanup.js'
import { eventually, served } from '../support/cli.js'
import { subscribe } from '../support/events.js'
import { freePort, startService } from '../support/services.js'
import { startVirtuoso } from '../support/virtuoso.js'

describe('services: two replicas with Redis', () => {
  it('tell each other of commits, resume at either, and outlive Redis', async () => {
    const port = await freePort()
    const startRedis = async () => {
      const redis = await startService('redis-server', /Ready to accept/, () => [
        '--bind',
        '127.0.0.1',
        '--port',
        port,
        '--save',
        '',
      ])
      afterTest(redis.stop)
      return redis
    }
    const [redis, endpoint] = await Promise.all([startRedis(), startVirtuoso()])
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
    await startRedis()
    let price = 2
    await eventually(async () => {
      await one.patch('/books/origin', { price: ++price })
      assert.ok(atTwo.events().length > 2)
    })
  })
})
