import assert from 'node:assert/strict'
import { client, serve } from '../support/server.js'
import { one } from '../support/shop.js'

const OPEN = 'box:allowRead box:Authenticated ; box:allowWrite box:Authenticated'
const ADMIN = '[ box:role "admin" ]'
const WHILE_OPEN = 'box:when [ sh:property [ sh:path ex:state ; sh:hasValue "open" ] ]'
const builtIn = (name, more) =>
  `hydra:supportedOperation [ code:implementedBy box:${name} ; ${more} ]`

async function start(description, seed) {
  const authenticate = (req) => ({ sub: req.get('x-agent'), roles: [req.get('x-agent')] })
  const { base } = await serve(description, { seed, authenticate })
  return { ann: client(base, { 'x-agent': 'ann' }), admin: client(base, { 'x-agent': 'admin' }) }
}

describe('a subclass with a collection of its own', () => {
  const docs = (guard) =>
    start(
      `ex:Doc box:collection </docs> ; ${OPEN} ; ${one('ex:state', 'string')} ; ${guard} .
       ex:Contract rdfs:subClassOf ex:Doc ; box:collection </contracts> .`,
      '</contracts/1> a ex:Contract ; ex:state "signed" .',
    )

  it('keeps a box:allow on DELETE', async () => {
    const { ann, admin } = await docs(builtIn('Delete', `box:allow ${ADMIN}`))
    assert.equal((await ann.delete('/contracts/1')).status, 403)
    assert.equal((await admin.delete('/contracts/1')).status, 204)
  })

  it('keeps a box:allow on GET, in both lists too', async () => {
    const { ann, admin } = await docs(builtIn('Read', `box:allow ${ADMIN}`))
    assert.equal((await ann.get('/contracts/1')).status, 403)
    for (const path of ['/docs', '/contracts']) {
      assert.doesNotMatch((await ann.get(path)).text, /signed/)
      assert.match((await admin.get(path)).text, /signed/)
    }
  })

  it('keeps a box:when', async () => {
    const { ann } = await docs(builtIn('Patch', WHILE_OPEN))
    assert.equal((await ann.patch('/contracts/1', { state: 'open' })).status, 409)
  })

  it('keeps box:offers', async () => {
    const { ann } = await docs('box:offers box:List, box:Create, box:Read')
    assert.equal((await ann.delete('/contracts/1')).status, 405)
    assert.equal((await ann.post('/contracts', {})).status, 201)
  })
})

describe('box:offers, beside a class that offers more', () => {
  const CLASSES = `ex:Record box:collection </records> ; ${OPEN} ; box:offers box:List, box:Read .
    ex:Note box:collection </notes> ; ${OPEN} .`

  it('holds for a class with both as superclasses', async () => {
    const { ann } = await start(
      `${CLASSES} ex:Memo rdfs:subClassOf ex:Record, ex:Note ; box:collection </memos> .`,
      '</memos/1> a ex:Memo .',
    )
    assert.equal((await ann.delete('/memos/1')).status, 405)
  })

  it('holds for a resource of both types', async () => {
    const { ann } = await start(CLASSES, '</notes/1> a ex:Note, ex:Record . </notes/2> a ex:Note .')
    assert.equal((await ann.delete('/notes/1')).status, 405)
    assert.equal((await ann.delete('/notes/2')).status, 204)
  })
})

describe('a cascade', () => {
  const carts = (guard) =>
    start(
      `ex:Cart box:collection </carts> ; ${OPEN} .
       ex:Order box:collection </orders> ; ${OPEN} ; ${one('ex:state', 'string')} ; ${guard} ;
         sh:property [ sh:path ex:cart ; sh:class ex:Cart ; box:onDelete box:Cascade ] .`,
      `</carts/open> a ex:Cart . </orders/open> a ex:Order ; ex:state "open" ; ex:cart </carts/open> .
       </carts/paid> a ex:Cart . </orders/paid> a ex:Order ; ex:state "paid" ; ex:cart </carts/paid> .`,
    )

  it('respects the box:when of what it deletes', async () => {
    const { ann } = await carts(builtIn('Delete', WHILE_OPEN))
    assert.equal((await ann.delete('/carts/paid')).status, 409)
    assert.equal((await ann.delete('/carts/open')).status, 204)
    assert.equal((await ann.get('/orders/paid')).status, 200)
    assert.equal((await ann.get('/orders/open')).status, 404)
  })

  it('deletes nothing that offers no DELETE', async () => {
    const { ann } = await carts('box:offers box:List, box:Create, box:Read')
    assert.equal((await ann.delete('/carts/open')).status, 409)
    assert.equal((await ann.get('/orders/open')).status, 200)
  })
})

describe('box:allowWrite on a subcollection', () => {
  it('says who may add to it', async () => {
    const { ann, admin } = await start(
      `ex:Task box:collection </tasks> ; ${OPEN} ; sh:property [ sh:path ex:project ; sh:class ex:Project ] .
       ex:Project box:collection </projects> ; ${OPEN} ; ${one('ex:owner', 'string')} ;
         sh:property [ sh:path [ sh:inversePath ex:project ] ; box:key "tasks" ; sh:class ex:Task ;
           box:subcollection true ; box:allowWrite [ box:owner ex:owner ] ] .`,
      '</projects/q> a ex:Project ; ex:owner "admin" .',
    )
    assert.equal((await ann.post('/projects/q/tasks', {})).status, 403)
    assert.equal((await admin.post('/projects/q/tasks', {})).status, 201)
  })
})

describe('a nested field that a subclass or a second shape extends', () => {
  const HIDES =
    'sh:property [ sh:path ex:street ], [ sh:path ex:keyPlace ; hydra:readable false ; hydra:writable false ]'
  const seed = `</venues/a> a ex:Customer, ex:Venue ; ex:address [ a ex:Address ; ex:street "High" ; ex:keyPlace "hush" ] .
    </venues/b> a ex:Venue ; ex:address [ ex:keyPlace "hush" ] .`
  for (const own of [`sh:node [ ${HIDES} ]`, 'sh:class ex:Address']) {
    for (const holder of ['ex:Venue', '[] sh:targetClass ex:Customer ;']) {
      it(`keeps the guards of ${own.slice(0, 8)} beside those of ${holder}`, async () => {
        const { get, patch } = await serve(
          `${holder} sh:property [ sh:path ex:address ; sh:node [ sh:property [ sh:path ex:dock ], [ sh:path ex:keyPlace ; sh:maxLength 50 ] ] ] .
          ex:Customer box:collection </customers> ; sh:property [ sh:path ex:address ; sh:maxCount 1 ; ${own} ] .
          ex:Venue rdfs:subClassOf ex:Customer . ${own.includes('class') ? `ex:Address ${HIDES} .` : ''}`,
          { seed },
        )
        for (const path of ['/venues/a', '/venues/b', '/customers'])
          assert.doesNotMatch((await get(path)).text, /hush/)
        const { body } = await patch('/venues/a', { address: { dock: 'North', street: 'Low' } })
        assert.deepEqual([body.address.dock, body.address.street], [['North'], ['Low']])
      })
    }
  }
})
