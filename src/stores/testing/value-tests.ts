// The contract's tests of the capabilities that concern values. Each passes for a store that does not
// declare its capability.

import assert from 'node:assert/strict'
import type { Literal } from '@rdfjs/types'
import { LIST_ITEMS, type Condition, type Sort, type TextMatch } from '../../model/query.js'
import { PREFIXES } from '../../rdf/namespaces.js'
import { literal, namedNode } from '../../rdf/terms.js'
import { ex, PATH, revisionsOf, type ContractTests, type Fixture } from './fixture.js'

/** Returns TriG for the resources a, b, c and so on, each with one of the values. */
const holding = (values: readonly string[]): string =>
  values.map((value, at) => `<${nameAt(at)}> a ex:T ; ex:p ${value} .`).join('\n')

const nameAt = (at: number): string => String.fromCharCode(0x61 + at)

/** Reads a value that is written like `1850 gYear`. */
function typed(text: string): Literal {
  const [value = '', datatype] = text.split(' ')
  return literal(value, PREFIXES.xsd + datatype)
}

/** Values in ascending order. Those in one array are equal. */
// prettier-ignore
const ASCENDING: readonly (readonly (string | string[])[])[] = [
  ['-45000 gYear', '-0500 gYear', '-0044-03 gYearMonth', '-0044-03-15 date', '-0044-03-15T10:00:00Z dateTime', '0000 gYear', '0800 gYear',
    ['1850 gYear', '1850-01 gYearMonth', '1850-01-01+02:00 date', '1850-01-01T00:00:00Z dateTime'],
    '2020-03-01T01:00:00+02:00 dateTimeStamp', '2020-02-29T23:30:00.5 dateTime', '2020-03-01 date', '12000 gYear'],
  ['01:00:00+02:00 time', '00:00:00 time', ['09:00:00 time', '04:00:00-05:00 time'], '09:00:00.5Z time', '23:00:00 time'],
  ['-P1D duration', 'PT0.5S duration', 'PT9M duration', ['PT2H dayTimeDuration', 'PT120M duration'], 'P30D duration',
    'P1M duration', ['P1Y yearMonthDuration', 'P12M duration'], 'P1Y2M3DT4H duration'],
]

async function checkOrder(
  { put, names, find }: Fixture,
  ranks: (typeof ASCENDING)[0],
): Promise<void> {
  // The resources are named in descending order, so that their IRIs do not give the answer.
  const values = ranks
    .flatMap((same, rank) => [same].flat().map((text) => ({ text, rank })))
    .reverse()
  await put(holding(values.map(({ text }) => `"${text.replace(' ', '"^^xsd:')}`)))
  const named = values.map((value, at) => ({ ...value, name: nameAt(at) }))
  const having = (test: (rank: number) => boolean): string =>
    named.flatMap(({ rank, name }) => (test(rank) ? name : [])).join(' ')
  const sorted = named.toSorted((a, b) => a.rank - b.rank).map(({ name }) => name)
  assert.equal(
    (await find([], { order: [{ path: PATH, descending: false }] }))[0],
    sorted.join(' '),
  )
  for (const { text, rank } of values) {
    const value = typed(text)
    const matches: [Condition, (other: number) => boolean][] = [
      [{ is: 'equal', path: PATH, values: [value] }, (other) => other === rank],
      [{ is: 'within', path: PATH, min: { value, inclusive: false } }, (other) => other > rank],
      [{ is: 'within', path: PATH, max: { value, inclusive: true } }, (other) => other <= rank],
    ]
    for (const [condition, test] of matches)
      assert.equal(await names(condition), having(test), `${condition.is} ${text}`)
  }
}

// prettier-ignore
const TEXTS = ['"Écublens"@fr', '"Gene\u0300ve"', '"ΟΔΟΣΤΡΩΜΑ"', '"İzmir"', '"Saint-Denis"', '"Straße"', '"Øde\u0301nis [x]"', '"aarau"', '"Zug"']

