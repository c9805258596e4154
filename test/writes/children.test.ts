import assert from 'node:assert/strict'
import { client, serve } from '../support/server.js'
import { one } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

const orders = ({ link = '', line = '' } = {}) => `
  ex:Order box:collection </orders> ; box:allowRead box:Anyone ; box:allowWrite box:Anyone ; ${one('ex:note', 'string')} ;
    sh:property [ sh:path [ sh:inversePath ex:order ] ; box:key "lines" ; sh:class ex:Line ; box:embed true ] .
  ex:Line box:collection </lines> ; box:allowRead box:Anyone ; ${line || 'box:allowWrite box:Anyone'} ;
    ${one('ex:name', 'string', 'sh:minCount 1 ; sh:maxLength 9')} ;
    sh:property [ sh:path ex:order ; sh:class ex:Order ; sh:maxCount 1 ; ${link} ] .`

const seed = `</orders/1> a ex:Order ; ex:note "old" .
  </lines/a> a ex:Line ; ex:name "Tea" ; ex:order </orders/1> .
  </lines/b> a ex:Line ; ex:name "Jam" ; ex:order </orders/1> .
  </lines/c> a ex:Line ; ex:name "Oil" .`

const names = ({ body }) => body.lines.map(({ name }) => name).toSorted()

eachStore('the children in an embedded inverse field', (open) => {
  it('are created with their parent', async () => {
    const { post, put, get } = await serve(orders({ link: 'sh:minCount 1' }), { open })
    const lines = [{ name: 'Tea' }, { name: 'Jam' }]
    assert.deepEqual(names(await post('/orders', { lines })), ['Jam', 'Tea'])
    await put('/orders/1', { lines })
    assert.deepEqual(names(await put('/orders/1', { lines })), ['Jam', 'Tea'])
    assert.equal((await get('/lines')).body['hydra:totalItems'], 4)
  })

  it('are edited, added by IRI, and unlinked when left out', async () => {
    const { patch, get } = await serve(orders(), { open, seed })
    const lines = [{ '@id': '/lines/a', name: 'Chai' }, '/lines/c']
    assert.deepEqual(names(await patch('/orders/1', { lines })), ['Chai', 'Oil'])
    const { name, order } = (await get('/lines/b')).body
    assert.deepEqual([name, order], ['Jam', undefined])
  })

  it('are deleted when left out, if they cannot be without their parent', async () => {
    const description = orders({ link: 'sh:minCount 1 ; box:onDelete box:Cascade' })
    const { patch, get } = await serve(description, { open, seed })
    assert.deepEqual(names(await patch('/orders/1', { lines: ['/lines/a'] })), ['Tea'])
    assert.equal((await get('/lines/b')).status, 404)
  })

  it('keep a link that their own hydra:expects leaves out', async () => {
    const only = 'hydra:expects [ a sh:NodeShape ; sh:property [ sh:path ex:name ] ]'
    const line = `box:allowWrite box:Anyone ; hydra:supportedOperation
      [ hydra:method "PATCH" ; code:implementedBy box:Patch ; ${only} ],
      [ hydra:method "PUT" ; code:implementedBy box:Replace ; ${only} ]`
    const { patch, get } = await serve(orders({ line }), { open, seed })
    const { status, body } = await patch('/orders/1', { lines: [] })
    assert.deepEqual([status, body.violations[0].propertyPath], [422, 'lines'])
    assert.deepEqual(names(await get('/orders/1')), ['Jam', 'Tea'])
  })

  it('cannot be given another class, and nor can the target of a link', async () => {
    const description = `${orders()} ex:Gift a hydra:Class ; rdfs:subClassOf ex:Line .
      ex:Rush a hydra:Class ; rdfs:subClassOf ex:Order .`
    const { patch } = await serve(description, { open, seed })
    for (const [at, body] of [
      ['/orders/1', { lines: [{ '@id': '/lines/a', '@type': 'Gift' }] }],
      ['/lines/c', { order: { '@id': '/orders/1', '@type': 'Rush' } }],
    ] as const)
      assert.match((await patch(at, body)).body.detail, /cannot be given the class/)
    const typed = { '@id': '/orders/1', '@type': 'Order' }
    assert.equal((await patch('/lines/c', { order: typed })).status, 200)
  })

  it('stay when the body does not mention the field', async () => {
    const { put } = await serve(orders(), { open, seed })
    assert.deepEqual(names(await put('/orders/1', { note: 'new' })), ['Jam', 'Tea'])
  })

  it('are saved all or none', async () => {
    const { patch, get } = await serve(orders(), { open, seed })
    const lines = [{ '@id': '/lines/a', name: 'Chai' }, { name: 'Far too long' }]
    const { status, body } = await patch('/orders/1', { note: 'new', lines })
    assert.deepEqual([status, body.violations[0].propertyPath], [422, 'lines[1].name'])
    const after = await get('/orders/1')
    assert.deepEqual([after.body.note, names(after)], ['old', ['Jam', 'Tea']])
  })

  it('are under their own rules', async () => {
    const { base } = await serve(orders({ line: 'box:allowWrite [ box:role "admin" ]' }), {
      open,
      seed,
      authenticate: () => ({ sub: 'ann' }),
    })
    const { get, put, patch } = client(base)
    for (const lines of [
      ['/lines/a'],
      ['/lines/a', '/lines/b', '/lines/c'],
      ['/lines/a', '/lines/b', { name: 'New' }],
      ['/lines/a', { '@id': '/lines/b', name: 'Other' }],
    ])
      assert.equal((await patch('/orders/1', { lines })).status, 403)
    const { body } = await get('/orders/1')
    assert.deepEqual(names(await put('/orders/1', { ...body, note: 'new' })), ['Jam', 'Tea'])
  })
})
