import assert from 'node:assert/strict'
import { served } from '../support/cli.js'

describe('the example', () => {
  it('creates, publishes and cites a book', async () => {
    const { get, post } = await served(['--memory'])
    const { body } = await post('/books', {
      name: 'Mathilda',
      isbn: '978-0-14-143947-1',
      author: '/authors/shelley',
    })
    assert.deepEqual([body.isbn, body.status], ['9780141439471', 'draft'])
    assert.equal((await post(body['@id'])).body.status, 'published')
    assert.equal((await post(body['@id'])).status, 409)
    assert.equal((await get(body.citation)).text, 'Mary Shelley (n.d.). Mathilda.\n')
    assert.equal(
      (await get('/books/origin/citation?style=mla')).text,
      'Charles Darwin. On the Origin of Species. 1859.\n',
    )
  })
})
