import assert from 'node:assert/strict'
import { gzipSync } from 'node:zlib'
import { folder } from '../support/cleanup.js'
import { served } from '../support/cli.js'
import { PREFIXES } from '../support/rdf.js'
import { serve, TURTLE } from '../support/server.js'
import { one } from '../support/shop.js'

const OPEN = 'ex:Thing box:collection </things> .'
const FORM = { 'content-type': 'application/x-www-form-urlencoded' }
const range = (count) => Array.from({ length: count }, (_, n) => n)

describe('limits', () => {
  it('keep a page of long texts from ending a small heap', async function () {
    this.timeout(120_000)
    const description = `ex:Page box:collection </pages> ; ${one('ex:name', 'string')} ; ${one('ex:body', 'string')} .`
    const { put, post, get } = await served([folder({ 'api/api.ttl': PREFIXES + description })], {
      node: ['--max-old-space-size=96'],
    })
    for (const n of range(30)) {
      const page = { name: `p${n}`, body: `${n} é€`.padEnd(1.5e6, 'x') }
      assert.equal((await put(`/pages/${n}`, page)).status, 201)
    }
    for (const accept of ['application/ld+json', 'text/turtle', 'text/csv', 'text/html']) {
      const { status, text } = await get('/pages', { accept })
      assert.equal(status, 400)
      assert.match(text, /responseBytes/)
      assert.equal((await get('/pages?itemsPerPage=2', { accept })).status, 200)
    }
    assert.equal((await get('/pages?properties[]=name')).body['hydra:member'].length, 30)
    const ask = async (field) => {
      const query = `{ pages { edges { node { ${field} } } } }`
      return (await post('/graphql', { query }, { 'content-type': 'application/json' })).body
    }
    assert.equal((await ask('name')).data.pages.edges.length, 30)
    assert.match((await ask('body')).errors[0].extensions.hint, /responseBytes/)
  })

  it('give a 4xx that names them, within a small heap', async () => {
    const description = `${OPEN} ex:Link box:collection </links> ; sh:property [ sh:path ex:next ; sh:class ex:Link ; box:embed true ; box:filter box:Exact ] .`
    const { post, get } = await served(
      [folder({ 'api/api.ttl': PREFIXES + description }), '--memory'],
      { node: ['--max-old-space-size=96'] },
    )
    const long = `http://example.org/${'x'.repeat(1e6)}`
    for (const [limit, send] of [
      ['bodyBytes', () => post('/things', ' '.repeat(5e6))],
      [
        'bodyBytes',
        () =>
          post('/things', gzipSync(Buffer.alloc(3e8, ' '), { level: 1 }), {
            'content-encoding': 'gzip',
          }),
      ],
      [
        'bodyBytes',
        () =>
          post(
            '/things',
            `@prefix p: <${long}> . <> p:p ${range(9000)
              .map((n) => `p:${n}`)
              .join()} .`,
            TURTLE,
          ),
      ],
      [
        'bodyBytes',
        () =>
          post('/things', {
            '@context': { '@vocab': long },
            ...Object.fromEntries(range(9000).map((n) => [`k${n}`, n])),
          }),
      ],
      [
        'bodyBytes',
        () => post('/things', { part: { '@id': `#${'x'.repeat(1e6)}`, n: range(9000) } }),
      ],
      ['nesting', () => post('/things', '['.repeat(4e6))],
      ['nesting', () => post('/things', `<> <urn:p> ${'('.repeat(4e6)}`, TURTLE)],
      ['nesting', () => post('/things', `${'a.'.repeat(1e6)}a=1`, FORM)],
      ['triples', () => post('/things', `{"n":[${'1,'.repeat(2e6)}1]}`)],
      ['triples', () => post('/things', { n: range(20_001) })],
      ['triples', () => post('/things', `<> <urn:p> ${'[],'.repeat(1e6)} 1 .`, TURTLE)],
      ['triples', () => post('/things', 'a=1&'.repeat(1e6), FORM)],
      ['embedDepth', () => post('/links', { next: { next: { next: { next: { next: [] } } } } })],
      ['pageSize', () => get('/things?itemsPerPage=1001')],
      ['filters', () => get(`/links?${'next=a&'.repeat(601)}`)],
    ] as const) {
      const { status, body } = await send()
      assert.ok([400, 413].includes(status), `${limit}: ${status} ${body?.detail}`)
      assert.match(body.hint, new RegExp(`the limit "${limit}"`))
    }
    assert.equal((await post('/things', { n: range(19_000) })).status, 201)
  })

  const bodies = {
    values: (count) => [{ n: range(count) }],
    keys: (count) => [Object.fromEntries(range(count).map((n) => [`k${n}`, n]))],
    objects: (count) => [{ part: range(count / 2).map((n) => ({ n })) }],
    'JSON-LD values': (count) => [{ '@context': { n: 'urn:n' }, n: range(count) }],
    'a Turtle list': (count) => [`<> <urn:p> ( ${range(count / 2).join(' ')} ) .`, TURTLE],
    'a chain of blank nodes': (count) => [
      `<> <urn:p> _:n0 . ${range(count / 2)
        .map(
          (n) =>
            `_:n${n} <http://www.w3.org/1999/02/22-rdf-syntax-ns#first> 1 ; <http://www.w3.org/1999/02/22-rdf-syntax-ns#rest> _:n${n + 1} .`,
        )
        .join('')}`,
      TURTLE,
    ],
    'validated values': (count) => [{ n: range(count) }, {}, '/checked'],
  }
  for (const [kind, make] of Object.entries(bodies)) {
    it(`leave the cost about linear below them: ${kind}`, async () => {
      const { post, put } = await serve(
        `${OPEN} ex:Checked box:collection </checked> ; sh:property [ sh:path ex:n ; sh:datatype xsd:integer ; sh:minInclusive 0 ] .`,
      )
      const cost = async (count) => {
        const [body, headers, path = '/things'] = make(count) as [unknown, object?, string?]
        const start = process.cpuUsage()
        const {
          headers: { location },
          status,
        } = await post(path, body, headers)
        assert.deepEqual([status, (await put(location, body, headers)).status], [201, 200])
        return process.cpuUsage(start).user
      }
      await cost(1600)
      // Quadratic work would be near 100.
      const ratios = []
      while (ratios.length < 3) ratios.push((await cost(16_000)) / (await cost(1600)))
      const ratio = ratios.sort((a, b) => a - b)[1]
      assert.ok(ratio < 35, `ten times the input cost ${ratio} times as much`)
    })
  }
})
