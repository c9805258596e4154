// Resources whose IRIs cannot be requested, and data under a store base.
import assert from 'node:assert/strict'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { canonical, changes, PREFIXES, quads } from '../support/rdf.js'
import { embedded, operation, says, serve, TURTLE } from '../support/server.js'
import { names, one } from '../support/shop.js'
import { eachStore } from '../support/stores.js'
import { JSON_TYPE } from '../support/trip.js'

const TERMS = `ex:Term box:collection </terms> ; ${one('ex:label', 'string', 'box:filter box:Exact ; box:unique true')} ;
  sh:property [ sh:path ex:broader ; sh:class ex:Term ; sh:maxCount 1 ; box:filter box:Exact ],
    [ sh:path [ sh:inversePath ex:broader ] ; box:key "narrower" ; sh:class ex:Term ; box:subcollection true ] .`
const at = (iri, more = '') => `/api/resource?iri=${encodeURIComponent(iri)}${more}`
const own = (iri, rest) => `<${iri}> { <${iri}> ${rest} }`
const FORMATS = ['ld+json', 'json', 'hal+json', 'vnd.api+json', 'n-triples', 'rdf+xml'].map(
  (name) => `application/${name}`,
)

async function assertStored(store, iri, trig, base?) {
  const stored = (await toResourceStore(store).read([iri])).get(iri)?.quads ?? []
  assert.equal(canonical(stored), canonical(quads(trig, base)))
}

