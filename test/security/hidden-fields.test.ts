import assert from 'node:assert/strict'
import rdf from 'rdf-ext'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { embedded, operation, serve } from '../support/server.js'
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
      assert.equal(status, 200, text)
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

  it('stays hidden when the hidden value that held it is removed', async () => {
    const { patch, get } = await serve(
      `ex:Customer box:collection </c> ; sh:property [ sh:path ex:main ; sh:nodeKind sh:IRI ; sh:maxCount 1 ],
         [ sh:path ex:card ; hydra:readable false ; sh:node [ ${one('ex:number', 'string')} ] ] .`,
      {
        open,
        seed: '</c/bob> a ex:Customer ; ex:main </c/bob#one> ; ex:card </c/bob#one> . </c/bob#one> ex:number "hush" .',
      },
    )
    await assertHidden(get, ['/c/bob'], /hush/)
    await patch('/c/bob', { card: null })
    await assertHidden(get, ['/c/bob', '/c'], /hush/)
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

eachStore('a later description', (open, name) => {
  if (name === 'N3.Store') return
  const baseIri = 'http://example.org/'
  async function later(first, next, seed, options = {}) {
    const store = await open(baseIri)
    assert.equal(
      (await (await serve(first, { store, seed, baseIri, ...options })).get('/')).status,
      200,
    )
    return serve(next, { store, baseIri, ...options })
  }
  const PHONE = one('ex:phone', 'string', 'box:filter box:Exact')
  const HIDDEN = one('ex:phone', 'string', 'hydra:readable false')
  const people = (person, child, type = 'ex:Child') =>
    `ex:Person box:collection </people> ; ${person} . ${type} rdfs:subClassOf ex:Person ; box:collection </children> ; ${child} .`
  const seed = `</people/1> a ex:Person ; ex:phone "open" .
    </children/1> a ex:Child, ex:Person ; ex:phone "hush" .`

  for (const [change, next] of [
    ['drops the field', people(PHONE, '')],
    ['is renamed', people(PHONE, '', 'ex:Minor')],
  ]) {
    it(`keeps hidden what a subclass hid, when that ${change}`, async () => {
      const { get } = await later(people(one('ex:phone', 'string'), HIDDEN), next, seed)
      await assertHidden(get, ['/children/1', '/people'], /hush/)
      assert.equal((await get('/people?phone=hush')).body['hydra:totalItems'], 0)
      assert.equal((await get('/people?phone=open')).body['hydra:totalItems'], 1)
    })
  }

  const contacts = (more) => `ex:T box:collection </t> ; box:allowRead box:Anyone ;
    sh:property [ sh:path ex:contact ; sh:class ex:Contact ] . ex:Contact ${PHONE} . ${more}`
  const PRIVATE = 'ex:Private a hydra:Class ; rdfs:subClassOf ex:Contact'
  for (const [change, next] of [
    ['drops the field', `${PRIVATE} .`],
    ['is gone', ''],
  ]) {
    it(`keeps hidden what the class of a nested value hid, when that ${change}`, async () => {
      const { get } = await later(
        contacts(`${PRIVATE} ; ${one('ex:phone', 'string', 'box:allowRead box:Authenticated')} .`),
        contacts(next),
        '</t/1> a ex:T ; ex:contact [ a ex:Private ; ex:phone "hush" ] . </t/2> a ex:T ; ex:contact [ ex:phone "open" ] .',
      )
      await assertHidden(get, ['/t/1', '/t'], /hush/)
      assert.equal((await get('/t?contact.phone=hush')).body['hydra:totalItems'], 0)
      assert.equal((await get('/t?contact.phone=open')).body['hydra:totalItems'], 1)
    })
  }

  it('keeps hidden what a nested subclass hid that is no class of the API', async () => {
    const cell = (field) => contacts(`ex:Cell rdfs:subClassOf ex:Contact ; ${field} .`)
    const pin = (more) => one('ex:pin', 'string', more)
    const data = '</t/1> a ex:T ; ex:contact [ a ex:Cell ; ex:pin "hush" ] .'
    const hidden = cell(pin('hydra:readable false'))
    await assertHidden((await later(hidden, cell(''), data)).get, ['/t/1', '/t'], /hush/)
    assert.match((await (await later(hidden, cell(pin('')), data)).get('/t/1')).text, /hush/)
  })

  it('keeps hidden a nested field, though another path ends in the same properties', async () => {
    const place = (key, field) =>
      `sh:property [ sh:path ex:${key} ; sh:node [ sh:property [ sh:path ex:at ; sh:node [ ${one('ex:town', 'string')} ; ${field} ] ] ] ]`
    const cases = (field) => people(`${place('home', field)} ; ${place('work', PHONE)}`, '')
    const { get } = await later(
      cases(HIDDEN),
      cases(''),
      '</people/1> a ex:Person ; ex:home [ ex:at [ ex:phone "hush" ] ] ; ex:work [ ex:at [ ex:phone "open" ] ] .',
    )
    await assertHidden(get, ['/people/1'], /hush/)
    assert.match((await get('/people?work.at.phone=open')).text, /"phone":"open"/)
  })

  it("does not take a subclass's old constraint for a new declaration", async () => {
    const refined = (more = '') => `sh:property [ sh:path ex:phone ; sh:minLength 2 ; ${more} ]`
    const kept = await later(people(HIDDEN, refined()), people('', refined()), seed)
    await assertHidden(kept.get, ['/children/1', '/people'], /hush/)
    const opened = await later(
      people(HIDDEN, refined()),
      people('', refined('hydra:readable true')),
      seed,
    )
    assert.match((await opened.get('/children/1')).text, /hush/)
  })

  it('is not opened by a constraint that a second shape has kept', async () => {
    const second = (more = '') =>
      `ex:Profile sh:targetClass ex:Person ; sh:property [ sh:path ex:phone ; sh:minLength 2 ; ${more} ] .`
    const laterWith = (more?) =>
      later(people(HIDDEN, '') + second(), people('', '') + second(more), seed)
    await assertHidden((await laterWith()).get, ['/children/1', '/people'], /hush/)
    assert.match((await (await laterWith('hydra:readable true')).get('/people')).text, /hush/)
  })

  it('warns of a list that asserts a withheld value', async () => {
    const list =
      '</flagged> a hydra:Collection ; hydra:memberAssertion [ hydra:property ex:phone ; hydra:object "hush" ] .'
    const { get, logged } = await later(people(HIDDEN, ''), people('', '') + list, seed)
    await get('/')
    assert.match(logged.join('\n'), /goes around the hiding of "phone"/)
  })

  it('lets nobody set a withheld link by joining a subcollection', async () => {
    const teams = `ex:Team box:collection </teams> ;
      sh:property [ sh:path [ sh:inversePath ex:team ] ; sh:class ex:Person ; box:subcollection true ] .`
    const link = 'sh:property [ sh:path ex:team ; sh:class ex:Team ; hydra:readable false ]'
    const { post } = await later(
      people(link, '') + teams,
      people('', '') + teams,
      '</teams/1> a ex:Team .',
    )
    assert.equal((await post('/teams/1/team', {})).status, 401)
  })

  it('lets a subclass declare in the open what its superclass hid', async () => {
    const { get } = await later(people(HIDDEN, ''), people('', PHONE), seed)
    assert.equal((await get('/people/1')).body.phone, undefined)
    assert.equal((await get('/children/1')).body.phone, 'hush')
    assert.equal((await get('/children?phone=hush')).body['hydra:totalItems'], 1)
  })

  it('keeps a withheld value with its item in a list', async () => {
    const patients = (more) =>
      `ex:Patient box:collection </p> ; sh:property [ sh:path ex:med ; sh:node [ ${one('ex:drug', 'string')} ; ${more} ] ] .`
    const { get, patch, store } = await later(
      patients(one('ex:dose', 'string', 'hydra:readable false')),
      patients(''),
      '</p/1> a ex:Patient ; ex:med [ ex:drug "a" ; ex:dose "500" ], [ ex:drug "w" ; ex:dose "5" ] .',
    )
    assert.equal((await patch('/p/1', { med: [{ drug: 'W' }] })).status, 422)
    const item = (await get('/p/1')).body.med.find(({ drug }) => drug === 'w')
    assert.equal((await patch('/p/1', { med: [{ ...item, drug: 'W' }] })).status, 200)
    assert.ok(await holds(store, `${baseIri}p/1`, '5'))
    assert.ok(!(await holds(store, `${baseIri}p/1`, '500')))
  })

  it('keeps closed the instances of a guarding class that is gone', async () => {
    const patients = 'ex:Patient box:collection </p> ; box:allowRead box:Anyone .'
    const { get } = await later(
      `${patients} ex:Sealed a hydra:Class ; box:allowRead [ box:role "admin" ] .`,
      patients,
      '</p/1> a ex:Patient, ex:Sealed ; ex:why "hush" . </p/2> a ex:Patient .',
    )
    assert.equal((await get('/p/1')).status, 401)
    assert.equal((await get('/p')).body['hydra:totalItems'], 1)
  })

  it('lets nobody remove a nested value that holds what a rule guarded', async () => {
    const orders = (more) =>
      `ex:Order box:collection </orders> ; box:allowWrite box:Authenticated ; sh:property [ sh:path ex:line ; sh:node [ ${one('ex:label', 'string')} ; ${more} ] ] .`
    const { patch, store } = await later(
      orders(one('ex:approved', 'string', 'box:allowWrite [ box:role "boss" ]')),
      orders(''),
      '</orders/1> a ex:Order ; ex:line [ ex:label "a" ; ex:approved "yes" ] .',
      { authenticate: () => ({ sub: 'ann' }) },
    )
    assert.equal((await patch('/orders/1', { line: [] })).status, 403)
    assert.ok(await holds(store, `${baseIri}orders/1`, 'yes'))
  })
})

describe('a hidden field of another resource', () => {
  const USERS = `ex:User box:collection </users> ; ${one('ex:pin', 'string', 'hydra:readable false')} ; ${one('ex:name', 'string')} .`
  const seed = '</users/1> a ex:User ; ex:name "Ann" ; ex:pin "hush" . </reports/1> a ex:Report .'

  it('is left out of res.dataset(), though the types are not in it', async () => {
    const report = (req, res) =>
      res.dataset(
        rdf.dataset(
          Object.entries({ name: 'Ann', pin: 'hush' }).map(([key, value]) =>
            rdf.quad(
              rdf.namedNode(new URL('/users/1', req.hydra.term.value).href),
              rdf.namedNode(`http://example.org/${key}`),
              rdf.literal(value),
            ),
          ),
        ),
      )
    const { get } = await serve(
      `${USERS} ex:Report a hydra:Class ; ${operation('GET', report)} .`,
      { seed },
    )
    const { text } = await get('/reports/1', { accept: 'text/turtle' })
    assert.match(text, /Ann/)
    assert.doesNotMatch(text, /hush/)
  })

  it('cannot be guessed through a collection that a client writes', async () => {
    const { put, get } = await serve(
      `${USERS} ex:Search rdfs:subClassOf hydra:Collection ; box:collection </searches> ;
         hydra:supportedOperation [ code:implementedBy box:List ] ;
         sh:property [ sh:path hydra:memberAssertion ; sh:nodeKind sh:BlankNode ] .`,
      { seed },
    )
    const total = async (property, value) => {
      const body = `<> <http://www.w3.org/ns/hydra/core#memberAssertion> [
        <http://www.w3.org/ns/hydra/core#property> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> ; <http://www.w3.org/ns/hydra/core#object> <http://example.org/User> ], [
        <http://www.w3.org/ns/hydra/core#property> <http://example.org/${property}> ; <http://www.w3.org/ns/hydra/core#object> "${value}" ] .`
      const made = await put(`/searches/${value}`, body, { 'content-type': 'text/turtle' })
      assert.equal(made.status, 201, made.text)
      return (await get(`/searches/${value}`)).body['hydra:totalItems']
    }
    assert.equal(await total('name', 'Ann'), 1)
    assert.equal(await total('pin', 'hush'), 0)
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

  it('win over another declaration in the same class', async () => {
    const { get } = await serve(
      `ex:User box:collection </users> ; ${one('ex:pin', 'string', 'hydra:readable true')} ;
         hydra:supportedProperty [ hydra:property ex:pin ; hydra:writeonly true ] .`,
      { seed: '</users/1> a ex:User ; ex:pin "hush" .' },
    )
    await assertHidden(get, ['/users/1'], /hush/)
  })

  it('protect a field in the hydra:expects of a built-in', async () => {
    const { patch } = await serve(
      `ex:User box:collection </users> ; ${one('ex:name', 'string')} ; ${one('ex:rank', 'string')} ;
         hydra:supportedOperation [ code:implementedBy box:Patch ; hydra:expects [
           ${one('ex:name', 'string')} ; ${one('ex:rank', 'string', 'hydra:readonly true')} ] ] .`,
      { seed: '</users/1> a ex:User ; ex:rank "cook" .' },
    )
    assert.equal((await patch('/users/1', { rank: 'boss' })).status, 422)
    assert.equal((await patch('/users/1', { name: 'Ann', rank: 'cook' })).status, 200)
  })
})

eachStore("a field that a nested value's own class guards", (open) => {
  it('is absent to filters, and refused to sorts', async () => {
    const { get } = await serve(
      `ex:User box:collection </users> ; box:allowRead box:Anyone ;
         sh:property [ sh:path ex:home ; sh:maxCount 1 ; sh:class ex:Address ] .
       ex:Address ${one('ex:city', 'string', 'box:filter box:Start, box:Text ; box:sortable true')} .
       ex:Refuge a hydra:Class ; rdfs:subClassOf ex:Address ; ${one('ex:city', 'string', 'box:allowRead box:Authenticated')} .`,
      {
        open,
        seed: `</users/1> a ex:User ; ex:home [ a ex:Refuge ; ex:city "Leeds" ] .
          </users/2> a ex:User ; ex:home [ ex:city "Leek" ] .`,
        authenticate: ({ headers }) => headers['x-agent'] && { sub: 'ann' },
      },
    )
    const total = async (query, headers?) =>
      (await get(`/users?${query}`, headers)).body['hydra:totalItems']
    for (const query of ['home.city=Lee', 'q=lee'])
      assert.deepEqual([await total(query), await total(query, { 'x-agent': 'ann' })], [1, 2])
    assert.equal((await get('/users?order[home.city]=asc')).status, 401)
    assert.equal(await total('order[home.city]=asc', { 'x-agent': 'ann' }), 2)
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
    ['an API key with an underscore', {}, { api_key: 'k' }],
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

describe('a nested value under a later description', () => {
  const baseIri = 'http://example.org/'
  const field = (path, more = '') => `sh:property [ sh:path ${path} ; ${more} ]`
  const HIDE = 'hydra:readable false'
  const costume = (more) => `ex:Costume box:collection </c> ; box:allowRead box:Anyone ; ${more} .`
  const pieces = (wig) =>
    costume(
      `${field('ex:piece', 'sh:class ex:Piece')} . ex:Piece ${field('ex:source')} . ex:Wig rdfs:subClassOf ex:Piece ; ${wig}`,
    )
  const homes = (path) =>
    costume(
      `${field(path, `sh:class ex:Address ; sh:node [ ${field('ex:street', HIDE)} ]`)} . ex:Address a hydra:Class ; ${field('ex:street')}`,
    )
  const papers = (name) =>
    costume(
      `${field('ex:paper')} . ${name} box:collection </papers> ; box:allowRead [ box:role "boss" ]`,
    )

  for (const [change, first, next, triples] of [
    [
      "renames its subclass's hidden field",
      pieces(field('ex:source', HIDE)),
      pieces(field('ex:origin', HIDE)),
      'ex:piece [ a ex:Wig ; ex:source "hush" ]',
    ],
    [
      'renames the field that it stands under',
      homes('ex:home'),
      homes('ex:residence'),
      'ex:home [ a ex:Address ; ex:street "hush" ]',
    ],
    [
      'renames its closed class',
      papers('ex:Contract'),
      papers('ex:Agreement'),
      'ex:paper [ a ex:Contract ; ex:terms "hush" ]',
    ],
  ])
    it(`stays hidden if that ${change}`, async () => {
      const { store, get } = await serve(first, {
        baseIri,
        open: () => embedded(baseIri),
        seed: `</c/a> a ex:Costume ; ${triples} .`,
      })
      await assertHidden(get, ['/c/a'], /hush/)
      await assertHidden((await serve(next, { store, baseIri })).get, ['/c/a', '/c'], /hush/)
    })
})
