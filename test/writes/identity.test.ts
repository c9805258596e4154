import assert from 'node:assert/strict'
import { serve, TURTLE } from '../support/server.js'
import { one } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

const PLAIN = { 'content-type': 'application/json' }

eachStore('a field that names its resource', (open) => {
  const PARTS = `ex:Part box:collection </parts> ; box:memberTemplate "/parts/{code}" ;
    ${one('ex:code', 'string', 'sh:minCount 1')} ; ${one('ex:name', 'string')} .`

  it('survives the same PUT twice', async () => {
    const { put } = await serve(PARTS, { open })
    for (const expected of [201, 200]) {
      const { status, body } = await put('/parts/p9', { name: 'Bolt' })
      assert.deepEqual([status, body.code], [expected, 'p9'])
    }
  })

  it('cannot change', async () => {
    const { post, put, patch, get } = await serve(PARTS, { open })
    await post('/parts', { code: 'p9' })
    for (const send of [put, patch]) {
      const { status, body } = await send('/parts/p9', { code: 'p8' })
      assert.deepEqual([status, body.violations[0].propertyPath], [422, 'code'])
    }
    assert.equal((await get('/parts/p9')).body.code, 'p9')
  })

  it('gives the id of its target, if it is a link', async () => {
    const { post, put, patch, base } = await serve(
      `ex:Hall box:collection </halls> .
       ex:Seat box:collection </seats> ; box:memberTemplate "/halls/{hall}/seats/{no}" ;
         ${one('ex:no', 'integer')} ; sh:property [ sh:path ex:hall ; sh:class ex:Hall ; sh:maxCount 1 ] .`,
      { open, seed: '</halls/a> a ex:Hall . </halls/b> a ex:Hall .' },
    )
    const posted = await post('/seats', { hall: '/halls/a', no: 3 })
    assert.equal(posted.headers.location, `${base}halls/a/seats/3`)
    const { status, body } = await put('/halls/a/seats/4', {})
    assert.deepEqual([status, body.hall, body.no], [201, `${base}halls/a`, 4])
    assert.equal((await patch('/halls/a/seats/4', { hall: '/halls/b' })).status, 422)
  })
})

const CLUBS = `ex:Club box:collection </clubs> ; ${one('ex:name', 'string')} .
  ex:Player box:collection </players> ; ${one('ex:name', 'string', 'sh:minCount 1')} ;
    ${one('ex:pin', 'string', 'hydra:readable false')} ;
    sh:property [ sh:path ex:club ; sh:class ex:Club ; sh:maxCount 1 ; box:embed true ; box:onDelete box:Unlink ] .`

eachStore('an embedded resource with an unknown id', (open) => {
  for (const type of ['application/ld+json', 'application/json', 'text/turtle']) {
    it(`is not revived by a stale body in ${type}`, async () => {
      const api = await serve(CLUBS, { open })
      const { body } = await api.post('/players', { name: 'Ada', club: { name: 'Owls' } })
      const { text } = await api.get(body['@id'], { accept: type })
      assert.equal((await api.delete(body.club['@id'])).status, 204)
      const stale = await api.put(body['@id'], text, { 'content-type': type })
      assert.deepEqual([stale.status, stale.body.violations[0].propertyPath], [422, 'club'])
      assert.equal((await api.get(body.club['@id'])).status, 404)
    })
  }

  it('is created where the client chose the id', async () => {
    const { post, get } = await serve(CLUBS, { open })
    await post('/players', { name: 'Cy', club: { '@id': '/clubs/owls', name: 'Owls' } })
    assert.equal((await get('/clubs/owls')).body.name, 'Owls')
  })
})

describe('a body with several roots', () => {
  const players = [{ name: 'Ada' }, { name: 'Bo', pin: '2222' }]
  for (const [name, body, headers] of [
    ['an array', players, PLAIN],
    ['an array in JSON-LD', players, {}],
    ['@graph', { '@graph': players }, {}],
    ['@included', { ...players[0], '@included': [players[1]] }, {}],
    ['Turtle', '<> <http://example.org/name> "Ada" . [] <http://example.org/pin> "2" .', TURTLE],
  ] as const) {
    it(`is refused as ${name}`, async () => {
      const { post, put, get } = await serve(CLUBS)
      assert.equal((await post('/players', body, headers)).status, 422)
      assert.equal((await put('/players/1', body, headers)).status, 422)
      assert.equal((await get('/players')).body['hydra:totalItems'], 0)
    })
  }
})

describe('an IRI that is made of a link and a number', () => {
  const start = () =>
    serve(
      `ex:Hall box:collection </halls> . ex:Tent rdfs:subClassOf ex:Hall ; box:collection </tents> .
       ex:Seat box:collection </seats> ; box:memberTemplate "/seats/{hall}/{no}" ;
         sh:property [ sh:path ex:no ; sh:maxCount 1 ], [ sh:path ex:hall ; sh:class ex:Hall ; sh:maxCount 1 ] .
       ex:Ticket box:collection </tickets> ; sh:property [ sh:path ex:seat ; sh:class ex:Seat ; box:filter box:Exact ] .`,
      {
        seed: `</halls/a> a ex:Hall . </tents/a> a ex:Tent . </seats/a/1> a ex:Seat ; ex:hall </halls/a> ; ex:no 1 .
          </tickets/1> a ex:Ticket ; ex:seat </seats/a/1> .`,
      },
    )

  it('keeps its link, though another has the same id', async () => {
    assert.equal((await (await start()).patch('/seats/a/1', { hall: '/tents/a' })).status, 422)
  })

  it('is found by the rest of its path', async () => {
    assert.equal((await (await start()).get('/tickets?seat=a/1')).body['hydra:totalItems'], 1)
  })
})
