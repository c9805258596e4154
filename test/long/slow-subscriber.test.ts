import assert from 'node:assert/strict'
import { Store } from 'n3'
import { eventually } from '../support/cli.js'
import { subscribe } from '../support/events.js'
import { shop } from '../support/shop.js'

describe('live updates', () => {
  it('drop a subscriber that does not read, and keep one that does', async () => {
    const { base, patch } = await shop(() => new Store())
    const [slow, quick] = [
      await subscribe(base, '/books/a'),
      await subscribe(base, '/authors/mary'),
    ]
    slow.response.pause()
    for (let n = 0; n < 16; n++)
      assert.equal((await patch('/books/a', { title: n + 'x'.repeat(3e6) })).status, 200)
    await eventually(() => assert.ok(slow.response.resume().destroyed))
    assert.ok(slow.events().length < 16)
    await patch('/authors/mary', { name: 'Still here' })
    await quick.received(1)
  })
})