// prettier-ignore
const SEARCHES: readonly (readonly [TextMatch, text: string, names: string])[] = [
  ['start', 'ecub', 'a'], ['partial', 'GENÈVE', 'b'], ['start', 'οδός', 'c'], ['start', 'izm', 'd'],
  ['wordStart', 'denis', 'e'], ['partial', 'denis', 'e g'], ['end', 'STRASSE', 'f'], ['start', 'stras', 'f'],
  ['end', 'se', 'f'], ['partial', 'strase', ''], ['start', 'odé', 'g'], ['end', '[x]', 'g'], ['end', 'gene', ''],
]

const by = (more: Partial<Sort>): { order: Sort[] } => ({
  order: [{ path: PATH, descending: false, ...more }],
})

/** A store compares values as it declares. */
export const VALUE_TESTS: ContractTests = {
  ...Object.fromEntries(
    ['dates', 'times', 'durations'].map((kind, at) => [
      `compares ${kind} by value, if it declares comparesTimes`,
      async (fixture: Fixture) => {
        if (fixture.store.capabilities?.comparesTimes)
          await checkOrder(fixture, ASCENDING[at] ?? [])
      },
    ]),
  ),

  async 'ignores case, accents and form, if it declares foldsText'({ store, put, names, find }) {
    if (!store.capabilities?.foldsText) return
    await put(holding(TEXTS))
    for (const [match, text, expected] of SEARCHES)
      assert.equal(
        await names({ is: 'like', path: PATH, match, text }),
        expected,
        `${match} ${text}`,
      )
    assert.equal((await find([], by({ folded: true })))[0], 'h a b d g e f i c')
  },

  async 'sorts by one language, if it declares sortsByLanguage'({ store, put, find }) {
    if (!store.capabilities?.sortsByLanguage) return
    await put(
      holding([
        '"Zebra"@de, "Apfel"@de-AT, "Apple"@en',
        '"Öl"@de-CH, "Oil"@en',
        '"Ant"@en, "Mitte"',
        '"Eau"@fr',
      ]),
    )
    const order = async (more: Partial<Sort>): Promise<string> => (await find([], by(more)))[0]
    assert.equal(await order({ languages: ['de', ''] }), 'd c a b')
    assert.equal(await order({ languages: ['de', ''], folded: true }), 'd c b a')
    assert.equal(await order({ languages: ['en'], descending: true }), 'b d a c')
  },

  async 'follows lists to their items, if it declares followsLists'({ store, put, names, find }) {
    if (!store.capabilities?.followsLists) return
    await put(holding(['( <x> <y> ) ; ex:q ( <z> )', '( <z> [ ex:n 1 ] )', '<z>', '()']))
    const path = [...PATH, LIST_ITEMS]
    const has = (name: string): Condition => ({ is: 'equal', path, values: [namedNode(ex(name))] })
    assert.equal(await names(has('y')), 'a')
    assert.equal(await names(has('z')), 'b c')
    assert.equal(await names({ is: 'not', of: has('z') }), 'a d')
    assert.equal(await names({ is: 'present', path }), 'a b c')
    assert.equal(await names({ is: 'equal', path: [...path, ex('n')], values: [literal(1)] }), 'b')
    assert.equal((await find([], by({ path, descending: true })))[0], 'b c a d')
    await put('<y> a ex:T . <z> a ex:T .')
    const from = { types: [], where: [{ is: 'among', iris: [ex('a')] }] } as const
    assert.equal(await names({ is: 'linkedBy', property: ex('p'), inList: true, from }), 'y')

    const unused = [{ is: 'unused', types: [ex('T')], path, value: namedNode(ex('z')) }] as const
    assert.equal(await put('<b> a ex:T .', unused), 'conflict')
    revisionsOf(await put('<b> a ex:T . <c> a ex:T .', unused))
  },

  async 'finds a node on two paths, if it declares comparesNodes'({ store, put, names }) {
    if (!store.capabilities?.comparesNodes) return
    await put(holding(['_:n ; ex:q _:n . _:n ex:n 1', '[ ex:n 1 ] ; ex:q [ ex:n 1 ]']))
    assert.equal(await names({ is: 'present', path: PATH, alsoOn: [ex('q')] }), 'a')
  },
}
