import assert from 'node:assert/strict'
import rdf from 'rdf-ext'
import FlatMultiFileStore from 'rdf-store-fs/FlatMultiFileStore.js'
import FlatMultiFileStore1 from 'rdf-store-fs1/FlatMultiFileStore.js'
import { literal } from '../../src/rdf/terms.js'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { folder } from '../support/cleanup.js'
import { canonical, changes, ex, quads, xsd } from '../support/rdf.js'
import { eachStore } from '../support/stores.js'

const BASE = ex('')

eachStore('the store contract', contract)
for (const [index, Files] of [FlatMultiFileStore1, FlatMultiFileStore].entries()) {
  describe(`the store contract, on rdf-store-fs ${index + 1}`, () =>
    contract(() => new Files({ baseIRI: BASE, path: folder() })))
}

function contract(open) {
  let store
  const put = (trig, guards?) => store.commit(changes(trig), guards)
  const read = async (name) => (await store.read([ex(name)])).get(ex(name))
  const find = async (where, rest = {}) => {
    const query = { types: [ex('T')], where, order: [], offset: 0, limit: 100, ...rest }
    const { iris, total } = await store.members(query)
    return [iris.map((iri) => iri.slice(BASE.length)).join(' '), total]
  }
  const names = async (...where) => (await find(where))[0]
  const path = [ex('p')]
  beforeEach(async () => (store = toResourceStore(await open(BASE))))

  it('reads back exactly what was committed', async () => {
    const trig = `<a> a ex:T ; ex:p 01, 1.50, 1.2345678901234e0, true, "grüße 🐢 \\"\\\\\\n", "x"@en, "",
      "\\\\u0041", 0.1234567890123456789012, "2020-01-01T00:00:00.000+02:00"^^xsd:dateTime ;
      ex:q [ ex:r [ ex:s ( 1 2 ) ] ], <a#part> . <a#part> ex:p <http://elsewhere.example/é> .`
    const revisions = await put(trig)
    const stored = await read('a')
    assert.equal(canonical(stored.quads), canonical(quads(trig)))
    assert.equal(stored.revision, revisions.get(ex('a')))
    assert.equal((await read('a')).revision, stored.revision)
    assert.ok(stored.quads.every((q) => q.graph.value === ex('a')))
  })

  it('keeps an unusual value exactly, or refuses the whole commit and names it', async () => {
    for (const value of [
      '12345678901234567890',
      '123456789012345678901234567890',
      '"P1D"^^xsd:duration',
      '"x"^^xsd:integer',
      '"1"^^xsd:byte',
      '"INF"^^xsd:double',
      '"2020-02-30"^^xsd:date',
      '"10:00:00.50"^^xsd:time',
    ]) {
      await put('<a> ex:p "old" .')
      const trig = `<a> ex:p ${value} ; ex:q 1.50, 2.50 .`
      const refusal = await put(trig).then(
        () => undefined,
        (error) => error,
      )
      if (refusal)
        assert.ok(
          refusal.status === 422 && refusal.message.includes(value.replace(/"|\^.*/g, '')),
          refusal,
        )
      assert.equal(
        canonical((await read('a')).quads),
        canonical(quads(refusal ? '<a> ex:p "old" .' : trig)),
      )
    }
  })

  it('commits and reads thousands of triples, all or nothing', async () => {
    const large = (n) =>
      changes(
        `<a> ex:p ${Array.from({ length: 6000 }, (_, at) => at + n).join()} . <b> ex:p ${n} .`,
      )
    await store.commit(large(0))
    assert.equal(
      await store.commit(large(1).map((change) => ({ ...change, expected: null }))),
      'conflict',
    )
    assert.deepEqual(
      [(await read('a')).quads.length, (await read('b')).quads[0].object.value],
      [6000, '0'],
    )
  })

  it('reads many resources in one call, and leaves out the missing', async () => {
    await put('<a> ex:p 1 . <b> ex:p 2 .')
    const found = await store.read([ex('a'), ex('nothing'), ex('b')])
    assert.deepEqual(new Set(found.keys()), new Set([ex('a'), ex('b')]))
  })

  it('replaces a whole resource, and deletes one with no quads', async () => {
    await put('<a> ex:p 1 ; ex:q [ ex:r 2 ] .')
    await put('<a> ex:p 3 .')
    assert.equal(canonical((await read('a')).quads), canonical(quads('<a> ex:p 3 .')))
    await store.commit([{ iri: ex('a'), quads: [] }])
    assert.equal(await read('a'), undefined)
  })

  it('changes nothing where one expected revision is wrong', async () => {
    await put('<a> ex:p 1 . <b> ex:p 1 .')
    const [a, b] = changes('<a> ex:p 2 . <b> ex:p 2 .')
    const { revision } = await read('a')
    for (const expected of ['stale', null]) {
      assert.equal(
        await store.commit([
          { ...a, expected: revision },
          { ...b, expected },
        ]),
        'conflict',
      )
    }
    assert.equal((await read('a')).revision, revision)
    assert.equal(
      await store.commit([{ ...changes('<c> ex:p 1 .')[0], expected: revision }]),
      'conflict',
    )
  })

  it('lets exactly one of racing writers win', async () => {
    const expected = (await put('<a> ex:p -1 .')).get(ex('a'))
    const racers = Array.from({ length: 16 }, (_, n) => ({
      ...changes(`<a> ex:p ${n} .`)[0],
      expected,
    }))
    const results = await Promise.all(racers.map((change) => store.commit([change])))
    const winners = results.flatMap((result, n) => (result === 'conflict' ? [] : String(n)))
    assert.deepEqual(
      winners,
      (await read('a')).quads.map((q) => q.object.value),
    )
  })

  it('gives an unused value to one of racing writers, who may then keep it', async () => {
    const guard = { is: 'unused', types: [ex('T')], path, value: literal('x') }
    await put('<other> a ex:U ; ex:p "x" .')
    const racers = Array.from({ length: 8 }, (_, n) => put(`<n${n}> a ex:T ; ex:p "x" .`, [guard]))
    const winners = (await Promise.all(racers)).filter((result) => result !== 'conflict')
    assert.equal(winners.length, 1)
    assert.notEqual(
      await put(`<${[...winners[0].keys()][0]}> a ex:T ; ex:p "x", "y" .`, [guard]),
      'conflict',
    )
  })

  it('refuses a commit that requires a missing resource', async () => {
    const guards = [{ is: 'stored', iri: ex('b') }]
    assert.equal(await put('<a> ex:p <b> .', guards), 'conflict')
    await put('<b> ex:p 1 .')
    assert.notEqual(await put('<a> ex:p <b> .', guards), 'conflict')
  })

  it('finds links only from the linking resource itself, by the given properties', async () => {
    await put(
      `<a> ex:p <x> . <b> ex:q <x> . <c> ex:p "${ex('x')}" . <d> { <a> ex:p <x> . <d> ex:r [ ex:p <x> ] }`,
    )
    assert.deepEqual(await store.linksTo(ex('x'), path), [{ subject: ex('a'), property: ex('p') }])
    await put('<a> ex:p <y> .')
    assert.deepEqual(await store.linksTo(ex('x'), path), [])
  })

  it('refuses a triple term, naming the cause', async () => {
    const [triple] = quads('<a> ex:p 1 .')
    const change = { iri: ex('a'), quads: [rdf.quad(triple.subject, triple.predicate, triple)] }
    await assert.rejects(store.commit([change]), /triple terms/)
  })

  it('compares numbers by value, and sorts missing values last both ways', async () => {
    await put(
      '<a> a ex:T ; ex:p 100 . <b> a ex:T ; ex:p 9.0 . <c> a ex:T ; ex:p 10.0 . <d> a ex:T . <e> a ex:U ; ex:p 10 .',
    )
    assert.equal(await names({ is: 'equal', path, values: [literal('10', xsd('decimal'))] }), 'c')
    const [min, max] = [9, 100].map((n) => ({ value: literal(n), inclusive: n === 9 }))
    assert.equal(await names({ is: 'within', path, min, max }), 'b c')
    assert.deepEqual(await find([], { order: [{ path, descending: false }] }), ['b c a d', 4])
    assert.deepEqual(await find([], { order: [{ path, descending: true }], offset: 1, limit: 2 }), [
      'c b',
      4,
    ])
    assert.deepEqual(await find([], { offset: 10 }), ['', 4])
  })

  it('compares times across zones', async () => {
    await put(
      `<a> a ex:T ; ex:p "2020-01-01T01:00:00+02:00"^^xsd:dateTime . <b> a ex:T ; ex:p "2020-01-01T00:00:00Z"^^xsd:dateTime .`,
    )
    const min = { value: literal('2019-12-31T23:30:00Z', xsd('dateTime')), inclusive: true }
    assert.equal(await names({ is: 'within', path, min }), 'b')
  })

  it('matches text without case or language, and never as a pattern', async () => {
    await put(
      '<a> a ex:T ; ex:p "Über Alles"@de . <b> a ex:T ; ex:p "alles (a.*)" . <c> a ex:T ; ex:p "Walles" .',
    )
    const like = (match, text) => names({ is: 'like', path, match, text })
    assert.equal(await like('partial', 'ALLES'), 'a b c')
    assert.equal(await like('start', 'über'), 'a')
    assert.equal(await like('end', 'a.*)'), 'b')
    assert.equal(await like('wordStart', 'alles'), 'a b')
    assert.equal(await names({ is: 'equal', path, values: [literal('Über Alles')] }), 'a')
  })

  it('follows nested values and links, in both directions', async () => {
    await put(`<a> a ex:T ; ex:p <x> ; ex:n [ ex:p 1 ] . <b> a ex:T ; ex:p <y> ; ex:n [ ex:p 2 ] .
      <x> a ex:U ; ex:q "yes" ; ex:likes <b> . <y> a ex:U ; ex:q "no" .`)
    const yes = {
      types: [ex('U')],
      where: [{ is: 'equal', path: [ex('q')], values: [literal('yes')] }],
    }
    assert.equal(await names({ is: 'linking', path, to: yes }), 'a')
    assert.equal(await names({ is: 'linkedBy', property: ex('likes'), from: yes }), 'b')
    assert.equal(await names({ is: 'equal', path: [ex('n'), ex('p')], values: [literal(2)] }), 'b')
  })

  it('combines conditions, and follows later commits', async () => {
    await put('<a> a ex:T ; ex:p 1, 2 . <b> a ex:T . <c> a ex:T ; ex:p 3 .')
    const absent = { is: 'not', of: { is: 'present', path } }
    const either = {
      is: 'any',
      of: [absent, { is: 'equal', path, values: [literal(1), literal(2)] }],
    }
    assert.deepEqual(await find([either]), ['a b', 2])
    await store.commit([
      ...changes('<c> a ex:T ; ex:p 2 . <b> a ex:U .'),
      { iri: ex('a'), quads: [] },
    ])
    assert.deepEqual(await find([either]), ['c', 1])
    assert.equal(await names({ is: 'any', of: [] }), '')
    assert.deepEqual(await find([{ is: 'among', iris: [ex('a'), ex('b')] }], { types: [] }), [
      'b',
      1,
    ])
  })
}