eachStore('/api/resource', (open) => {
  for (const given of [
    'https://other.example/é/1?v=2',
    'urn:isbn:0451',
    '/colours#red',
    '/api/docs',
  ])
    it(`lists, links, reads, edits and deletes <${given}>`, async () => {
      const api = await serve(TERMS, { open, seed: own(given, 'a ex:Term ; ex:label "old"') })
      const iri = given.replace(/^\//, api.base)
      assert.equal((await api.get('/terms')).body['hydra:member'][0]['@id'], iri)
      for (const type of FORMATS) {
        const { text, headers } = await api.get(at(iri), { accept: type })
        const edited = await api.put(at(iri), text.replace('old', 'new'), {
          'content-type': type,
          'if-match': headers.etag,
        })
        assert.equal(edited.status, 200, edited.text)
        assert.equal(edited.headers['content-location'], api.base + at(iri).slice(1))
        await assertStored(api.store, iri, `<${iri}> a ex:Term ; ex:label "new" .`)
        assert.equal((await api.patch(at(iri), { label: 'old' })).body['@id'], iri)
      }

      const { narrower } = (await api.get(at(iri))).body
      for (const label of ['x', 'y'])
        assert.equal((await api.post(narrower, { label })).body.broader, iri)
      const first = await api.get(`${narrower}${narrower.includes('?') ? '&' : '?'}itemsPerPage=1`)
      assert.equal(
        (await api.get(first.body['hydra:view']['hydra:next'])).body['hydra:member'][0].label,
        'y',
      )
      assert.equal(
        (await api.post('/terms', { broader: api.base + at(iri).slice(1) })).body.broader,
        iri,
      )
      assert.equal(
        (await api.get(`/terms?broader=${encodeURIComponent(iri)}`)).body['hydra:totalItems'],
        3,
      )
      assert.ok(
        (await api.get('/terms', { accept: 'text/html' })).text.includes(
          `href="${new URL(api.base).pathname.slice(0, -1)}${at(iri).replaceAll("'", '&#39;')}"`,
        ),
      )

      assert.equal((await api.delete(at(iri))).status, 409)
      for (const member of (await api.get(narrower)).body['hydra:member'])
        await api.delete(member['@id'])
      assert.equal((await api.delete(at(iri))).status, 204)
      assert.equal((await api.get(at(iri))).status, 404)
      assert.equal((await api.put(at(iri), { label: 'again' })).status, 404)
    })
})

describe('/api/resource', () => {
  const seed = `<urn:x:1> a ex:Term ; ex:label "hush" . <urn:x:2> a ex:Unknown ; ex:label "hush" . </terms/1> a ex:Term .`

  it('obeys rules, and serves only instances of the API', async () => {
    const { get } = await serve(`${TERMS} ex:Term box:allowRead [ box:role "boss" ] .`, {
      seed,
      authenticate: () => ({ sub: 'ann' }),
    })
    assert.deepEqual(
      [(await get(at('urn:x:1'))).status, (await get(at('urn:x:2'))).status],
      [403, 404],
    )
    assert.equal((await get('/api/resource')).status, 400)
  })

  it('sends a resource that has a path there, where the app may guard it', async () => {
    const { get, base } = await serve(TERMS, { seed })
    const { status, headers } = await get(at(`${base}terms/1`, '&_format=ttl'))
    assert.deepEqual([status, headers.location], [307, `${base}terms/1?_format=ttl`])
  })

  it('takes the id of plain JSON for no value, in a class with no fields', async () => {
    const { get, put, store } = await serve('ex:Note box:collection </notes> .', {
      seed: '<urn:x:1> a ex:Note ; ex:名前 "x" .',
    })
    for (const type of ['application/json', 'application/rdf+xml']) {
      const { text } = await get(at('urn:x:1'), { accept: type })
      assert.equal((await put(at('urn:x:1'), text, { 'content-type': type })).status, 200)
      await assertStored(store, 'urn:x:1', '<urn:x:1> a ex:Note ; ex:名前 "x" .')
    }
  })

  it('tells apart two spellings of one path', async () => {
    const { get } = await serve(TERMS, {
      seed: '</t/ü> a ex:Term ; ex:label "raw" . </t/%C3%BC> a ex:Term ; ex:label "encoded" .',
    })
    assert.equal((await get(at('/t/ü'))).body.label, 'raw')
  })

  it('runs handlers, and is off beside a middleware', async () => {
    const description = `${TERMS} ex:Term ${operation('POST', says('ran'))} .`
    assert.equal((await (await serve(description, { seed })).post(at('urn:x:1'))).text, 'ran')
    const guarded = await serve(description, {
      seed,
      middleware: { resource: (_req, _res, next) => next() },
    })
    assert.equal((await guarded.get(at('urn:x:1'))).status, 501)
  })
})

eachStore('a document of fragment resources', (open, name) => {
  if (name === 'N3.Store') return
  const SCHEMES = `${TERMS} ex:Scheme box:collection </schemes> ; ${one('ex:title', 'string')} ; sh:property [ sh:path ex:top ; sh:class ex:Term ] .`
  const SCHEME = '</colours> a ex:Scheme ; ex:title "old" ; ex:top </colours#red> .'
  const TERMS_IN_IT =
    own('/colours#red', 'a ex:Term ; ex:label "Red" ; ex:note [ ex:by "Ann" ]') +
    own('/colours#tan', 'a ex:Term ; ex:label "Tan"')

  it('shows them, and keeps them apart when it comes back', async () => {
    const api = await serve(SCHEMES, { open, seed: SCHEME + TERMS_IN_IT })
    for (const type of ['text/turtle', 'application/ld+json']) {
      const { text } = await api.get('/colours', { accept: type })
      assert.match(text, /Red[^]*Tan/)
      const put = (body) => api.put('/colours', body, { 'content-type': type })
      assert.equal((await put(text)).status, 200)
      await assertStored(api.store, `${api.base}colours`, SCHEME, api.base)
      assert.match((await put(text.replace('Red', 'Rot'))).text, /Change that at .*api\/resource/)
    }
    assert.equal((await api.patch('/colours', { top: ['#tan'] })).status, 200)
    await api.patch(at(`${api.base}colours#tan`), { label: 'Brown', broader: '#red' })
    assert.match((await api.get('/colours', { accept: 'text/turtle' })).text, /Brown/)
  })

  it('is served though only they are stored, and shows none that the agent may not read', async () => {
    const rules =
      'ex:Term box:allowRead box:Anyone . ex:Secret box:collection </secrets> ; box:allowRead [ box:role "boss" ] .'
    const secrets = ['/colours#x', '/other#x']
      .map((iri) => own(iri, 'a ex:Secret ; ex:label "hush"'))
      .join('')
    const { get } = await serve(TERMS + rules, { open, seed: TERMS_IN_IT + secrets })
    assert.match((await get('/colours')).text, /^(?!.*hush).*Red/)
    assert.equal((await get('/other')).status, 404)
  })
})

describe('a document of many fragment resources', () => {
  it('links its next page', async () => {
    const seed = Array.from({ length: 1001 }, (_, n) => own(`/d#t${n}`, 'a ex:Term')).join('')
    const { get } = await serve(TERMS, { seed })
    const [, next] = /<([^>]*)>; rel="next"/.exec((await get('/d')).headers.link)
    assert.equal((await get(next)).body['@included'].length, 1)
  })
})

eachStore('a store base', (open) => {
  const HOME = 'https://vocab.example/'
  const DESCRIPTION = `${TERMS} ex:Term sh:property [ sh:path <${HOME}ns#status> ; sh:in ( <${HOME}ns#draft> <${HOME}ns#final> ) ; sh:maxCount 1 ] .`
  const term = (label, more = '') =>
    `<${HOME}terms/a> a ex:Term ; ex:label "${label}" ; <${HOME}ns#status> <${HOME}ns#draft> ${more} .`

  for (const [how, declared, options] of [
    ['option', '', { storeBase: HOME }],
    ['description', `</api> a hydra:ApiDocumentation ; box:storeBase <${HOME}> .`, {}],
  ] as const)
    it(`from the ${how} serves the data under the base, and writes it back as it was`, async () => {
      const api = await serve(DESCRIPTION + declared, { open, seed: term('old'), ...options })
      const { body } = await api.get('/terms/a', JSON_TYPE)
      assert.equal(body.status, `${api.base}ns#draft`)
      assert.equal((await api.put('/terms/a', { ...body, label: 'new' }, JSON_TYPE)).status, 200)
      await assertStored(api.store, `${HOME}terms/a`, term('new'))
      assert.equal((await api.get('/terms/a')).body.label, 'new')
      assert.equal((await api.put('/terms/b', { label: 'new' })).status, 422)

      assert.equal(
        (await api.put('/terms/b', `${PREFIXES} <> ex:broader <${HOME}terms/a> .`, TURTLE)).status,
        201,
      )
      await assertStored(
        api.store,
        `${HOME}terms/b`,
        `<${HOME}terms/b> a ex:Term ; ex:broader <${HOME}terms/a> .`,
      )
      assert.equal(names(await api.get('/terms?broader=/terms/a')), 'b')
      assert.equal((await api.delete('/terms/a')).status, 409)
    })
})

describe('a store base', () => {
  const HOME = 'https://vocab.example/'

  it('takes a published IRI for the served one, in bodies, filters and tokens', async () => {
    const { put, get } = await serve(
      `ex:Doc box:collection </docs> ; box:allowRead [ box:owner ex:by ] ; box:allowWrite box:Anyone ; sh:property
        [ sh:path ex:by ; sh:nodeKind sh:IRI ; sh:disjoint ex:not ], [ sh:path ex:not ; sh:nodeKind sh:IRI ],
        [ sh:path ex:state ; sh:in ( <${HOME}final> ) ; box:filter box:Exact ], [ sh:path ex:see ; sh:class ex:Doc ] .`,
      { storeBase: HOME, authenticate: () => ({ sub: `${HOME}ann` }) },
    )
    assert.equal((await put('/docs/a', { by: '/ann', not: `${HOME}ann` })).status, 422)
    assert.equal(
      (await put('/docs/a', { see: { '@id': `${HOME}docs/none`, '@type': 'Doc' } })).status,
      422,
    )
    assert.equal(
      (await put('/docs/a', { '@id': `${HOME}docs/a`, by: '/ann', state: `${HOME}final` })).status,
      201,
    )
    assert.equal((await get('/docs/a')).status, 200)
    assert.equal(names(await get(`/docs?state=${HOME}final`)), 'a')
  })

  it('has sh:pattern judge an IRI as it is stored', async () => {
    const { put } = await serve(
      `${TERMS} ex:Term sh:pattern "^https://vocab" ; sh:property [ sh:path ex:same ; sh:nodeKind sh:IRI ; sh:not [ sh:pattern "^https://vocab" ] ] .`,
      { storeBase: HOME },
    )
    assert.equal((await put('/terms/a', { same: '/terms/b' })).status, 422)
    assert.equal((await put('/terms/a', { same: 'https://other.example/b' })).status, 201)
  })

  it('stands for the base of an embedded store that has relative IRIs', async () => {
    const store = await embedded(HOME)
    await store.commit(changes('</terms/a> a ex:Term ; ex:label "old" .', HOME))
    const { patch } = await serve(TERMS, { store, storeBase: HOME })
    assert.equal((await patch('/terms/a', { label: 'new' })).status, 200)
    await assertStored(store, `${HOME}terms/a`, '</terms/a> a ex:Term ; ex:label "new" .', HOME)
  })

  it("leaves a stored link to the API's own host as it is", async () => {
    const [baseIri, store] = ['http://api.example/', await embedded()]
    const term = (label) =>
      `<${HOME}terms/a> a ex:Term ; ex:label "${label}" ; ex:see <${baseIri}x> .`
    const { patch } = await serve(TERMS, { store, storeBase: HOME, baseIri, seed: term('old') })
    await patch('/terms/a', { label: 'new' })
    await assertStored(store, `${HOME}terms/a`, term('new'))
  })
})
