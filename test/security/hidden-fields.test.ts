import assert from 'node:assert/strict'
import { toResourceStore } from '../../src/stores/rdfjs-adapter.js'
import { serve } from '../support/server.js'
import { one } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

const TYPES = [
  'application/ld+json',
  'application/json',
  'application/hal+json',
  'application/vnd.api+json',
  'text/turtle',
  'text/csv',
  'text/html',
]

async function assertHidden(get, paths, secret) {
  for (const accept of TYPES) {
    for (const path of paths) {
      const { status, text } = await get(path, { accept })
      assert.equal(status, 200)
      assert.doesNotMatch(text, secret, `${path} as ${accept}`)
    }
  }
}

async function holds(store, iri, value) {
  const { quads } = (await toResourceStore(store).read([iri])).get(iri)
  return quads.some(({ object }) => object.value === value)
}

eachStore('a hidden field of a nested value', (open) => {
  it('stays hidden under another link, and outlives that link', async () => {
    const { put, patch, get, store, base } = await serve(
      `ex:Customer box:collection </c> ; sh:property [ sh:path ex:main ; sh:nodeKind sh:IRI ; sh:maxCount 1 ],
         [ sh:path ex:card ; sh:node [ ${one('ex:label', 'string')} ; ${one('ex:number', 'string', 'hydra:readable false')} ] ] .`,
      { open },
    )
    await put('/c/bob', { card: [{ '@id': '#one', label: 'Visa', number: 'hush' }] })
    assert.equal((await patch('/c/bob', { main: '/c/bob#one' })).status, 200)
    await assertHidden(get, ['/c/bob', '/c'], /hush/)
    assert.equal((await patch('/c/bob', { main: null })).body.card[0].label, 'Visa')
    assert.ok(await holds(store, `${base}c/bob`, 'hush'))
  })
})

eachStore('a field that was hidden or guarded', (open, name) => {
  if (name === 'N3.Store') return
  const baseIri = 'http://example.org/'
  const users = (fields = '') =>
    `ex:User box:collection </users> ; ${one('ex:name', 'string')} ; ${fields} .`
  const seed = '</users/1> a ex:User ; ex:name "Ann" ; ex:password "hush" ; ex:shoe "large" .'

  async function later(first, next) {
    const store = await open(baseIri)
    await (await serve(users(first), { store, seed, baseIri })).get('/users/1')
    return serve(users(next), { store, baseIri })
  }

  const HIDDEN = one('ex:password', 'string', 'hydra:readable false')
  for (const [change, first, next] of [
    ['removed', HIDDEN, ''],
    ['renamed', HIDDEN, HIDDEN.replace('password', 'passwordHash')],
    ['removed with its rule', one('ex:password', 'string', 'box:allowRead [ box:role "x" ]'), ''],
  ]) {
    it(`stays hidden and unwritable once it is ${change}`, async () => {
      const { get, put, patch, store } = await later(first, next)
      await assertHidden(get, ['/users/1', '/users'], /hush/)
      assert.equal((await get('/users/1')).body.shoe, 'large')
      for (const key of ['password', 'http://example.org/password'])
        assert.equal((await patch('/users/1', { [key]: 'mine' })).status, 422)
      assert.equal((await put('/users/1', { name: 'Bo' })).status, 200)
      assert.ok(await holds(store, `${baseIri}users/1`, 'hush'))
    })
  }

  it('is served once a description declares it in the open', async () => {
    const { get } = await later(HIDDEN, one('ex:password', 'string'))
    assert.equal((await get('/users/1')).body.password, 'hush')
  })
})

describe("early Hydra's terms", () => {
  it('hide a write-only property, and protect a read-only one', async () => {
    const { put, get, store, base } = await serve(
      `ex:User box:collection </users> ; hydra:supportedProperty
         [ hydra:property ex:password ; hydra:writeonly true ], [ hydra:property ex:rank ; hydra:readonly true ] .`,
    )
    await put('/users/1', { password: 'hush', rank: 'boss' })
    await assertHidden(get, ['/users/1', '/users'], /hush|boss/)
    assert.ok(await holds(store, `${base}users/1`, 'hush'))
  })
})

describe('what a guard let through', () => {
  const ITEMS = 'ex:Item box:collection </items> ; box:maxAge 60 .'
  const pass = (_req, _res, next) => next()

  for (const [name, options, headers] of [
    ['resource middleware', { middleware: { resource: pass } }, {}],
    ['operations middleware', { middleware: { operations: pass } }, {}],
    ['Basic credentials', {}, { authorization: 'Basic YTpi' }],
    ['an API key', {}, { 'x-api-key': 'k' }],
    ['a cookie', {}, { cookie: 'session=1' }],
  ] as const) {
    it(`is private, with ${name}`, async () => {
      const { get } = await serve(ITEMS, { ...options, seed: '</items/1> a ex:Item .' })
      for (const path of ['/items', '/items/1']) {
        await get(path)
        assert.match((await get(path, headers)).headers['cache-control'], /^private/)
      }
    })
  }
})
