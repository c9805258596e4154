import assert from 'node:assert/strict'
import { namedNode } from '../../src/rdf/terms.js'
import { PREFIXES, schema } from '../support/rdf.js'
import { code, operation, says, TURTLE } from '../support/server.js'
import { names, one, shop, violations } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

const hook = (on, fn) => `box:hook [ box:on box:${on} ; ${code(fn)} ]`
const refusal = (status) => Object.assign(new Error('Refused.'), { status })
const [name, price] = [namedNode(schema('name')), namedNode(schema('price'))]

eachStore('hooks', (open) => {
  it('run in the documented order', async () => {
    const calls = []
    const points = ['AfterRead', 'AfterWrite', 'BeforeWrite', 'BeforeValidate', 'BeforeQuery']
    const hooks = points.map((on) =>
      hook(on, ({ action = 'list' }) => calls.push(`${on} ${action}`)),
    )
    const server = await shop(open, { more: `schema:Person ${hooks.join(';')} .`, seed: '' })
    const { body } = await server.post('/authors', { name: 'A' })
    await server.get('/authors')
    await server.delete(body['@id'])
    assert.deepEqual(calls, [
      'BeforeValidate create',
      'BeforeWrite create',
      'AfterWrite create',
      'AfterRead read',
      'BeforeQuery list',
      'AfterRead read',
      'BeforeWrite delete',
      'AfterWrite delete',
    ])
  })

  it('change or refuse a write', async () => {
    const fill = ({ resource }) => resource.out(name).term ?? resource.addOut(name, 'Untitled')
    const guard = ({ resource, previous }) => {
      if (Number(resource.out(price).value) < Number(previous?.out(price).value)) throw refusal(409)
    }
    const { post, patch, get } = await shop(open, {
      more: `schema:Book ${hook('BeforeValidate', fill)} ; ${hook('BeforeWrite', guard)} .`,
    })
    assert.equal((await post('/books', {})).body.title, 'Untitled')
    assert.deepEqual(
      [(await patch('/books/a', { price: 1 })).status, (await get('/books/a')).body.price],
      [409, 9],
    )
  })

  it('cannot fail a write that has happened', async () => {
    const { patch, logged } = await shop(open, {
      more: `schema:Book ${hook('AfterWrite', () => Promise.reject(new Error('mail is down')))} .`,
    })
    assert.equal((await patch('/books/a', { price: 1 })).status, 200)
    assert.match(logged[0], /mail is down/)
  })

  it('make a soft delete, with one handler in place of one built-in', async () => {
    const deleted = namedNode('http://example.org/deleted')
    const remove = async (req, res) => (
      await req.hydra.system.patch(req.hydra.term, { deleted: true }),
      res.status(204).end()
    )
    const hide = ({ resource }) => resource.out(deleted).term && Promise.reject(refusal(404))
    const server = await shop(open, {
      more: `schema:Book ${one('ex:deleted', 'boolean', 'hydra:writable false')} ; ${operation('DELETE', remove)} ;
        ${hook('BeforeQuery', ({ narrow }) => narrow({ 'exists[deleted]': false }))} .
        schema:Book ${hook('AfterRead', hide)} .`,
    })
    assert.equal((await server.delete('/books/c')).status, 204)
    const page = await server.get('/books')
    assert.deepEqual([names(page), page.body['hydra:totalItems']], ['b a d', 3])
    assert.equal((await server.delete('/books/d')).status, 204)
    assert.equal((await server.get('/books/d')).status, 404)
  })
})

eachStore('a handler among built-ins', (open) => {
  it('reads, queries and writes through req.hydra.resources', async () => {
    const copy = async (req, res) => {
      const { resources, term, respond } = req.hydra
      const { title } = await resources.read(term)
      const { total, members } = await resources.list('/books', {
        'price[gte]': 10,
        itemsPerPage: 1,
      })
      const made = await resources.create('/books', {
        title: `${title} ${total} ${members[0].title}`,
        price: req.query.price,
      })
      await resources.delete('/books/d')
      res.status(201)
      await respond(made['@id'])
    }
    const { post, get } = await shop(open, { more: `schema:Book ${operation('POST', copy)} .` })
    assert.ok(violations(await post('/books/a?price=-1')).price)
    const { status, body } = await post('/books/a')
    assert.deepEqual(
      [status, body.title, (await get('/books/d')).status],
      [201, 'Frankenstein 2 Atlas of species', 404],
    )
  })

  it('may replace the POST of a collection, and hand its body on', async () => {
    const create = async (req, res) =>
      res.json(await req.hydra.resources.create(req.hydra.term, await req.dataset()))
    const { post, get, put } = await shop(open, { more: `</books> ${operation('POST', create)} .` })
    const { status, body } = await post('/books', {
      title: 'T',
      price: 1.5,
      author: '/authors/mary',
    })
    assert.deepEqual([status, body.price, body.author.name], [200, 1.5, 'Mary'])
    assert.equal((await get('/books')).body['hydra:totalItems'], 5)
    assert.equal((await put('/books/new', { title: 'T' })).text, 'next')
  })

  it('is not called with a body that breaks its hydra:expects shape, typed or not', async () => {
    const more = `schema:Book ${operation('POST', says('ran'), 'hydra:expects ex:Order')} . ex:Order ${one('ex:count', 'integer', 'sh:minCount 1')} .`
    const { post } = await shop(open, { more })
    for (const body of [undefined, {}, { count: 'x' }, [{ count: 1 }, { 'urn:p': 1 }]])
      assert.ok(violations(await post('/books/a', body)).count)
    assert.equal((await post('/books/a', `${PREFIXES} <> ex:other 1 .`, TURTLE)).status, 422)
    assert.equal((await post('/books/a', { count: 1 })).text, 'ran')
  })

  it('is offered, and runs, only in the state that box:when names', async () => {
    const when = 'box:when [ sh:property [ sh:path schema:price ; sh:minCount 1 ] ]'
    const more = `schema:Book ${operation('POST', says('sold'), when)} ; hydra:supportedOperation [ code:implementedBy box:Delete ; ${when} ] .`
    const server = await shop(open, { more })
    const methods = async (path, headers?) =>
      (await server.get(path, headers)).body['hydra:operation']
        ?.map((o) => o['hydra:method'])
        .sort()
        .join()
    assert.deepEqual(
      [await methods('/books/c'), await methods('/books/d')],
      ['DELETE,GET,PATCH,POST,PUT', 'GET,PATCH,PUT'],
    )
    assert.deepEqual(
      [(await server.post('/books/c')).text, (await server.post('/books/d')).body.code],
      ['sold', 'wrong-state'],
    )
    assert.equal((await server.delete('/books/d')).status, 409)
    assert.equal(await methods('/books/c', { prefer: 'return=minimal' }), undefined)
  })
})
