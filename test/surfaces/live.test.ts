import assert from 'node:assert/strict'
import { once } from 'node:events'
import { EventSource } from 'eventsource'
import { Tokens } from '../../src/access/tokens.js'
import { selectorFor } from '../../src/surfaces/live/topics.js'
import { afterTest } from '../support/cleanup.js'
import { served } from '../support/cli.js'
import { subscribe } from '../support/events.js'
import { guarded } from '../support/guarded.js'
import { shop } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

describe('live updates', () => {
  it('reach an EventSource that follows the Link header', async () => {
    const { get, patch, base } = await shop()
    const [, hub] = /<([^>]*)>; rel="mercure"/.exec((await get('/books/a')).headers.link)
    const source = new EventSource(`${hub}?topic=${encodeURIComponent(`${base}books/a`)}`)
    afterTest(() => source.close())
    await once(source, 'open')
    const [[{ data }]] = await Promise.all([
      once(source, 'message'),
      patch('/books/a', { price: 1 }),
    ])
    assert.deepEqual(JSON.parse(data), (await get('/books/a', { prefer: 'return=minimal' })).body)
  })

  eachStore('events', (open) => {
    it('come after each commit, by template or collection, cascades too', async () => {
      const { base, patch, delete: remove } = await shop(open)
      const { received } = await subscribe(base, [`${base}books/{id}`, '/reviews'])
      await patch('/authors/mary', { name: 'Not asked for' })
      await patch('/books/a', { price: -1 })
      await patch('/books/a', { title: 'Changed' })
      await received(1)
      await remove('/books/a')
      const [changed, ...deleted] = await received(3)
      assert.equal(changed.title, 'Changed')
      assert.deepEqual(
        deleted.map((event) => JSON.stringify({ ...event, id: undefined })).toSorted(),
        [`{"@id":"${base}books/a"}`, `{"@id":"${base}reviews/r"}`],
      )
    })
  })

  it('replay from Last-Event-ID, and say where that is not kept', async () => {
    const { base, patch } = await shop()
    const first = await subscribe(base, '*')
    for (const price of [1, 2, 3]) await patch('/books/a', { price })
    const [{ id }] = await first.received(3)
    const resumed = await subscribe(base, '*', { 'last-event-id': id })
    assert.deepEqual(
      (await resumed.received(2)).map(({ price }) => price),
      [2, 3],
    )
    const lost = await subscribe(base, '*', { 'last-event-id': 'urn:unknown' })
    assert.deepEqual(
      [lost.response.headers['last-event-id'], (await lost.received(3)).length],
      ['earliest', 3],
    )
  })

  it('do not reveal by a pattern what no list would', async () => {
    const more = 'ex:Link box:collection </links> ; box:offers box:Read, box:Patch .'
    const { base, patch } = await shop(undefined, {
      more,
      seed: '</links/secret> a ex:Link . </books/a> a schema:Book .',
    })
    const [all, named] = [await subscribe(base, '*'), await subscribe(base, `${base}links/secret`)]
    await patch('/links/secret', { a: 1 })
    await patch('/books/a', { title: 'Open' })
    await named.received(1)
    assert.equal((await all.received(1))[0].title, 'Open')
  })

  it("end with the agent's token", async () => {
    const jwt = { secret: 'a secret that is long enough to sign with' }
    const { anonymous } = await guarded(undefined, { authenticate: undefined, jwt })
    const bearer = async (expiresIn) => ({
      authorization: `Bearer ${await new Tokens(jwt).issue({ sub: 'ann', expiresIn })}`,
    })
    const [brief, lasting] = [await bearer(60), await bearer(600)]
    const { response, events } = await subscribe(anonymous.base, '*', brief)
    assert.equal(response.statusCode, 200)
    const clock = Date.now.bind(Date)
    afterTest(() => (Date.now = clock))
    Date.now = () => clock() + 61_000
    await Promise.all([
      once(response, 'end'),
      anonymous.patch('/notes/ann', { text: 'later' }, lasting),
    ])
    assert.deepEqual(events(), [])
  })

  it('refuse a bad topic, and one subscriber too many', async () => {
    const { base } = await shop(undefined, { limits: { subscribers: 1 } })
    const statuses = []
    for (const topics of [[], '/{', '*', '*'])
      statuses.push((await subscribe(base, topics)).response.statusCode)
    assert.deepEqual(statuses, [400, 400, 200, 503])
  })

  it('match templates without backtracking', () => {
    const matches = (topic, path) => selectorFor(topic, 'http://a/')(`http://a${path}`)
    assert.deepEqual(
      [
        matches('/b/{id}', '/b/1'),
        matches('/b/{id}', '/b/1/2'),
        matches('/{+path}', '/b/1/2'),
        matches('/b/é', '/b/%C3%A9'),
      ],
      [true, false, true, true],
    )
    assert.equal(matches(`/${'{+a}a'.repeat(200)}!`, `/${'a'.repeat(2000)}`), false)
  })

  it('do not hold up a shutdown', async () => {
    const { base, stop } = await served(['--memory'], {
      env: { BOXTURTLE_JWT_SECRET: 'x'.repeat(32) },
    })
    await subscribe(base, '*')
    assert.equal((await stop()).status, 0)
  })
})
