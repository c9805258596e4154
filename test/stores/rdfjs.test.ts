import assert from 'node:assert/strict'
import { collect, ended, toStream } from '../../src/rdf/streams.js'
import { literal, namedNode } from '../../src/rdf/terms.js'
import { changes, ex, quads } from '../support/rdf.js'
import { eachStore } from '../support/stores.js'

eachStore('the RDF/JS Store methods', (open, name) => {
  if (name === 'N3.Store') return
  let store
  const term = (local) => namedNode(ex(local))
  const objects = async (...pattern) =>
    (await collect(store.match(...pattern)))
      .filter((q) => q.graph.value.startsWith(ex('')))
      .map((q) => q.object.value)
      .sort()
  const revision = async () => (await store.read([ex('a')])).get(ex('a'))?.revision
  const total = async () =>
    (await store.members({ types: [ex('T')], where: [], order: [], offset: 0, limit: 1 })).total
  beforeEach(async () => (store = await open(ex(''))))

  it('matches terms exactly, in any position', async () => {
    await store.commit(changes('<a> ex:p 1, 01, 1.0, "urn:v", <urn:v> . <b> ex:q 1 .'))
    assert.deepEqual(await objects(null, null, literal(1)), ['1', '1'])
    assert.deepEqual(await objects(null, null, literal(1), term('b')), ['1'])
    assert.equal((await objects(null, term('p'), literal('urn:v'))).length, 1)
    assert.deepEqual(await objects(term('a')), ['01', '1', '1.0', 'urn:v', 'urn:v'])
  })

  it('keeps the case of a language tag', async () => {
    await store.commit(changes('<a> ex:p "y"@en-GB .'))
    assert.equal((await collect(store.match(term('a'))))[0].object['language'], 'en-GB')
  })

  it('matches more quads than one batch holds', async () => {
    await store.commit(
      changes(Array.from({ length: 600 }, (_, n) => `<n${n % 20}> ex:p ${n} .`).join('')),
    )
    assert.equal((await objects(null, term('p'))).length, 600)
  })

  it('keeps revisions and indexes true through import, remove and deleteGraph', async () => {
    assert.equal(await total(), 0)
    await ended(store.import(toStream(quads('<a> { <a> a ex:T ; ex:p 1 ; ex:q [ ex:r 5 ] }'))))
    const first = await revision()
    await ended(store.import(toStream(quads('<a> { <a> ex:p 2 }'))))
    assert.notEqual(await revision(), first)
    await ended(store.remove(toStream(quads('<a> { <a> ex:p 1 }'))))
    await ended(store.removeMatches(null, term('r')))
    assert.deepEqual(
      [await objects(null, term('p')), await objects(null, term('r')), await total()],
      [['2'], [], 1],
    )
    await ended(store.deleteGraph(term('a')))
    assert.deepEqual([await objects(), await revision(), await total()], [[], undefined, 0])
  })

  it('loses none of several imports into one graph at once', async () => {
    await Promise.all(
      [1, 2, 3, 4].map((n) => ended(store.import(toStream(quads(`<a> { <a> ex:p ${n} }`))))),
    )
    assert.deepEqual(await objects(), ['1', '2', '3', '4'])
  })
})
