import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { openSparqlStore } from '../../src/index.js'
import { endpoint } from '../support/endpoint.js'
import { canonical, changes, ex, quads } from '../support/rdf.js'
import { ON_SERVICES } from '../support/stores.js'
import { virtuoso } from '../support/virtuoso.js'

// The fixture is a dump of an endpoint that Boxturtle 0.1.0 seeded with this.
const SEEDED = `</t/1> a ex:T ; ex:n 10 ; ex:peer </peer0> ;
  ex:copies "é🐢"@fr-CA, 1.50, 1.2345678901234567e0, "007"^^xsd:integer, "1"^^</unit>, [ ex:p ( true ) ] .
  </t/1#part> ex:p <urn:outside> . </t/2> a ex:T ; ex:n 9 .`

describe(`an endpoint written in SPARQL format 1, on ${ON_SERVICES ? 'Virtuoso' : 'oxigraph'}`, () => {
  it('opens whole, is not seeded again, and takes writes', async () => {
    const { url } = await (ON_SERVICES ? virtuoso() : endpoint())
    const dump = readFileSync(join(import.meta.dirname, '../fixtures/sparql-v1.nq'), 'utf8')
    const update = `INSERT DATA { ${dump.replace(/^(.*) (<[^>]*>) \.$/gm, 'GRAPH $2 { $1 }')} }`
    assert.ok((await fetch(url, { method: 'POST', body: new URLSearchParams({ update }) })).ok)

    const store = await openSparqlStore(url)
    const stored = await store.read([ex('t/1'), ex('t/2')])
    const all = [...stored.values()].flatMap((resource) => resource.quads)
    assert.equal(canonical(all), canonical(quads(SEEDED)))
    const order = [{ path: [ex('n')], descending: false }]
    assert.deepEqual(
      await store.members({ types: [ex('T')], where: [], order, offset: 0, limit: 9 }),
      { iris: [ex('t/2'), ex('t/1')], total: 2 },
    )
    const deletes = [...stored.values()].map(({ iri, revision }) => ({
      iri,
      quads: [],
      expected: revision,
    }))
    assert.notEqual(await store.commit(deletes), 'conflict')
    assert.equal(await store.seed(ex(''), async () => changes(SEEDED)), false)
  })
})
