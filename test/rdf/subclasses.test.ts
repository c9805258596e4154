import assert from 'node:assert/strict'
import { serve } from '../support/server.js'
import { one } from '../support/shop.js'
import { JSON_TYPE } from '../support/trip.js'

const ZOO = (cat = '') => `ex:Animal box:collection </animals> ; ${one('ex:name', 'string')} .
  ex:Cat rdfs:subClassOf ex:Animal ; ${one('ex:lives', 'integer', 'sh:maxInclusive 9')} ; ${cat} .
  ex:Home box:collection </homes> ; sh:property [ sh:path ex:pet ; sh:class ex:Animal ; sh:maxCount 1 ; box:embed true ] .`

describe('a subclass', () => {
  it("is created through its parent's collection or field, under its own shape", async () => {
    const { post } = await serve(ZOO())
    assert.equal((await post('/animals', { '@type': 'Cat', lives: 9 })).body.lives, 9)
    assert.equal((await post('/animals', { '@type': 'Cat', lives: 10 })).status, 422)
    assert.equal((await post('/homes', { pet: { '@type': 'Cat', lives: 7 } })).body.pet.lives, 7)
    assert.match((await post('/animals', { lives: 9 })).text, /subclass/)
  })

  it('keeps its own rules there', async () => {
    const open = 'box:allowRead box:Anyone ; box:allowWrite box:Anyone .'
    const { post } = await serve(
      `${ZOO('box:allowWrite [ box:role "vet" ]')} ex:Animal ${open} ex:Home ${open}`,
      {
        authenticate: () => ({ sub: 'ann' }),
      },
    )
    assert.equal((await post('/animals', { name: 'Rex' })).status, 201)
    assert.equal((await post('/animals', { '@type': 'Cat' })).status, 403)
    assert.equal((await post('/homes', { pet: { '@type': 'Cat' } })).status, 403)
  })

  it('is not changed by a body that names its superclass', async () => {
    const { put } = await serve(ZOO(), { seed: '</animals/tom> a ex:Cat ; ex:lives 3 .' })
    assert.equal((await put('/animals/tom', { '@type': 'Animal', lives: 3 })).body['@type'], 'Cat')
  })

  it("joins in JSON:API's linkage", async () => {
    const { get } = await serve(ZOO('box:collection </cats>'), {
      seed: '</homes/h> a ex:Home ; ex:pet </cats/tom> . </cats/tom> a ex:Cat .',
    })
    const { data, included } = (
      await get('/homes/h?include=pet', { accept: 'application/vnd.api+json' })
    ).body
    assert.deepEqual(data.relationships.pet.data, { type: included[0].type, id: included[0].id })
  })

  it('has its fields in GraphQL, where a fragment on its parent still applies', async () => {
    const { post } = await serve(ZOO())
    const ask = async (query) => (await post('/graphql', { query }, JSON_TYPE)).body
    assert.equal(
      (await ask('mutation { createCat(input: { name: "Tom", lives: 9 }) { cat { id } } }')).errors,
      undefined,
    )
    const { data } = await ask(
      '{ animals { edges { node { __typename ... on Animal { name } ... on Cat { lives } } } } }',
    )
    assert.deepEqual(data.animals.edges[0].node, { __typename: 'Cat', name: 'Tom', lives: 9 })
  })
})
