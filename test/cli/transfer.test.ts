import assert from 'node:assert/strict'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { Progress } from '../../src/cli/progress.js'
import { folder } from '../support/cleanup.js'
import { run, served } from '../support/cli.js'
import { endpoint } from '../support/endpoint.js'
import { canonical, parse, PREFIXES, quads } from '../support/rdf.js'
import { SHOP, STOCK } from '../support/shop.js'
import { ON_SERVICES } from '../support/stores.js'
import { virtuoso } from '../support/virtuoso.js'

const project = (files = {}) => folder({ 'api/shop.ttl': PREFIXES + SHOP, ...files })
const inside =
  (cwd) =>
  (...args) =>
    run(args, { cwd })
const BASE = 'http://localhost:9000/'
const ODD = `</odd> ex:p 01, 1.50, 1.2345678901234567e0, "é \\"🐢\\"\\r\\n\\\\"@fr, "1"^^</unit>, [ ex:list ( 1 [] ) ] . </odd#part> ex:p </a/../b> . ex:outside ex:p </odd> .`

describe(`export and import, on ${ON_SERVICES ? 'Virtuoso' : 'oxigraph'}`, () => {
  for (const format of ['trig', 'nq', 'ttl', 'jsonld']) {
    it(`move everything from the embedded store to an endpoint and back, as ${format}`, async () => {
      const sparql = ['--sparql', (await (ON_SERVICES ? virtuoso() : endpoint())).url]
      const boxturtle = inside(project({ 'in.ttl.gz': gzipSync(PREFIXES + STOCK + ODD) }))
      for (const args of [
        ['import', 'in.ttl.gz'],
        ['export', '--output', `first.${format}`],
        ['import', `first.${format}`, ...sparql],
        ['export', '--output', `second.${format}`, ...sparql],
        ['import', `second.${format}`, '--data', 'copy'],
      ]) {
        const { status, stdout, stderr } = await boxturtle(...args)
        assert.match(stdout + stderr, /ported 9 resources\.\n$/)
        assert.equal(status, 0)
      }
      const copy = parse(
        (await boxturtle('export', '--data', 'copy', '--format', 'nq')).stdout,
        'N-Quads',
      )
      assert.equal(canonical(copy), canonical(quads(STOCK + ODD, BASE)))
      assert.ok(
        copy.every(
          ({ subject, graph }) =>
            subject.termType === 'BlankNode' || subject.value.startsWith(graph.value),
        ),
      )
    })
  }
})

describe('boxturtle import', () => {
  it('takes links to later resources, and names each that it refuses', async () => {
    const dir = project({
      'a.ttl': `${PREFIXES} </reviews/1> a schema:Review ; schema:ratingValue 1 ; schema:itemReviewed </books/ok> .
        </reviews/2> a schema:Review ; schema:ratingValue 1 ; schema:itemReviewed </books/untitled> . </books/ok> a schema:Book .`,
      'b.ttl': `${PREFIXES} </books/ok> schema:name "Ok" ; schema:isbn "1" . </books/untitled> a schema:Book .
        </books/twin> a schema:Book ; schema:name "Twin" ; schema:isbn "1" .`,
      'c.ttl': `${PREFIXES} </books/late> a schema:Book ; schema:name "Late" ; schema:isbn "1" .`,
    })
    const boxturtle = inside(dir)
    for (let again = 0; again < 2; again++) {
      const { status, stdout, stderr } = await boxturtle('import', 'a.ttl', 'b.ttl')
      assert.deepEqual([status, stdout], [1, 'Imported 2 resources, and refused 3.\n'])
      for (const refusal of [
        /books\/untitled>: title: A value is required/,
        /books\/twin>: isbn/,
        /reviews\/2>: itemReviewed/,
      ])
        assert.match(stderr, refusal)
    }
    assert.match(
      (await boxturtle('import', 'c.ttl')).stderr,
      /books\/late>: isbn: This value is already in use/,
    )
    assert.equal(
      (await boxturtle('import', 'b.ttl', '--no-validate')).stdout,
      'Imported 3 resources.\n',
    )
    assert.equal((await (await served([dir])).get('/reviews')).body['hydra:totalItems'], 1)
  })

  it('writes nothing from input that it cannot read whole, and says where', async () => {
    const boxturtle = inside(
      project({
        'broken.ttl': '</a> <urn:p> 1 .\n</b> oops .',
        'broken.jsonld': '{"@graph": [\n{"@id": "/a", "urn:p": 1},\n{"@id": "/b" "urn:p": 1}]}',
      }),
    )
    assert.match((await boxturtle('import', 'broken.ttl')).stderr, /broken\.ttl:2/)
    assert.match((await boxturtle('import', 'broken.jsonld')).stderr, /broken\.jsonld:3/)

    assert.match(
      (await boxturtle('import', 'missing.ttl')).stderr,
      /missing\.ttl: error: There is no such file/,
    )
    assert.equal((await boxturtle('export')).stdout, '')
  })

  it('reads JSON-LD whose context comes last', async () => {
    const json = {
      '@graph': [
        { '@id': '/a', p: ['],"\\', 1] },
        { '@id': '/b', p: { p: [] } },
      ],
      '@context': { p: 'urn:p' },
    }
    const boxturtle = inside(project({ 'in.jsonld': JSON.stringify(json) }))
    await boxturtle('import', 'in.jsonld')
    const exported = quads((await boxturtle('export')).stdout)
    assert.equal(
      canonical(exported),
      canonical(quads('</a> <urn:p> "],\\"\\\\", 1 . </b> <urn:p> [] .')),
    )
  })
})

describe('boxturtle export', () => {
  it('refuses Turtle that would lose a grouping, and keeps the earlier file', async () => {
    const dir = project({ 'in.trig': '</a> { </b> <urn:p> 1 }', 'out.ttl': 'earlier' })
    await inside(dir)('import', 'in.trig')
    assert.match((await inside(dir)('export', '--output', 'out.ttl')).stderr, /Export TriG/)
    assert.equal(readFileSync(join(dir, 'out.ttl'), 'utf8'), 'earlier')
  })

  it('does not make up a store where there is none', async () => {
    const dir = project()
    assert.match((await inside(dir)('export')).stderr, /There is no store in/)
    assert.ok(!existsSync(join(dir, '.data')))
  })

  it('draws a bar on a terminal', () => {
    const drawn = []
    const progress = new Progress({ isTTY: true, write: (text) => drawn.push(text) > 0 })
    progress.start('Writing', 4)
    progress.advance(2)
    assert.match(drawn[0], /Writing \[#{12} {12}\] 50%$/)
  })
})
