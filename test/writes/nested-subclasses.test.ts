import assert from 'node:assert/strict'
import { loaderOf } from '../../src/description/description-loader.js'
import { checkWithSeeds } from '../../src/cli/authoring/findings.js'

import { describeApi } from '../support/server.js'
import { eachStore } from '../support/stores.js'
import { JSON_TYPE, trip } from '../support/trip.js'

const ONE = 'sh:maxCount 1'
const DESCRIPTION = `sh:property [ sh:path ex:part ; sh:class ex:Part ] .
  ex:Part sh:property [ sh:path ex:name ; sh:datatype xsd:string ; ${ONE} ] .
  ex:Maker box:collection </makers> ; sh:property [ sh:path ex:name ; ${ONE} ] .
  ex:Battery a hydra:Class ; rdfs:subClassOf ex:Part ; sh:property
    [ sh:path ex:volts ; sh:datatype xsd:integer ; ${ONE} ; sh:minInclusive 1 ; box:filter box:Exact ],
    [ sh:path ex:maker ; sh:class ex:Maker ; ${ONE} ; box:embed true ; box:onDelete box:Unlink ] .
  ex:Tyre rdfs:subClassOf ex:Part ; sh:property [ sh:path ex:maker ; sh:class ex:Maker ; ${ONE} ]`
const MAKERS = '</makers/a> a ex:Maker ; ex:name "A" . </makers/b> a ex:Maker ; ex:name "B" .'
const BATTERY = '[ a ex:Battery ; ex:name "cell" ; ex:volts 9 ; ex:maker </makers/a> ]'
const TYRE = '[ a ex:Tyre ; ex:maker </makers/b> ]'

eachStore('A subclass of a nested class', (open) => {
  const start = (parts = `${BATTERY}, ${TYRE}`) =>
    trip(open, DESCRIPTION, `ex:part ${parts}`, MAKERS)

  it('is shown with its own fields, and comes back unchanged', async () => {
    const api = await start()
    const { body } = await api.get('/trips/1', JSON_TYPE)
    assert.equal(body.part.find(({ volts }) => volts === 9).maker.name, 'A')
    for (const type of ['application/json', 'application/ld+json', 'application/hal+json']) {
      const headers = { accept: type, 'content-type': type }
      assert.equal((await api.edit(() => {}, headers)).status, 200)
      await api.holds(`ex:part ${BATTERY}, ${TYRE}`)
    }
  })

  it('has the box:onDelete of its own class, where a sibling has another', async () => {
    const api = await start()
    assert.equal((await api.delete('/makers/b')).status, 409)
    assert.equal((await api.delete('/makers/a')).status, 204)
    await api.holds(`ex:part [ a ex:Battery ; ex:name "cell" ; ex:volts 9 ], ${TYRE}`)
  })

  it('hides a field that its superclass shows, also from filters', async () => {
    const pin = (more) => `sh:property [ sh:path ex:pin ; sh:datatype xsd:string ; ${more} ]`
    const api = await trip(
      open,
      `sh:property [ sh:path ex:card ; sh:node ex:Card ] . ex:Card ${pin('box:filter box:Exact')} .
       ex:Gold rdfs:subClassOf ex:Card ; ${pin('hydra:readable false')}`,
      'ex:card [ a ex:Gold ; ex:pin "secret" ]',
      '</trips/2> a ex:Trip ; ex:card [ ex:pin "open" ] .',
    )
    const { text } = await api.get('/trips')
    assert.deepEqual([text.includes('secret'), text.includes('open')], [false, true])
    const total = async (value) =>
      (await api.get(`/trips?card.pin=${value}`)).body['hydra:totalItems']
    assert.deepEqual([await total('secret'), await total('open')], [0, 1])
  })

  it('can be filtered by', async () => {
    const api = await start()
    const total = async (volts) =>
      (await api.get(`/trips?part.volts=${volts}`)).body['hydra:totalItems']
    assert.deepEqual([await total(9), await total(12)], [1, 0])
  })

  it('is created by its type, and validated', async () => {
    const api = await start(TYRE)
    const refusal = async (part) => (await api.patch('/trips/1', { part })).body.violations[0]
    assert.match((await refusal([{ volts: 9 }])).message, /"@type": "Battery"/)
    assert.equal((await refusal([{ '@type': 'Battery', volts: 0 }])).propertyPath, 'part[0].volts')
    const part = [
      { '@type': 'Battery', name: 'cell', volts: '9', maker: '/makers/a' },
      { '@type': 'Tyre', maker: '/makers/b' },
    ]
    assert.equal((await api.patch('/trips/1', { part })).status, 200)
    await api.holds(`ex:part ${BATTERY}, ${TYRE}`)
  })

  it('is read and created in GraphQL', async () => {
    const api = await start(TYRE)
    const query = `mutation { updateTrip(input: { id: "/trips/1", part: [{ _class: "Battery", volts: 9 }] })
      { trip { part { _class volts } } } }`
    const { body } = await api.post('/graphql', { query }, JSON_TYPE)
    assert.deepEqual(body.data.updateTrip.trip.part, [{ _class: 'Battery', volts: 9 }])
  })
})

describe('A subclass of a nested class', () => {
  it('counts as reachable', async () => {
    const api = describeApi(`ex:Trip box:collection </trips> ; ${DESCRIPTION} .`)
    assert.deepEqual(await checkWithSeeds((await loaderOf(api).load()).checked, []), [])
  })
})

eachStore('An item with a datatype that plain JSON does not state', (open) => {
  it('is not confused with a new item that is as like it', async () => {
    const description = `sh:property [ sh:path ex:stop ; sh:node [ sh:property
      [ sh:path ex:name ; ${ONE} ], [ sh:path ex:code ; ${ONE} ] ] ]`
    const api = await trip(open, description, 'ex:stop [ ex:name "a" ; ex:code "5"^^ex:Code ]')
    const renamed = { name: 'b', code: '5' }
    const put = (other) => api.put('/trips/1', { stop: [other, renamed] }, JSON_TYPE)
    assert.equal((await put({ name: 'c', code: '5' })).status, 422)
    assert.equal((await put({ '@id': '_:new1', name: 'c', code: '5' })).status, 200)
    await api.holds('ex:stop [ ex:name "b" ; ex:code "5"^^ex:Code ], [ ex:name "c" ; ex:code "5" ]')
  })
})
