import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { collect } from '../../src/rdf/streams.js'
import { literal, namedNode } from '../../src/rdf/terms.js'
import { folder } from '../support/cleanup.js'
import { assertCoherent, open } from '../support/coherence.js'
import { canonical, ex, quads } from '../support/rdf.js'
import { shop } from '../support/shop.js'

describe('a failing disk', () => {
  it('makes a write a 5xx that changes nothing, in the data or its indexes', async () => {
    const { store, get, post, patch } = await shop()
    const before = (await get('/books?order[price]=asc')).text
    const { level } = store.database
    const batch = level.batch.bind(level)
    level.batch = () => Object.assign(batch(), { write: () => Promise.reject(new Error('ENOSPC')) })
    assert.deepEqual(
      [
        (await patch('/books/a', { price: 500 })).status,
        (await post('/books', { title: 'T', isbn: '7' })).status,
      ],
      [500, 500],
    )
    level.batch = batch
    assert.equal((await get('/books?order[price]=asc')).text, before)
    assert.equal((await post('/books', { title: 'T', isbn: '7' })).status, 201)
  })

  it('never makes a read a 404, or a page an empty one', async () => {
    const { store, get } = await shop()
    const { level } = store.database
    const fail = () => {
      throw new Error('EIO')
    }
    Object.assign(level, { getMany: fail, get: fail, getSync: fail, iterator: fail })
    for (const path of ['/books/a', '/books/none', '/books'])
      assert.equal((await get(path)).status, 500)
    for (const method of ['getMany', 'get', 'getSync', 'iterator']) delete level[method]
    assert.equal((await get('/books')).body['hydra:totalItems'], 4)
  })
})

describe('a store written by format version 1', () => {
  it('opens whole, and takes writes', async () => {
    const dir = folder()
    cpSync(join(import.meta.dirname, '../fixtures/store-v1'), dir, { recursive: true })
    const store = await open(dir)
    const expected = `</t/1> a ex:T ; ex:n 10 ; ex:peer </peer0> ; ex:copies "é🐢"@fr-CA, 1.50, "1"^^</unit>, [ ex:p ( true ) ] . </t/1#part> ex:p <urn:outside> . </t/2> a ex:T ; ex:n 9 .`
    assert.equal(canonical(await collect(store.match())), canonical(quads(expected)))
    const stored = await assertCoherent(store)
    assert.equal((await collect(store.match(null, namedNode(ex('n')), literal(9)))).length, 1)
    assert.notEqual(
      await store.commit([{ iri: ex('t/1'), quads: [], expected: stored.get(ex('t/1')).revision }]),
      'conflict',
    )
    assert.equal((await assertCoherent(store)).size, 1)
  })
})
