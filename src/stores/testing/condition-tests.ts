// The contract's tests of the edges of each condition and sort, as tables over one small data set.

import assert from 'node:assert/strict'
import type { Literal } from '@rdfjs/types'
import type { Condition, Selection, Sort, TextMatch } from '../../model/query.js'
import { xsd } from '../../rdf/namespaces.js'
import { literal, namedNode } from '../../rdf/terms.js'
import { ex, type ContractTests } from './fixture.js'

const DATA = `
  <a> a ex:T ; ex:n 5 ; ex:s "apple" ; ex:b true ; ex:g 1 ; ex:to <x> ; ex:big 9007199254740993 .
  <b> a ex:T ; ex:n 6.5 ; ex:s "Zebra" ; ex:b false ; ex:g 1 ; ex:to <y> ; ex:big 9007199254740992 .
  <c> a ex:T ; ex:n -7 ; ex:s "a.p" ; ex:b "1"^^xsd:boolean ; ex:g 0 ; ex:to <z> .
  <d> a ex:T ; ex:s "éclair", "pineapple" ; ex:in [ a ex:U ; ex:n 5 ] .
  <e> a ex:V ; ex:n 5 ; ex:in [ a ex:T ] .
  <f> a ex:V, ex:T .
  <x> a ex:U ; ex:s "yes" ; ex:likes <a> .
  <y> a ex:U ; ex:s "no" ; ex:likes <b> .
  <z> a ex:V ; ex:s "yes" ; ex:likes <c> .`

const pathOf = (names: string): string[] => names.split('.').map(ex)

const equal = (names: string, ...values: (string | number | boolean | Literal)[]): Condition => ({
  is: 'equal',
  path: pathOf(names),
  values: values.map((value) => (typeof value === 'object' ? value : literal(value))),
})

const bounded = (end: 'min' | 'max', value: number, inclusive: boolean): Condition => ({
  is: 'within',
  path: pathOf('n'),
  [end]: { value: literal(value), inclusive },
})

const like = (match: TextMatch, text: string): Condition => ({
  is: 'like',
  path: pathOf('s'),
  match,
  text,
})

const YES: Selection = { types: [ex('U')], where: [equal('s', 'yes')] }

/** What each list of conditions matches among the instances of `ex:T`. */
const MATCHES: readonly (readonly [why: string, where: readonly Condition[], names: string])[] = [
  [
    'every condition must hold, since access rules are added as conditions',
    [equal('g', 1), equal('n', 5)],
    'a',
  ],
  ['so must every part of all', [{ is: 'all', of: [equal('g', 1), equal('b', false)] }], 'b'],
  ['an exclusive minimum', [bounded('min', 5, false)], 'b'],
  ['an inclusive minimum', [bounded('min', 5, true)], 'a b'],
  ['an exclusive maximum', [bounded('max', 5, false)], 'c'],
  ['an inclusive maximum', [bounded('max', 5, true)], 'a c'],
  ['equal minds case', [equal('s', 'zebra')], ''],
  ['equal with no values', [equal('s')], ''],
  ['among with no IRIs', [{ is: 'among', iris: [] }], ''],
  ['booleans compare by value', [equal('b', true)], 'a c'],
  [
    'a long integer keeps its digits',
    [equal('big', literal('9007199254740993', xsd.integer))],
    'a',
  ],
  ['a link is no text', [equal('to', ex('x'))], ''],
  ['a link', [{ is: 'equal', path: pathOf('to'), values: [namedNode(ex('x'))] }], 'a'],
  ['partial is no pattern', [like('partial', 'a.p')], 'c'],
  ['start is no pattern', [like('start', '.')], ''],
  ['start', [like('start', 'apple')], 'a'],
  ['end', [like('end', 'p')], 'c'],
  ["a nested node's value is not the resource's", [equal('n', 5)], 'a'],
  ['a path enters a nested node', [equal('in.n', 5)], 'd'],
  ['a path does not enter another resource', [equal('to.s', 'yes')], ''],
  ['linking minds types and conditions', [{ is: 'linking', path: pathOf('to'), to: YES }], 'a'],
  ['so does linkedBy', [{ is: 'linkedBy', property: ex('likes'), from: YES }], 'a'],
]

const by = (name: string, descending = false): Sort => ({ path: pathOf(name), descending })

/** The order of the instances of `ex:T` under each list of sort keys. */
const ORDERS: readonly (readonly [why: string, order: readonly Sort[], names: string])[] = [
  ['text sorts by code point', [by('s')], 'b c a d f'],
  ['a later key breaks ties', [by('g'), by('n', true)], 'c b a d f'],
  ['false comes before true', [by('b')], 'b a c d f'],
]

/** Conditions and sorts mean the same on every store. */
export const CONDITION_TESTS: ContractTests = {
  async 'holds each condition to its edges'({ put, names }) {
    await put(DATA)
    for (const [why, where, expected] of MATCHES) assert.equal(await names(...where), expected, why)
  },

  async 'finds any of many texts that are not ASCII'({ put, names }) {
    await put(DATA)
    const texts = ['éclair', 'apple', ...Array.from({ length: 300 }, (_, at) => `ü${at}`)]
    assert.equal(
      await names({ is: 'equal', path: pathOf('s'), values: texts.map((text) => literal(text)) }),
      'a d',
    )
  },

  async 'sorts by several keys, and by each kind of value'({ put, find }) {
    await put(DATA)
    for (const [why, order, expected] of ORDERS)
      assert.deepEqual(await find([], { order }), [expected, 5], why)
  },

  async "selects by any of the resource's own types, and counts it once"({ put, find }) {
    await put(DATA)
    assert.deepEqual(await find([], { types: [ex('T'), ex('V')] }), ['a b c d e f z', 7])
    assert.deepEqual(await find([], { types: [ex('U')] }), ['x y', 2])
  },

  async 'caps neither a read nor a page'({ store, put, find }) {
    const all = Array.from({ length: 1100 }, (_, n) => `r${n}`)
    await put(all.map((name) => `<${name}> a ex:T .`).join('\n'))
    assert.equal((await store.read(all.map(ex))).size, all.length)
    assert.deepEqual(await find([], { limit: Infinity }), [all.toSorted().join(' '), all.length])
  },
}
