import assert from 'node:assert/strict'
import fc from 'fast-check'
import jsonld from 'jsonld'
import { literal, mapTerms } from '../../src/rdf/terms.js'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { canonical, changes, parse, xsd } from '../support/rdf.js'
import { serve } from '../support/server.js'
import { names, one, shop } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

const SEED = 20_240_229
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 3 })

describe('JSON-LD and Turtle', () => {
  const text = fc.string({ unit: 'grapheme', maxLength: 6 }).map((value) => JSON.stringify(value))
  const value = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      text,
      text.map((quoted) => `${quoted}@de`),
      fc.constantFrom(
        '1',
        '-0.50',
        '1e-7',
        '2.5e0',
        'true',
        '12345678901234567890',
        '0.1234567890123456789',
      ),
      fc.constantFrom(
        '"2020-01-01"^^xsd:date',
        '"x"^^ex:type',
        '</authors/mary>',
        'ex:outside',
        '_:shared',
        '()',
      ),
      fc
        .array(tie('value'), { minLength: 1, maxLength: 2 })
        .map((items) => `( ${items.join(' ')} )`),
      (tie('statements') as fc.Arbitrary<string>).map((inner) => `[ ${inner} ]`),
    ),
    statements: fc
      .array(
        fc.tuple(
          fc.constantFrom(
            ...'schema:name schema:price schema:numberOfPages schema:author schema:genre schema:abridged ex:name ex:title ex:property rdfs:label hydra:first'.split(
              ' ',
            ),
          ),
          tie('value'),
        ),
        { minLength: 1, maxLength: 4 },
      )
      .map((pairs) => pairs.map((pair) => pair.join(' ')).join(' ; ')),
  }))

  /** A JSON number has no spelling, and jsonld.js rounds a double to 16 digits as it spells one. */
  const byValue = (quads) => {
    const numeric = ['integer', 'decimal', 'double'].map(xsd)
    const respell = (term) =>
      numeric.includes(term.datatype?.value) && term.value.length < 19
        ? literal(String(Number(term.value)), term.datatype.value)
        : term
    return canonical(quads.map((q) => mapTerms(q, respell)))
  }

  it('hold the same triples, for any stored data', async () => {
    const { get, store, base } = await shop()
    const documentLoader = async (url) => ({ documentUrl: url, document: (await get(url)).body })
    const same = async (path) => {
      const expanded = await jsonld.expand((await get(path)).body, { documentLoader, safe: true })
      const fromJson = parse(
        await jsonld.toRDF(expanded, { format: 'application/n-quads' }),
        'N-Quads',
      )
      assert.equal(
        byValue(fromJson),
        byValue(parse((await get(path, { accept: 'text/turtle' })).text)),
      )
    }
    for (const path of ['/', '/api', '/books', '/books/a/reviews?page=1']) await same(path)
    await fc.assert(
      fc.asyncProperty(value.statements, async (statements) => {
        await store.commit(changes(`</books/x> a schema:Book ; ${statements} .`, base))
        await same('/books/x')
      }),
      { seed: SEED, numRuns: 120 },
    )
  })
})

