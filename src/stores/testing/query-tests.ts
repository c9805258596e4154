// The contract's tests of `members`: each kind of condition, sorting and paging.

import assert from 'node:assert/strict'
import type { Condition, Selection, TextMatch } from '../../model/query.js'
import { xsd } from '../../rdf/namespaces.js'
import { literal } from '../../rdf/terms.js'
import { ex, PATH, toChanges, type ContractTests } from './fixture.js'

const path = PATH

/** A query gives the same members on every store. */
export const QUERY_TESTS: ContractTests = {
  async 'compares numbers by value, and sorts missing values last both ways'({ put, find, names }) {
    await put(
      '<a> a ex:T ; ex:p 100 . <b> a ex:T ; ex:p 9.0 . <c> a ex:T ; ex:p 10.0 . <d> a ex:T . <e> a ex:U ; ex:p 10 .',
    )
    assert.equal(await names({ is: 'equal', path, values: [literal('10', xsd.decimal)] }), 'c')
    const [min, max] = [9, 100].map((n) => ({ value: literal(n), inclusive: n === 9 }))
    assert.equal(await names({ is: 'within', path, min, max }), 'b c')
    assert.deepEqual(await find([], { order: [{ path, descending: false }] }), ['b c a d', 4])
    assert.deepEqual(await find([], { order: [{ path, descending: true }], offset: 1, limit: 2 }), [
      'c b',
      4,
    ])
    assert.deepEqual(await find([], { offset: 10 }), ['', 4])
  },

  async 'breaks ties by IRI, and takes any limit from none to all'({ put, find }) {
    await put('<c> a ex:T ; ex:p 1 . <a> a ex:T ; ex:p 1 . <b> a ex:T ; ex:p 0, 2 .')
    assert.deepEqual(await find([], { order: [{ path, descending: false }], limit: Infinity }), [
      'b a c',
      3,
    ])
    assert.deepEqual(await find([], { order: [{ path, descending: true }] }), ['b a c', 3])
    assert.deepEqual(await find([], { limit: 0 }), ['', 3])
  },

  async 'compares times across zones'({ put, names }) {
    await put(
      `<a> a ex:T ; ex:p "2020-01-01T01:00:00+02:00"^^xsd:dateTime . <b> a ex:T ; ex:p "2020-01-01T00:00:00Z"^^xsd:dateTime .`,
    )
    const min = { value: literal('2019-12-31T23:30:00Z', xsd.dateTime), inclusive: true }
    assert.equal(await names({ is: 'within', path, min }), 'b')
  },

  async 'matches text without case or language, and never as a pattern'({ put, names }) {
    await put(
      '<a> a ex:T ; ex:p "Über Alles"@de . <b> a ex:T ; ex:p "alles (a.*)" . <c> a ex:T ; ex:p "Walles" .',
    )
    const like = (match: TextMatch, text: string): Promise<string> =>
      names({ is: 'like', path, match, text })
    assert.equal(await like('partial', 'ALLES'), 'a b c')
    assert.equal(await like('start', 'über'), 'a')
    assert.equal(await like('end', 'a.*)'), 'b')
    assert.equal(await like('wordStart', 'alles'), 'a b')
    assert.equal(await names({ is: 'equal', path, values: [literal('Über Alles')] }), 'a')
  },

  async 'follows nested values and links, in both directions'({ put, names }) {
    await put(`<a> a ex:T ; ex:p <x> ; ex:n [ ex:p 1 ] . <b> a ex:T ; ex:p <y> ; ex:n [ ex:p 2 ] .
      <x> a ex:U ; ex:q "yes" ; ex:likes <b> . <y> a ex:U ; ex:q "no" .`)
    const yes: Selection = {
      types: [ex('U')],
      where: [{ is: 'equal', path: [ex('q')], values: [literal('yes')] }],
    }
    assert.equal(await names({ is: 'linking', path, to: yes }), 'a')
    assert.equal(await names({ is: 'linkedBy', property: ex('likes'), from: yes }), 'b')
    assert.equal(await names({ is: 'equal', path: [ex('n'), ex('p')], values: [literal(2)] }), 'b')
  },

  async 'combines conditions, and follows later commits'({ store, put, find, names }) {
    await put('<a> a ex:T ; ex:p 1, 2 . <b> a ex:T . <c> a ex:T ; ex:p 3 .')
    const absent: Condition = { is: 'not', of: { is: 'present', path } }
    const either: Condition = {
      is: 'any',
      of: [absent, { is: 'equal', path, values: [literal(1), literal(2)] }],
    }
    assert.deepEqual(await find([either]), ['a b', 2])
    await store.commit([
      ...toChanges('<c> a ex:T ; ex:p 2 . <b> a ex:U .'),
      { iri: ex('a'), quads: [] },
    ])
    assert.deepEqual(await find([either]), ['c', 1])
    assert.equal(await names({ is: 'any', of: [] }), '')
    assert.equal(await names({ is: 'all', of: [] }), 'c')
    assert.deepEqual(await find([{ is: 'among', iris: [ex('a'), ex('b')] }], { types: [] }), [
      'b',
      1,
    ])
  },
}
