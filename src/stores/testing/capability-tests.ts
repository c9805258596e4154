// The contract's tests of capabilities. Each passes for a store that does not declare its
// capability.

import assert from 'node:assert/strict'
import { typesOf } from '../../rdf/terms.js'
import { ex, PATH, toChanges, type ContractTests } from './fixture.js'

/** A store does what it declares. */
export const CAPABILITY_TESTS: ContractTests = {
  async 'sorts by IRI, if it declares sortsByIri'({ store, put, find }) {
    if (!store.capabilities?.sortsByIri) return
    await put('<a> a ex:T ; ex:p 1 . <b> a ex:T ; ex:p 1 . <c> a ex:T ; ex:p 2 .')
    const byIri = { path: [], descending: true }
    assert.deepEqual(await find([], { order: [byIri] }), ['c b a', 3])
    assert.deepEqual(await find([], { order: [{ path: PATH, descending: false }, byIri] }), [
      'b a c',
      3,
    ])
  },

  async 'lists the fragments of a document, if it declares fragmentsOf'({ store }) {
    const fragmentsOf = store.capabilities?.fragmentsOf
    if (!fragmentsOf) return
    const names = ['a', 'a#1', 'a#2', 'a#3', 'a/b#1', 'ab#1']
    await store.commit(toChanges(names.map((name) => `<${name}> { <${name}> ex:p 1 }`).join(' ')))
    await store.commit([{ iri: ex('a#2'), quads: [] }])
    assert.deepEqual((await fragmentsOf(ex('a'))).toSorted(), ['a#1', 'a#3'].map(ex))
    assert.deepEqual(await fragmentsOf(ex('b')), [])
  },

  async 'gives at least the types of each resource, where only they are needed'({ store, put }) {
    await put('<a> a ex:T, ex:U ; ex:p [ a ex:V ] . <b> ex:p 1 .')
    const found = await store.read(['a', 'b', 'c'].map(ex), 'types')
    const types = Array.from(found, ([iri, resource]) => [iri, typesOf(resource).sort()])
    assert.deepEqual(Object.fromEntries(types), { [ex('a')]: ['T', 'U'].map(ex), [ex('b')]: [] })
  },

  async 'gives up on a large read, if it declares readAtMost'({ store: { capabilities }, put }) {
    if (!capabilities?.readAtMost) return
    await put(`<a> ex:p "${'a'.repeat(20_000)}" . <b> ex:p "${'b'.repeat(20_000)}" .`)
    assert.equal(await capabilities.readAtMost([ex('a'), ex('b')], 1000), undefined)
    assert.equal((await capabilities.readAtMost([ex('a'), ex('b')], 1_000_000))?.size, 2)
  },

  async 'reads the same data under a signal, if it declares withSignal'({
    store: { capabilities },
    put,
  }) {
    if (!capabilities?.withSignal) return
    await put('<a> ex:p 1 .')
    assert.equal(
      (await capabilities.withSignal(new AbortController().signal).read([ex('a')])).size,
      1,
    )
  },

  async 'tells of each commit until it is stopped, if it declares watch'({ store, put }) {
    if (!store.capabilities?.watch) return
    const heard: string[] = []
    const stop = store.capabilities.watch((changed) => {
      for (const { iri, before, after } of changed)
        heard.push(`${iri} ${before.length} ${after.length}`)
    })
    await put('<a> ex:p 1 .')
    await store.commit(toChanges('<a> ex:p 2 .', 'stale'))
    await store.commit([...toChanges('<a> ex:p 1, 2 .'), ...toChanges('<c> ex:p 1 .')])
    await store.commit([{ iri: ex('a'), quads: [] }])
    stop()
    await put('<b> ex:p 1 .')
    assert.deepEqual(heard.sort(), ['a 0 1', 'a 1 2', 'a 2 0', 'c 0 1'].map(ex))
  },

  async 'keeps a set of notes apart from its resources, if it declares notes'({ store, find }) {
    const notes = store.capabilities?.notes
    if (!notes) return
    await notes.update(['["a"]', '["b"]', '["c"]'], [])
    await notes.update(['["b"]', '["é"]'], ['["a"]'])
    assert.deepEqual((await notes.list()).sort(), ['["b"]', '["c"]', '["é"]'])
    assert.deepEqual(await find([]), ['', 0])
  },
}
