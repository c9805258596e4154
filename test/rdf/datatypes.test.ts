// Sends each datatype through every surface, on every store.
import assert from 'node:assert/strict'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { xsd } from '../support/rdf.js'
import { embedded, serve } from '../support/server.js'
import { names, one } from '../support/shop.js'
import { eachStore } from '../support/stores.js'
import { JSON_TYPE } from '../support/trip.js'

/** For each datatype: three values in ascending order, and one that is none. Most sort otherwise as text. */
const VALUES = {
  integer: [-5, 9, 5_000_000_000, 'few'],
  long: [9, '9007199254740992', '9007199254740993', 'many'],
  decimal: [-0.5, 9.25, '10.000000000000000001', 'much'],
  double: [-1e-7, 9.5, 1e22, 'e'],
  date: ['-0044-03-15', '0800-12-25', '2020-02-29', '2021-02-29'],
  dateTime: [
    '2020-01-01T12:00:00+05:00',
    '2020-01-01T08:00:00Z',
    '2020-01-01T04:00:00.5-05:00',
    'noon',
  ],
  gYear: ['-0500', '-0044', '0800', 'MMXX'],
  gYearMonth: ['-0500-12', '-0044-03', '1850-03', '1850-13'],
  time: ['12:00:00+05:00', '08:00:00Z', '09:30:00Z', '25:00'],
  duration: ['PT9M', 'PT45M', 'P1DT2H', 'banana'],
}

const WRITABLE = ['ld+json', 'json', 'hal+json', 'vnd.api+json', 'n-triples', 'rdf+xml']
  .map((name) => `application/${name}`)
  .concat('text/turtle')
const QUERIED = 'box:filter box:Range ; box:sortable true'

const graphql = async (api, query, variables?) =>
  (await api.post('/graphql', { query, variables }, JSON_TYPE)).body

const storedValues = async ({ store, base }, path) =>
  (await toResourceStore(store).read([base + path]))
    .get(base + path)
    .quads.filter(({ object }) => object.termType === 'Literal')
    .map(({ object }) => `${object.value} ${object.datatype.value}`)

