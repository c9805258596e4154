import assert from 'node:assert/strict'
import { HtmlValidate } from 'html-validate'
import { Tokens } from '../../src/access/tokens.js'
import { guarded } from '../support/guarded.js'
import { operation } from '../support/server.js'
import { shop } from '../support/shop.js'

const BROWSER = { accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8' }
const jsonLdIn = ({ text }) =>
  JSON.parse(/<script type="application\/ld\+json">(.*?)<\/script>/s.exec(text)[1])

describe('the explorer', () => {
  it('embeds the JSON-LD of each page, under a strict CSP', async () => {
    const { get } = await shop()
    for (const path of ['/', '/books/a', '/books?title=species', '/books/a/reviews', '/api']) {
      const page = await get(path, BROWSER)
      assert.deepEqual(jsonLdIn(page), (await get(path)).body, path)
      assert.match(
        page.headers['content-security-policy'],
        /^default-src 'none'; script-src 'self';/,
      )
    }
  })

  it('escapes all data, and links only to what is safe to follow', async () => {
    const { get, put } = await shop(undefined, {
      more: 'schema:Book sh:property [ sh:path schema:url ; sh:nodeKind sh:IRI ] .',
    })
    const title = '</script></textarea>"><img src=x onerror=alert(1)>'
    assert.equal((await put('/books/a', { title, url: 'javascript:alert(1)' })).status, 200)
    for (const [path, expected] of [
      ['/books/a', 200],
      ['/books', 200],
      [`/books?title=${encodeURIComponent(title)}`, 200],
      [`/books?${encodeURIComponent(title)}=1`, 400],
    ] as const) {
      const { status, text } = await get(path, BROWSER)
      assert.equal(status, expected, path)
      assert.match(text, /&#60;img src=x/, path)
      assert.doesNotMatch(text, /<img src=x|href="javascript/, path)
    }
    assert.equal(jsonLdIn(await get('/books/a', BROWSER)).title, title)
  })

  it('sends valid HTML', async () => {
    const validator = new HtmlValidate({ extends: ['html-validate:standard'] })
    const [{ get, base }, { ann }] = [await shop(), await guarded()]
    for (const [ask, path, expected] of [
      ...[
        '/',
        '/api',
        '/api/docs',
        '/books',
        '/books?title=none',
        '/books/a',
        '/books/a/reviews',
        '/authors/mary',
      ].map((one) => [get, base + one.slice(1), 200]),
      [get, '/books?price=x', 400],
      [ann.get, '/posts/ann', 200],
    ]) {
      const { status, text } = await ask(path, BROWSER)
      assert.equal(status, expected, path)
      const { results } = await validator.validateString(text)
      assert.deepEqual(
        results.flatMap(({ messages }) =>
          messages.map(({ message, selector }) => `${message} at ${selector}`),
        ),
        [],
        path,
      )
    }
  })

  it('has forms and inputs only for what the agent may do', async () => {
    const { anonymous, ann } = await guarded()
    assert.doesNotMatch((await anonymous.get('/posts/ann', BROWSER)).text, /data-method/)
    const { text } = await ann.get('/posts/ann', BROWSER)
    assert.match(text, /data-method="PATCH"[^]*name="draft"/)
    assert.doesNotMatch(text, /name="featured"/)
  })

  it('reads with its cookie, and never writes with it', async () => {
    const jwt = { secret: 'a secret that is long enough to sign with' }
    const { anonymous } = await guarded(undefined, { authenticate: undefined, jwt })
    const cookie = `boxturtle_token=${await new Tokens(jwt).issue({ sub: 'ann' })}`
    assert.equal((await anonymous.get('/notes/ann', { cookie })).status, 200)
    assert.equal((await anonymous.delete('/notes/ann', { cookie })).status, 401)
    const stale = { cookie: 'boxturtle_token=stale', ...BROWSER }
    assert.match((await anonymous.get('/posts', stale)).text, /Error 401/)
    assert.equal(
      (await anonymous.get('/api/explorer/explorer.js', stale)).status,
      200,
      'or nobody could sign out',
    )
  })

  it('refuses a POST from a page of another origin, unless CORS allows it', async () => {
    const { post, base } = await shop(undefined, { cors: ['https://friend.example'] })
    const from = async (origin) => (await post('/books', { title: 'New' }, { origin })).status
    assert.deepEqual(
      [
        await from('https://other.example'),
        await from('null'),
        await from('https://friend.example'),
        await from(base.slice(0, -1)),
      ],
      [403, 403, 201, 201],
    )
  })

  it('gives another format by ?_format=', async () => {
    const { get } = await shop()
    assert.match((await get('/books?_format=ttl&isbn=1', BROWSER)).text, /hydra:totalItems 1/)
    assert.equal((await get('/books?_format=nope')).status, 406)
  })

  it("leaves a handler's own HTML alone", async () => {
    const { get } = await shop(undefined, {
      more: `schema:Book ${operation('GET', (_req, res) => res.send('<b>Mine</b>'))} .`,
    })
    const { text, headers } = await get('/books/a', BROWSER)
    assert.deepEqual([text, headers['content-security-policy']], ['<b>Mine</b>', undefined])
  })

  it('can be turned off', async () => {
    const { get } = await shop(undefined, { explorer: false })
    assert.equal((await get('/books/a', BROWSER)).body.title, 'Frankenstein')
    assert.equal((await get('/api/docs')).status, 404)
  })
})
