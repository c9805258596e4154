// The contract's tests of `read`, `commit` and `linksTo`.

import assert from 'node:assert/strict'
import { codeOf, messageOf } from '../../errors/problem.js'
import { literal } from '../../rdf/terms.js'
import { assertTriples, ex, PATH, revisionsOf, toChanges, type ContractTests } from './fixture.js'

/** Values that some engines respell or cannot hold. */
const UNUSUAL = [
  '12345678901234567890',
  '123456789012345678901234567890',
  '"P1D"^^xsd:duration',
  '"x"^^xsd:integer',
  '"1"^^xsd:byte',
  '"INF"^^xsd:double',
  '"2020-02-30"^^xsd:date',
  '"10:00:00.50"^^xsd:time',
]

/** What is stored comes back exactly, and a commit is atomic and guarded. */
export const COMMIT_TESTS: ContractTests = {
  async 'reads back exactly what was committed'({ put, read }) {
    const trig = `<a> a ex:T ; ex:p 01, 1.50, 1.2345678901234e0, true, "grüße 🐢 \\"\\\\\\n", "x"@en, "",
      "\\\\u0041", 0.1234567890123456789012, "2020-01-01T00:00:00.000+02:00"^^xsd:dateTime ;
      ex:q [ ex:r [ ex:s ( 1 2 ) ] ], <a#part> . <a#part> ex:p <http://elsewhere.example/é> .`
    const revisions = revisionsOf(await put(trig))
    const stored = await read('a')
    assertTriples(stored, trig)
    assert.match(stored.revision, /^[\w-]+$/)
    assert.equal(stored.revision, revisions.get(ex('a')))
    assert.equal((await read('a')).revision, stored.revision)
    assert.ok(stored.quads.every((q) => q.graph.value === ex('a')))
  },

  async 'keeps an unusual value exactly, or refuses the whole commit and names it'({ put, read }) {
    for (const value of UNUSUAL) {
      await put('<a> ex:p "old" .')
      const trig = `<a> ex:p ${value} ; ex:q 1.50, 2.50 .`
      const refusal = await put(trig).then(
        () => undefined,
        (error: unknown) => error,
      )
      if (refusal) {
        assert.equal(codeOf(refusal), 'unstorable-value', messageOf(refusal))
        assert.ok(messageOf(refusal).includes(value.replace(/"|\^.*/g, '')), messageOf(refusal))
      }
      assertTriples(await read('a'), refusal ? '<a> ex:p "old" .' : trig)
    }
  },

  async 'commits and reads thousands of triples, all or nothing'({ store, put, read }) {
    const large = (n: number): string =>
      `<a> ex:p ${Array.from({ length: 6000 }, (_, at) => at + n).join()} . <b> ex:p ${n} .`
    await put(large(0))
    assert.equal(await store.commit(toChanges(large(1), null)), 'conflict')
    assert.equal((await read('a')).quads.length, 6000)
    assertTriples(await read('b'), '<b> ex:p 0 .')
  },

  async 'reads many resources in one call, and leaves out the missing'({ store, put }) {
    await put('<a> ex:p 1 . <b> ex:p 2 .')
    const found = await store.read([ex('a'), ex('nothing'), ex('b')])
    assert.deepEqual(new Set(found.keys()), new Set([ex('a'), ex('b')]))
  },

  async 'replaces a whole resource, and deletes one with no quads'({ store, put, read }) {
    await put('<a> ex:p 1 ; ex:q [ ex:r 2 ] .')
    const { revision } = await read('a')
    await put('<a> ex:p 3 .')
    assertTriples(await read('a'), '<a> ex:p 3 .')
    assert.notEqual((await read('a')).revision, revision)
    await store.commit([{ iri: ex('a'), quads: [] }])
    assert.equal((await store.read([ex('a')])).size, 0)
  },

  async 'changes nothing where one expected revision is wrong'({ store, put, read }) {
    await put('<a> ex:p 1 . <b> ex:p 1 .')
    const { revision } = await read('a')
    for (const expected of ['stale', null]) {
      const changes = [
        ...toChanges('<a> ex:p 2 .', revision),
        ...toChanges('<b> ex:p 2 .', expected),
      ]
      assert.equal(await store.commit(changes), 'conflict')
    }
    assert.equal((await read('a')).revision, revision)
    assert.equal(await store.commit(toChanges('<c> ex:p 1 .', revision)), 'conflict')
  },

  async 'holds a delete to its expected revision'({ store, put, read }) {
    await put('<a> ex:p 1 .')
    assert.equal(await store.commit([{ iri: ex('a'), quads: [], expected: 'stale' }]), 'conflict')
    await read('a')
  },

  async 'gives other content another revision, also after a delete'({ store, put, read }) {
    await put('<a> ex:p 1 .')
    const { revision } = await read('a')
    await store.commit([{ iri: ex('a'), quads: [] }])
    await put('<a> ex:p 2 .')
    assert.notEqual((await read('a')).revision, revision)
  },

  async 'checks every guard'({ put }) {
    await put('<b> a ex:U ; ex:p "x" .')
    const stored = { is: 'stored', iri: ex('b') } as const
    const unused = {
      is: 'unused',
      types: [ex('T'), ex('U')],
      path: PATH,
      value: literal('x'),
    } as const
    assert.equal(await put('<a> ex:p 1 .', [stored, unused]), 'conflict')
  },

  async 'lets exactly one of racing writers win'({ store, put, read }) {
    const expected = revisionsOf(await put('<a> ex:p -1 .')).get(ex('a'))
    const results = await Promise.all(
      Array.from({ length: 16 }, (_, n) => store.commit(toChanges(`<a> ex:p ${n} .`, expected))),
    )
    const winners = results.flatMap((result, n) => (result === 'conflict' ? [] : String(n)))
    assert.deepEqual(
      winners,
      (await read('a')).quads.map((q) => q.object.value),
    )
  },

  async 'gives an unused value to one of racing writers, who may then keep it'({ put }) {
    const guards = [{ is: 'unused', types: [ex('T')], path: PATH, value: literal('x') }] as const
    await put('<other> a ex:U ; ex:p "x" .')
    const results = await Promise.all(
      Array.from({ length: 8 }, (_, n) => put(`<n${n}> a ex:T ; ex:p "x" .`, guards)),
    )
    const winners = results.flatMap((result, n) => (result === 'conflict' ? [] : n))
    assert.equal(winners.length, 1)
    revisionsOf(await put(`<n${winners[0]}> a ex:T ; ex:p "x", "y" .`, guards))
  },

  async 'refuses a commit that requires a missing resource'({ put }) {
    const guards = [{ is: 'stored', iri: ex('b') }] as const
    assert.equal(await put('<a> ex:p <b> .', guards), 'conflict')
    await put('<b> ex:p 1 .')
    revisionsOf(await put('<a> ex:p <b> .', guards))
  },

  async 'finds links only from the linking resource itself, by the given properties'({
    store,
    put,
  }) {
    await put(
      `<a> ex:p <x> . <b> ex:q <x> . <c> ex:p "${ex('x')}" . <d> { <a> ex:p <x> . <d> ex:r [ ex:p <x> ] }`,
    )
    assert.deepEqual(await store.linksTo(ex('x'), PATH), [{ subject: ex('a'), property: ex('p') }])
    assert.equal((await store.linksTo(ex('x'), [ex('p'), ex('q')])).length, 2)
    await put('<a> ex:p <y> .')
    assert.deepEqual(await store.linksTo(ex('x'), PATH), [])
  },
}