eachStore('filters, order and paging', (open) => {
  const number = fc.constantFrom(-100, -10, -9.5, -1, 0, 0.25, 1, 2, 9, 10, 11, 20, 100, 1000)
  const word = fc.constantFrom('a', 'ab', 'Ab c', 'b', 'c ab', 'é', 'É b', 'Z')
  const day = fc.constantFrom('1818-01-01', '1969-12-31', '1970-01-01', '2020-02-29')
  const item = fc.record({
    n: maybe(number),
    s: maybe(word),
    d: maybe(day),
    tags: fc.uniqueArray(fc.integer({ min: 1, max: 4 }), { maxLength: 3 }),
  })
  const valuesOf = (record, key): any[] => [record[key] ?? []].flat()
  const any = (key, test) => (record) => valuesOf(record, key).some(test)

  const filter = fc.oneof(
    fc
      .array(number, { minLength: 1, maxLength: 2 })
      .map((ns) => [ns.map((n) => `n[]=${n}`).join('&'), any('n', (v) => ns.includes(v))]),
    number.map((n) => [`n[gt]=${n}`, any('n', (v) => v > n)]),
    number.map((n) => [`n[lte]=${n}`, any('n', (v) => v <= n)]),
    number.map((n) => [`n[ne]=${n}`, any('n', (v) => v !== n)]),
    fc
      .tuple(number, number)
      .map(([a, b]) => [`tags[between]=${a}..${b}`, any('tags', (v) => v >= a && v <= b)]),
    fc.integer({ min: 1, max: 4 }).map((n) => [`tags=${n}`, any('tags', (v) => v === n)]),
    day.map((d) => [`d[strictly_before]=${d}`, any('d', (v) => v < d)]),
    day.map((d) => [`d[after]=${d}`, any('d', (v) => v >= d)]),
    word.map((w) => [
      `s=${encodeURIComponent(w)}`,
      any('s', (v) => ` ${v}`.toLowerCase().includes(` ${w.toLowerCase()}`)),
    ]),
    fc
      .boolean()
      .map((wanted) => [`exists[n]=${wanted}`, (record) => (record.n !== undefined) === wanted]),
  ) as fc.Arbitrary<[string, (record) => boolean]>
  const query = fc.record({
    filters: fc.uniqueArray(filter, { maxLength: 3, selector: ([text]) => text.split('=')[0] }),
    order: fc.uniqueArray(
      fc.tuple(fc.constantFrom('n', 's', 'd', 'tags'), fc.constantFrom('asc', 'desc')),
      { maxLength: 2, selector: ([key]) => key },
    ),
    page: fc.integer({ min: 1, max: 4 }),
    size: fc.integer({ min: 1, max: 9 }),
  })

  const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0)
  const by = (order) => (a, b) => {
    for (const [key, direction] of order) {
      const sign = direction === 'asc' ? 1 : -1
      const [left, right] = [a, b].map(
        (record) => valuesOf(record, key).sort((x, y) => sign * compare(x, y))[0],
      )
      if (left !== right)
        return left === undefined ? 1 : right === undefined ? -1 : sign * compare(left, right)
    }
    return compare(a.id, b.id)
  }
  const turtleOf = ({ id, n, s, d, tags }) =>
    [
      `</t/${id}> a ex:T`,
      n !== undefined && `ex:n ${n.toFixed(2)}`,
      s && `ex:s "${s}"`,
      d && `ex:d "${d}"^^xsd:date`,
      tags.length > 0 && `ex:tags ${tags}`,
    ]
      .filter(Boolean)
      .join(' ; ') + ' .'

  it('agree with a naive model, as the data changes', async function () {
    this.timeout(120_000)
    const sortable = 'box:sortable true ; box:filter'
    const { get, store, base } = await serve(
      `ex:T box:collection </t> ; ${one('ex:n', 'decimal', `${sortable} box:Range, box:Exists`)} ; ${one('ex:s', 'string', `${sortable} box:WordStart`)} ;
        ${one('ex:d', 'date', `${sortable} box:Range`)} ; sh:property [ sh:path ex:tags ; sh:datatype xsd:integer ; ${sortable} box:Range ] .`,
      { open },
    )
    const records = new Map()
    const edits = fc.uniqueArray(fc.tuple(fc.integer({ min: 10, max: 49 }), maybe(item)), {
      maxLength: 12,
      selector: ([id]) => id,
    })
    for (const [batch, queries] of fc.sample(
      fc.tuple(edits, fc.array(query, { minLength: 10, maxLength: 10 })),
      { seed: SEED, numRuns: 20 },
    )) {
      for (const [id, record] of batch)
        records[record ? 'set' : 'delete'](id, { id, ...(record as object) })
      await toResourceStore(store).commit(
        batch.map(([id, record]) =>
          record
            ? changes(turtleOf(records.get(id)), base)[0]
            : { iri: `${base}t/${id}`, quads: [] },
        ),
      )
      for (const { filters, order, page, size } of queries) {
        const url = [
          `/t?page=${page}&itemsPerPage=${size}`,
          ...filters.map(([text]) => text),
          ...order.map(([key, way]) => `order[${key}]=${way}`),
        ].join('&')
        const matches = [...records.values()]
          .filter((record) => filters.every(([, test]) => test(record)))
          .sort(by(order))
        const response = await get(url)
        const expected = matches
          .slice((page - 1) * size, page * size)
          .map(({ id }) => id)
          .join(' ')
        assert.deepEqual(
          [names(response), response.body['hydra:totalItems']],
          [expected, matches.length],
          url,
        )
      }
    }
  })
})