/** A store with only the four methods of the released contract, which fails on any later term of it. */
async function released(base) {
  const store = await embedded(base)
  const members = (query) => {
    assert.doesNotMatch(
      JSON.stringify(query),
      /"(folded|languages|inList|alsoOn)":(true|\[)|urn:boxturtle:items/,
    )
    return store.members(query)
  }
  const [read, linksTo, commit] = ['read', 'linksTo', 'commit'].map((name) =>
    store[name].bind(store),
  )
  return { read, linksTo, commit, members }
}

function declare(open) {
  it('keeps, shows, filters and sorts each datatype', async () => {
    const types = Object.keys(VALUES)
    const api = await serve(
      `ex:T box:collection </ts> ; ${types.map((type) => one(`ex:${type}`, type, QUERIED)).join(' ; ')} .`,
      { open },
    )
    const row = (at) => Object.fromEntries(types.map((type) => [type, VALUES[type][at]]))
    for (const [at, name] of ['b', 'c', 'a'].entries())
      assert.equal((await api.put(`/ts/${name}`, row(at), JSON_TYPE)).status, 201)

    for (const [at, path] of ['ts/b', 'ts/c', 'ts/a'].entries()) {
      const stored = (await storedValues(api, path)).toSorted()
      assert.deepEqual(
        stored.map((text) => text.split(' ')[1]).toSorted(),
        types.map(xsd).toSorted(),
      )
      const { body } = await api.get(`/${path}`, JSON_TYPE)
      const { data, errors } = await graphql(api, `{ t(id: "/${path}") { ${types.join(' ')} } }`)
      assert.equal(errors, undefined)
      for (const type of types) {
        assert.equal(String(body[type]), String(row(at)[type]), `${type} in JSON`)
        assert.equal(String(data.t[type]), String(row(at)[type]), `${type} in GraphQL`)
      }
      for (const type of WRITABLE) {
        const { text } = await api.get(`/${path}`, { accept: type })
        assert.equal((await api.put(`/${path}`, text, { 'content-type': type })).status, 200, type)
      }
      const mutation = 'mutation($input: UpdateTInput!) { updateT(input: $input) { t { id } } }'
      assert.equal(
        (await graphql(api, mutation, { input: { id: `/${path}`, ...data.t } })).errors,
        undefined,
      )
      assert.deepEqual((await storedValues(api, path)).toSorted(), stored)
      for (const accept of ['text/csv', 'application/yaml', 'text/html'])
        assert.match((await api.get(`/${path}`, { accept })).text, new RegExp(row(at).duration))
    }

    for (const [type, [, middle, , wrong]] of Object.entries(VALUES)) {
      const find = async (query) => names(await api.get(`/ts?${query}`))
      const bound = encodeURIComponent(middle)
      assert.deepEqual(
        await Promise.all(
          [
            `order[${type}]=asc`,
            `order[${type}]=desc`,
            `${type}=${bound}`,
            `${type}[lt]=${bound}`,
            `${type}[gt]=${bound}`,
          ].map(find),
        ),
        ['b c a', 'a c b', 'c', 'b', 'a'],
        type,
      )
      assert.equal((await api.get(`/ts?${type}[gt]=${wrong}`)).status, 400, type)
      assert.equal((await api.patch('/ts/a', { [type]: wrong })).status, 422, type)
    }
  })

  it('takes a bare date as its whole day, and the usual spellings of a time', async () => {
    const api = await serve(
      `ex:Run box:collection </runs> ; ${one('ex:at', 'dateTime', QUERIED)} ; ${one('ex:start', 'time', QUERIED)} .`,
      { open },
    )
    const { body } = await api.put('/runs/a', { at: '2022-03-09T12:00:00+0200', start: '09:00' })
    assert.deepEqual([body.at, body.start], ['2022-03-09T12:00:00+02:00', '09:00:00'])
    for (const [query, found] of Object.entries({
      'at=2022-03-09': 'a',
      'at[before]=2022-03-09': 'a',
      'at[before]=2022-03-09Z': 'a',
      'at[between]=2022-03-01..2022-03-09': 'a',
      'at[strictly_after]=2022-03-09': '',
      'at=2022-03-09T12:00:00+02:00': 'a',
      'start[lte]=09:00': 'a',
    }))
      assert.equal(names(await api.get(`/runs?${query}`)), found, query)
  })

  it('gives a plain value the first branch of sh:or that it fits, and compares partial dates', async () => {
    const branches = ['gYear', 'gYearMonth', 'date'].map((type) => `[ sh:datatype xsd:${type} ]`)
    const api = await serve(
      `ex:W box:collection </w> ; sh:property [ sh:path ex:made ; sh:maxCount 1 ; sh:or ( ${branches.join(' ')} ) ; ${QUERIED} ] .`,
      { open },
    )
    for (const [name, made, type] of [
      ['c', '1940', 'gYear'],
      ['a', '1940-06', 'gYearMonth'],
      ['b', '1939-12-31', 'date'],
    ]) {
      await api.put(`/w/${name}`, { made })
      assert.deepEqual(await storedValues(api, `w/${name}`), [`${made} ${xsd(type)}`])
    }
    assert.equal(names(await api.get('/w?made[gte]=1940&order[made]=asc')), 'c a')
    assert.equal(names(await api.get('/w?made[lte]=1940&order[made]=asc')), 'b c a')
    assert.match((await api.put('/w/d', { made: 'long ago' })).text, /none of these/)
  })

  it('chooses a branch by its constraints too, and sorts values of several kinds alike', async () => {
    const api = await serve(
      `ex:E box:collection </e> ; sh:property [ sh:path ex:n ; sh:maxCount 1 ; box:sortable true ;
        sh:or ( [ sh:datatype xsd:integer ; sh:maxInclusive 99 ] [ sh:datatype xsd:string ; sh:minLength 2 ] ) ] .`,
      { open },
    )
    for (const [name, n] of Object.entries({ a: '123', b: 10, c: 2 }))
      await api.put(`/e/${name}`, { n })
    assert.deepEqual(await storedValues(api, 'e/a'), [`123 ${xsd('string')}`])
    assert.equal(names(await api.get('/e?order[n]=asc')), 'c b a')
    assert.equal(names(await api.get('/e?order[n]=desc')), 'a b c')
  })

  it('keeps a list in order, and constrains and filters its items', async () => {
    const api = await serve(
      `ex:P box:collection </p> ; sh:property [ sh:path ex:step ; sh:datatype xsd:string ; sh:maxLength 4 ;
        box:ordered true ; box:filter box:Exact ] .`,
      { open },
    )
    await api.put('/p/a', { step: ['mix', 'bake', 'mix'] })
    await api.put('/p/b', { step: ['boil'] })
    assert.deepEqual((await api.get('/p/a', JSON_TYPE)).body.step, ['mix', 'bake', 'mix'])
    assert.match(
      (await api.get('/p/a', { accept: 'text/turtle' })).text,
      /\(\s*"mix" "bake" "mix"\s*\)/,
    )
    assert.equal(names(await api.get('/p?step=bake')), 'a')
    assert.equal((await api.patch('/p/a', { step: ['knead'] })).status, 422)
    assert.deepEqual((await api.patch('/p/a', { step: ['bake', 'mix'] })).body.step, [
      'bake',
      'mix',
    ])
    assert.deepEqual((await graphql(api, '{ p(id: "/p/a") { step } }')).data.p.step, [
      'bake',
      'mix',
    ])
  })

  it('keeps any JSON', async () => {
    const api = await serve(
      'ex:J box:collection </j> ; sh:property [ sh:path ex:conf ; sh:datatype rdf:JSON ; sh:maxCount 1 ] .',
      { open },
    )
    for (const conf of [{ xy: [[1, 2], [2]], one: ['x'], '@id': 5 }, ['a'], [], 5, 'text', false]) {
      assert.deepEqual((await api.put('/j/a', { conf }, JSON_TYPE)).body.conf, conf)
      assert.deepEqual((await graphql(api, '{ j(id: "/j/a") { conf } }')).data.j.conf, conf)
    }
    await api.put('/j/a', { conf: { a: 1, b: 2 } })
    assert.deepEqual((await api.patch('/j/a', { conf: { b: null, c: 3 } })).body.conf, {
      a: 1,
      c: 3,
    })
    const whole = { '@value': '{"z":1}', '@type': 'rdf:JSON' }
    assert.deepEqual((await api.patch('/j/a', { conf: whole })).body.conf, { z: 1 })
    assert.equal((await api.patch('/j/a', { conf: { ...whole, '@value': '{z' } })).status, 422)
  })
}

eachStore('values', declare)
describe('values, on a store that has only the released contract', () => declare(released))

describe('numbers in GraphQL', () => {
  it('are never rounded, and variables of the standard types still fit', async () => {
    const api = await serve(
      `ex:F box:collection </fs> ; ${one('ex:ref', 'long')} ; ${one('ex:size', 'integer')} .`,
      {
        seed: '</fs/1> a ex:F .',
      },
    )
    const update = (input, declared = '') =>
      `mutation${declared} { updateF(input: { id: "/fs/1", ${input} }) { f { ref size } } }`
    assert.equal(
      (await graphql(api, update('ref: 9007199254740993'))).data.updateF.f.ref,
      '9007199254740993',
    )
    const raw = `{"query": ${JSON.stringify(update('ref: $r, size: $s', '($r: Float, $s: Int)'))}, "variables": {"r": 9007199254740995, "s": 7}}`
    assert.deepEqual((await api.post('/graphql', raw, JSON_TYPE)).body.data.updateF.f, {
      ref: '9007199254740995',
      size: 7,
    })
  })
})
