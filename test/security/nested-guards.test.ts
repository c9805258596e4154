import assert from 'node:assert/strict'
import { eachStore } from '../support/stores.js'
import { JSON_TYPE, trip } from '../support/trip.js'

const ADMIN = '[ box:role "admin" ]'
const OPEN = 'box:allowRead box:Anyone ; box:allowWrite box:Anyone'
const builtIn = (name, more) =>
  `hydra:supportedOperation [ code:implementedBy box:${name} ; ${more} ]`

eachStore('What guards a nested value', (open) => {
  it('keeps filters and q from a node that a hidden field shares', async () => {
    const api = await trip(
      open,
      `sh:property [ sh:path ex:postal ; sh:class ex:Address ; sh:maxCount 1 ],
        [ sh:path ex:home ; sh:class ex:Address ; sh:maxCount 1 ; hydra:readable false ] .
      ex:Address sh:property [ sh:path ex:town ; sh:datatype xsd:string ; box:filter box:Start, box:Text ]`,
      'ex:postal </trips/1#a> ; ex:home </trips/1#a> . </trips/1#a> a ex:Address ; ex:town "Ely"',
      '</trips/2> a ex:Trip ; ex:postal [ a ex:Address ; ex:town "Ely" ] ; ex:home [ ex:town "York" ] .',
    )
    for (const query of ['postal.town=El', 'q=ely']) {
      const { body } = await api.get(`/trips?${query}`)
      assert.deepEqual(
        body['hydra:member'].map((one) => one['@id'].at(-1)),
        ['2'],
      )
      assert.equal(body['hydra:totalItems'], 1)
    }
  })

  it('obeys hydra:readable false in the shape that an operation returns', async () => {
    const returns = `hydra:returns [ sh:property [ sh:path ex:name ], [ sh:path ex:pin ; hydra:readable false ] ]`
    const api = await trip(
      open,
      `box:offers box:Read ; sh:property [ sh:path ex:name ], [ sh:path ex:pin ] ; ${builtIn('Read', returns)}`,
      'ex:name "Ann" ; ex:pin "hush"',
    )
    const { text } = await api.get('/trips/1')
    assert.match(text, /Ann/)
    assert.doesNotMatch(text, /hush/)
  })

  for (const rules of [`box:allowWrite ${ADMIN}`, 'box:allowWrite box:Anyone'])
    it(`applies the rules of its class, with ${rules}`, async () => {
      const contract = 'ex:doc [ a ex:Contract ; ex:price "hush" ]'
      const api = await trip(
        open,
        `${OPEN} ; sh:property [ sh:path ex:doc ; sh:class ex:Doc ; sh:maxCount 1 ] .
        ex:Doc sh:property [ sh:path ex:title ] .
        ex:Contract rdfs:subClassOf ex:Doc ; box:collection </contracts> ; box:allowRead ${ADMIN} ;
          ${rules} ; sh:property [ sh:path ex:price ]`,
        contract,
      )
      for (const doc of [{ price: '0' }, { '@type': 'Doc' }, { '@type': null }]) {
        const patched = await api.patch('/trips/1', { doc })
        assert.doesNotMatch(patched.text + (await api.get('/trips/1')).text, /hush/)
        await api.holds(contract)
      }
      assert.equal((await api.edit(() => {})).status, 200)
      await api.holds(contract)
    })

  it('takes no more of it than hydra:expects names', async () => {
    const expects = `hydra:expects [ sh:property [ sh:path ex:line ; sh:node [ sh:property [ sh:path ex:note ] ] ] ]`
    const api = await trip(
      open,
      `box:offers box:Read, box:Patch ; sh:property [ sh:path ex:line ; sh:class ex:Line ; sh:maxCount 1 ] ;
        ${builtIn('Patch', expects)} .
      ex:Line sh:property [ sh:path ex:note ], [ sh:path ex:price ]`,
      'ex:line [ a ex:Line ; ex:note "a" ; ex:price 10 ]',
    )
    await api.patch('/trips/1', { line: { price: 0 } })
    assert.equal((await api.patch('/trips/1', { line: { note: 'b' } })).status, 200)
    await api.holds('ex:line [ a ex:Line ; ex:note "b" ; ex:price 10 ]')
  })

  it('keeps what hydra:expects leaves out of an edited list item', async () => {
    const lease = (more) =>
      `sh:property [ sh:path ex:lease ; sh:node [ sh:property [ sh:path ex:holder ; sh:maxCount 1 ] ${more} ] ]`
    const leases = (name) =>
      `ex:lease [ ex:holder "Ann" ; ex:paid 200 ], [ ex:holder "${name}" ; ex:paid 300 ]`
    const api = await trip(
      open,
      `box:offers box:Read, box:Patch ; ${lease(', [ sh:path ex:paid ]')} ; ${builtIn('Patch', `hydra:expects [ ${lease('')} ]`)}`,
      leases('Bret'),
    )
    assert.equal(
      (await api.patch('/trips/1', { lease: [{ holder: 'Ann' }, { holder: 'Bert' }] })).status,
      422,
    )
    const { id } = (await api.get('/trips/1', JSON_TYPE)).body.lease.find(
      ({ holder }) => holder === 'Bret',
    )
    assert.equal(
      (await api.patch('/trips/1', { lease: [{ holder: 'Ann' }, { id, holder: 'Bert' }] })).status,
      200,
    )
    await api.holds(leases('Bert'))
  })

  it('refuses to unlink a target that is the default of the link', async () => {
    const api = await trip(
      open,
      `sh:property [ sh:path ex:depot ; sh:class ex:Depot ; sh:maxCount 1 ; box:onDelete box:Unlink ;
        sh:defaultValue </depots/main> ] . ex:Depot box:collection </depots>`,
      'ex:depot </depots/main>',
      '</depots/main> a ex:Depot .',
    )
    assert.equal((await api.delete('/depots/main')).status, 409)
    assert.equal((await api.get('/depots/main', JSON_TYPE)).status, 200)
  })
})
