import assert from 'node:assert/strict'
import { serve } from '../support/server.js'
import { one } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

eachStore('a shape whose path leaves its resource', (open) => {
  const start = (more) =>
    serve(
      `ex:Depot box:collection </depots> ; ${one('ex:city', 'string')} ; sh:property [ sh:path ex:partOf ; sh:class ex:Depot ] .
       ex:Note box:collection </notes> ; sh:property [ sh:path ex:van ; sh:class ex:Van ; box:onDelete box:Unlink ] .
       ex:Trip box:collection </trips> ; ${one('ex:km', 'integer')} ; sh:property [ sh:path ex:van ; sh:class ex:Van ; box:onDelete box:Cascade ] .
       ex:Van box:collection </vans> ; ${one('ex:name', 'string')} ; sh:property [ sh:path ex:depot ; sh:class ex:Depot ] ; ${more} .`,
      {
        open,
        seed: `</depots/oslo> a ex:Depot ; ex:city "Oslo" . </depots/rome> a ex:Depot ; ex:city "Rome" .
          </depots/yard> a ex:Depot ; ex:partOf </depots/oslo>, </depots/yard> .
          </vans/used> a ex:Van ; ex:depot </depots/rome> . </vans/idle> a ex:Van ; ex:depot </depots/oslo> .
          </trips/1> a ex:Trip ; ex:van </vans/used> ; ex:km 900 . </notes/1> a ex:Note ; ex:van </vans/idle> .`,
      },
    )
  const TRIPS = 'sh:path [ sh:inversePath ex:van ] ; sh:class ex:Trip'

  for (const [shape, good, bad] of [
    ['sh:path ( ex:depot ex:city ) ; sh:in ( "Oslo" )', 'oslo', 'rome'],
    ['sh:path ( ex:depot ex:city ) ; sh:minCount 1', 'rome', 'yard'],
    [
      'sh:path ( ex:depot [ sh:zeroOrMorePath ex:partOf ] ex:city ) ; sh:hasValue "Oslo"',
      'yard',
      'rome',
    ],
    ['sh:path ( ex:depot [ sh:inversePath ex:partOf ] ) ; sh:minCount 1', 'oslo', 'rome'],
  ]) {
    it(`is judged on the stored data: ${shape}`, async () => {
      const { post } = await start(`sh:property [ ${shape} ]`)
      assert.equal((await post('/vans', { depot: `/depots/${good}` })).status, 201)
      assert.equal((await post('/vans', { depot: `/depots/${bad}` })).status, 422)
    })
  }

  it('counts the links of an inverse field, also those in the same commit', async () => {
    const { patch, post } = await start(
      `sh:property [ ${TRIPS} ; box:key "trips" ; box:embed true ; sh:minCount 1 ]`,
    )
    assert.equal((await patch('/vans/used', { name: 'a' })).status, 200)
    assert.equal((await patch('/vans/idle', { name: 'a' })).status, 422)
    assert.equal((await post('/vans', { trips: [{ km: 1 }] })).status, 201)
    assert.equal((await patch('/vans/used', { name: 'b', trips: [] })).status, 422)
  })

  for (const condition of [
    `${TRIPS} ; sh:maxCount 0`,
    `${TRIPS} ; sh:node [ sh:property [ sh:path ex:km ; sh:maxInclusive 100 ] ]`,
    'sh:path ex:depot ; sh:node [ sh:property [ sh:path ex:city ; sh:hasValue "Oslo" ] ]',
    'sh:path ( ex:depot ex:city ) ; sh:in ( "Oslo" )',
  ]) {
    it(`decides a box:when: ${condition}`, async () => {
      const api = await start(
        `hydra:supportedOperation [ code:implementedBy box:Delete ; box:when [ sh:property [ ${condition} ] ] ]`,
      )
      assert.equal((await api.delete('/vans/used')).status, 409)
      assert.equal((await api.delete('/vans/idle')).status, 204)
    })
  }

  it('changes the operations that a cached answer offers', async () => {
    const api = await start(
      `hydra:supportedOperation [ code:implementedBy box:Delete ; box:when [ sh:property [ ${TRIPS} ; sh:maxCount 0 ] ] ]`,
    )
    const first = await api.get('/vans/used')
    assert.doesNotMatch(first.text, /DELETE/)
    await api.delete('/trips/1')
    assert.match(
      (await api.get('/vans/used', { 'if-none-match': first.headers.etag })).text,
      /DELETE/,
    )
  })
})
