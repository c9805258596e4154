import assert from 'node:assert/strict'
import { openSparqlStore } from '../../src/index.js'
import { literal, quad } from '../../src/rdf/terms.js'
import { afterTest } from '../support/cleanup.js'
import { run } from '../support/cli.js'
import { changes, ex } from '../support/rdf.js'
import { startVirtuoso, virtuoso } from '../support/virtuoso.js'

describe('services: Virtuoso', () => {
  it('is found unsound by boxturtle check at its default isolation, with the fix', async () => {
    const loose = await startVirtuoso(2)
    afterTest(loose.stop)
    const { status, stdout } = await run(['check', '--sparql', loose.url])
    assert.match(
      stdout,
      /cuts results at 10000 rows[^]*FAILED racing writes[^]*DefaultIsolation = 8/,
    )
    assert.deepEqual([status, await loose.graphs()], [1, []])
  })

  it('takes Digest authentication at /sparql-auth', async () => {
    const endpointUrl = `${(await virtuoso()).url}-auth`
    const store = await openSparqlStore({ endpointUrl, user: 'dba', password: 'dba' })
    await store.commit(changes('<a> ex:p 1 .'))
    const reads = await Promise.all(Array.from({ length: 20 }, () => store.read([ex('a')])))
    assert.ok(reads.every(({ size }) => size === 1))
    const stranger = await openSparqlStore(endpointUrl)
    await assert.rejects(stranger.read([ex('a')]), ({ cause }) =>
      /asks for Digest/.test(cause.message),
    )
  })

  it('refuses a value that it cannot hold, by name, and keeps the old state', async () => {
    const store = await openSparqlStore((await virtuoso()).url)
    await store.commit(changes('<a> ex:p "old" .'))
    await assert.rejects(
      store.commit(changes('<a> ex:p 1.5, "🐢 a"^^xsd:token, 2.5 .')),
      /"🐢 a" cannot be stored/,
    )
    await assert.rejects(
      store.commit(changes('<a> ex:p 12345678901234567890 .')),
      /"12345678901234567890" cannot be stored/,
    )

    assert.equal((await store.read([ex('a')])).get(ex('a')).quads[0].object.value, 'old')
  })

  it('pages past the 10,000 rows that it sorts', async () => {
    // Emptying the shared one of so many graphs would take minutes.
    const own = await startVirtuoso()
    afterTest(own.stop)
    const store = await openSparqlStore(own.url)
    const name = (n) => ex(`m${100_000 + n}`)
    for (let first = 0; first < 10_500; first += 500) {
      await store.commit(
        Array.from({ length: 500 }, (_, n) => ({
          iri: name(first + n),
          quads: [quad(name(first + n), ex('n'), literal(first + n))],
        })),
      )
    }
    const query = {
      types: [],
      where: [{ is: 'present', path: [ex('n')] }],
      order: [{ path: [ex('n')], descending: true }],
    } as const
    assert.deepEqual(await store.members({ ...query, offset: 10_497, limit: 5 }), {
      iris: [2, 1, 0].map(name),
      total: 10_500,
    })
    assert.equal(
      new Set((await store.members({ ...query, offset: 0, limit: Infinity })).iris).size,
      10_500,
    )
  })
})
