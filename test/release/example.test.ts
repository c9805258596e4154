import assert from 'node:assert/strict'
import { eventually, run, served } from '../support/cli.js'

describe('the example', () => {
  it('creates, publishes and cites a book', async () => {
    const { get, post } = await served(['--memory'])
    const { body } = await post('/books', {
      name: 'Mathilda',
      isbn: '978-0-14-143947-1',
      author: '/authors/shelley',
    })
    assert.deepEqual([body.isbn, body.status], ['9780141439471', 'draft'])
    const { stdout: token } = await run(['token', '--sub', 'ed', '--role', 'editor'])
    const publish = () => post(body['@id'], undefined, { authorization: `Bearer ${token.trim()}` })
    assert.equal((await post(body['@id'])).status, 401)
    assert.equal((await publish()).body.status, 'published')
    assert.equal((await publish()).status, 409)
    assert.equal((await get(body.citation)).text, 'Mary Shelley (n.d.). Mathilda.\n')
    assert.equal(
      (await get('/books/origin/citation?style=mla')).text,
      'Charles Darwin. On the Origin of Species. 1859.\n',
    )
  })

  it('signs up, logs in and reviews, and never shows the password', async () => {
    const server = await served(['--memory'])
    const { get, post, put } = server
    const signIn = async (username, password = 'correct horse') => {
      const { body } = await post('/login', { username, password })
      return body.token && { authorization: `Bearer ${body.token}` }
    }
    for (const username of ['ann', 'bob'])
      assert.equal((await post('/accounts', { username, password: 'correct horse' })).status, 201)
    assert.deepEqual(
      [await signIn('ann', 'wrong horse'), await signIn('nobody')],
      [undefined, undefined],
    )
    const [ann, bob] = [await signIn('ann'), await signIn('bob')]

    const account = await get('/accounts/ann', ann)
    assert.doesNotMatch(account.text, /horse|scrypt|password/)
    assert.equal((await put('/accounts/ann', account.body, ann)).status, 200)
    assert.ok(await signIn('ann'), 'a PUT keeps the password')
    await server.patch('/accounts/ann', { password: 'battery staple' }, ann)
    assert.ok(await signIn('ann', 'battery staple'))
    assert.equal((await get('/accounts/ann', bob)).status, 403)

    const { body: review } = await post('/books/origin/reviews', { ratingValue: 4 }, ann)
    assert.deepEqual(
      [review.creator, (await server.delete(review['@id'], bob)).status],
      ['ann', 403],
    )
  })

  it('warns of its open writes beyond loopback', async () => {
    const { stop } = await served(['--memory', '--base', 'https://shop.example/'])
    const { stderr } = await stop()
    assert.match(stderr, /Anyone who can reach this server may write: .*Create Book/)
    assert.doesNotMatch(stderr, /Publish|Review/)
    assert.equal((await (await served(['--memory'])).stop()).stderr, '')
  })

  it('loads no other surface until it is used', async () => {
    const env = { NODE_DEBUG: 'esm', BOXTURTLE_JWT_SECRET: 'x'.repeat(32) }
    const { get, output } = await served(['--memory'], { env })
    const surfaces = () =>
      output.stderr.match(
        /dist\/(surfaces\/(graphql|live|openapi|explorer)\/(?!\w+-surface)|formats\/(hal|csv|json-api))/g,
      ) ?? []
    await get('/books')
    assert.deepEqual(surfaces(), [])
    await get('/books?_format=hal')
    await eventually(() => assert.deepEqual([...new Set(surfaces())], ['dist/formats/hal']))
  })
})
