import assert from 'node:assert/strict'
import { operation } from '../support/server.js'
import { one } from '../support/shop.js'
import { eachStore } from '../support/stores.js'
import { trip } from '../support/trip.js'

const TRIP = 'http://example.org/trip'

eachStore('an embedded resource', (open) => {
  const link = (key) =>
    `sh:property [ sh:path ex:${key} ; sh:maxCount 1 ; sh:class ex:Stop ; box:embed true ]`
  const start = () =>
    trip(
      open,
      `${link('from')} ; ${link('to')} . ex:Stop box:collection </stops> ; ${one('ex:name', 'string')} ;
         ${link('near')} ; ${one('ex:pin', 'string', 'hydra:readable false')} ;
         sh:property [ sh:path ex:gate ; sh:node [ ${one('ex:no', 'integer')} ] ]`,
      'ex:from </stops/a> ; ex:to </stops/a>',
      '</stops/a> a ex:Stop ; ex:name "Alp" .',
    )

  it('that is marked as new does not overwrite the linked one', async () => {
    const { patch } = await start()
    const { from, to } = (await patch('/trips/1', { to: { id: '_:new1', name: 'Sea' } })).body
    assert.deepEqual([from.name, to.name], ['Alp', 'Sea'])
  })

  it('is not made anew by the same PUT, though it embeds another', async () => {
    const { put, get } = await start()
    const send = async (name) =>
      (await put('/trips/1', { to: { name: 'Sea', near: { name } } })).body.to
    const first = await send('Bay')
    assert.deepEqual(await send('Bay'), first)
    await send('Cape')
    assert.equal((await get(first.near['@id'])).body.name, 'Bay')
  })

  it('is not overwritten by a PUT that links another in its place', async () => {
    const { put, get } = await start()
    const { to } = (await put('/trips/1', { to: { '@id': '/stops/a', near: { name: 'Bay' } } }))
      .body
    await put('/trips/1', { to: { '@id': '/stops/a', near: { name: 'Cape' } } })
    assert.equal((await get(to.near['@id'])).body.name, 'Bay')
  })

  it('that differs only by a hidden value must say whether it is new', async () => {
    const { put } = await start()
    const to = { name: 'Alp', pin: '1' }
    assert.match((await put('/trips/1', { to })).body.detail, /cannot be told whether/)
    const { body } = await put('/trips/1', { to: { ...to, id: '_:new1' } })
    assert.doesNotMatch(body.to['@id'], /stops\/a$/)
  })

  const calls = (triples) =>
    trip(
      open,
      `sh:property [ sh:path ex:call ; sh:node [ ${link('at')} ; ${one('ex:pin', 'string', 'hydra:readable false')} ] ] .
       ex:Stop box:collection </stops> ; ${one('ex:name', 'string')} ; sh:property [ sh:path ex:lines ; sh:maxCount 1 ]`,
      triples,
      '</stops/a> a ex:Stop ; ex:lines ( "x" ) .',
    )

  it('in a new list item is not made anew by the same PUT', async () => {
    const { put } = await calls('')
    const send = async () =>
      (await put('/trips/1', { call: [{ id: '_:new1', at: { name: 'Bay' } }] })).body.call[0].at[
        '@id'
      ]
    assert.equal(await send(), await send())
  })

  it('has its list edited in the one copy that remains', async () => {
    const { edit, get } = await calls('ex:call [ ex:at </stops/a> ], [ ex:at </stops/a> ]')
    await edit(({ call }) => (call.shift(), (call[0].at.lines = { '@list': ['y'] })), {})
    assert.deepEqual((await get('/stops/a')).body.lines, { '@list': ['y'] })
  })

  it('cannot be edited in only one of its copies', async () => {
    const { edit } = await start()
    assert.match((await edit(({ to }) => (to.name = 'Sea'))).body.detail, /twice.*"name"/)
  })

  it('gets a value once that was added to both of its copies', async () => {
    const { edit, get } = await start()
    const { status } = await edit((body) => {
      body['@context'] = [body['@context'], { other: 'http://example.org/other' }].flat()
      for (const stop of [body.from, body.to]) stop.gate = [{ no: 1 }]
    }, {})
    assert.equal(status, 200)
    assert.deepEqual((await get('/stops/a')).body.gate, [{ no: 1 }])
  })
})

eachStore('a child', (open) => {
  const legs = (
    more = '',
  ) => `sh:property [ sh:path [ sh:inversePath ex:trip ] ; box:key "legs" ; sh:class ex:Leg ; box:embed true ] .
    ex:Leg box:collection </legs> ; ${one('ex:km', 'integer')} ; ${one('ex:pin', 'string', 'hydra:readable false')} ;
      sh:property [ sh:path ex:trip ; sh:class ex:Trip ; sh:minCount 1 ; box:onDelete box:Cascade ] ; ${more}`

  it('with a hidden value is not made anew by the same PUT', async () => {
    const { put } = await trip(open, legs(), '')
    const send = async () =>
      (await put('/trips/1', { legs: [{ km: 4, pin: 'x' }] })).body.legs.map((leg) => leg['@id'])
    assert.deepEqual(await send(), await send())
  })

  for (const [name, body] of Object.entries({
    'null under a reverse term': { '@context': { parts: { '@reverse': TRIP } }, parts: null },
    '[] under a reverse term': { '@context': { parts: { '@reverse': TRIP } }, parts: [] },
    'null under @reverse': { '@context': {}, '@reverse': { [TRIP]: null } },
  })) {
    it(`is removed by ${name}`, async () => {
      const { patch, get } = await trip(
        open,
        legs(),
        '',
        '</legs/1> a ex:Leg ; ex:trip </trips/1> .',
      )
      assert.equal((await patch('/trips/1', body)).status, 200)
      assert.equal((await get('/legs/1')).status, 404)
    })
  }

  it('with an empty link is not made anew by the same PUT', async () => {
    const { put } = await trip(open, legs(), '')
    const send = async () =>
      (await put('/trips/1', { legs: [{ km: 4, trip: [] }] })).body.legs.map((leg) => leg['@id'])
    assert.deepEqual(await send(), await send())
  })

  it('cannot stay in the list while its link leads elsewhere', async () => {
    const { edit } = await trip(
      open,
      legs(),
      '',
      '</trips/2> a ex:Trip . </legs/1> a ex:Leg ; ex:trip </trips/1> .',
    )
    const { body } = await edit(({ legs: [leg] }) => (leg.trip = '/trips/2'))
    assert.match(body.detail, /link leads elsewhere/)
  })

  it('whose DELETE is a handler is not deleted through its parent', async () => {
    const refuse = operation('DELETE', (_req, res) => res.sendStatus(403))
    const { patch, get } = await trip(
      open,
      legs(refuse),
      '',
      '</legs/1> a ex:Leg ; ex:trip </trips/1> .',
    )
    assert.equal((await patch('/trips/1', { legs: [] })).status, 422)
    assert.equal((await get('/legs/1')).status, 200)
  })
})
