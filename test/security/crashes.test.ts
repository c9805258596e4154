import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { openEmbeddedStore } from '../../src/index.js'
import { collect } from '../../src/rdf/streams.js'
import { literal, namedNode, tripleKey } from '../../src/rdf/terms.js'
import { afterTest, folder } from '../support/cleanup.js'
import { run, served, start } from '../support/cli.js'
import { canonical, ex, PREFIXES, quads } from '../support/rdf.js'
import { one, shop } from '../support/shop.js'

const BASE = ex('')
const DESCRIPTION = `${PREFIXES} ex:T box:collection </t> ; ${one('ex:n', 'integer')} ; sh:property [ sh:path ex:copies ], [ sh:path ex:peer ; sh:nodeKind sh:IRI ] .`

async function open(path) {
  const store = await openEmbeddedStore({ path, baseIri: BASE })
  afterTest(() => store.close())
  return store
}

/** Records, quadstore's indexes, the value index and the link index all tell the same. */
async function assertCoherent(store) {
  const resources = []
  for await (const names of store.names()) resources.push(...(await store.read(names)).values())
  const all = resources.flatMap((resource) => resource.quads)
  assert.deepEqual(
    new Set((await collect(store.match())).map(tripleKey)),
    new Set(all.map(tripleKey)),
  )
  const numberOf = ({ quads: own }) =>
    Number(own.find((q) => q.predicate.value === ex('n')).object.value)
  const { iris } = await store.members({
    types: [ex('T')],
    where: [],
    order: [{ path: [ex('n')], descending: false }],
    offset: 0,
    limit: Infinity,
  })
  assert.deepEqual(
    iris,
    resources.toSorted((a, b) => numberOf(a) - numberOf(b)).map(({ iri }) => iri),
  )
  for (const target of [ex('peer0'), ex('peer1')]) {
    assert.equal(
      (await store.linksTo(target, [ex('peer')])).length,
      all.filter((q) => q.object.value === target).length,
    )
  }
  return new Map(
    resources.map((resource) => [resource.iri, { ...resource, n: numberOf(resource) }]),
  )
}

describe('a crash', () => {
  it('loses no acknowledged write, and leaves nothing half written', async function () {
    this.timeout(120_000)
    const dir = folder({ 'api/api.ttl': DESCRIPTION })
    const acknowledged = new Map()
    let next = 0
    for (const ms of [150, 230, 310, 170, 400]) {
      const { put, stop } = await served([dir, '--base', BASE, '--log-level', 'silent'])
      const write = async (name) => {
        const n = next++
        const { status } = await put(`/t/${name}`, {
          n,
          copies: Array.from({ length: 20 }, (_, at) => `${n} ${at}`),
          peer: ex(`peer${n % 2}`),
        })
        assert.ok(status < 300)
        acknowledged.set(ex(`t/${name}`), n)
      }
      await write('first')
      const writers = Array.from({ length: 8 }, async (_, writer) => {
        for (let turn = 0; ; turn++) await write(turn % 2 ? `own${writer}` : `new${next}`)
      })
      const ends = Promise.allSettled(writers)
      await sleep(ms)
      await stop('SIGKILL')
      for (const end of await ends)
        assert.notEqual((end as PromiseRejectedResult).reason.code, 'ERR_ASSERTION')

      const store = await open(join(dir, '.data'))
      const stored = await assertCoherent(store)
      for (const [iri, n] of acknowledged) assert.ok(stored.get(iri)?.n >= n, `${iri} lost a write`)
      for (const { quads: own, n } of stored.values())
        assert.equal(own.filter((q) => q.object.value.startsWith(`${n} `)).length, 20)
      await store.close()
    }
    assert.ok(acknowledged.size > 30)
  })

  for (const command of ['serve', 'import']) {
    it(`during ${command === 'serve' ? 'a seed' : 'an import'} is mended by running it again`, async function () {
      this.timeout(120_000)
      const data =
        PREFIXES +
        Array.from({ length: 6000 }, (_, n) => `</t/${n}> a ex:T ; ex:n ${n} .`).join('\n')
      const dir = folder({ 'api/api.ttl': DESCRIPTION, 'store/data.ttl': data })
      const args =
        command === 'serve'
          ? ['serve', dir, '--port', '0', '--base', BASE]
          : ['import', join(dir, 'store/data.ttl'), '--dir', dir, '--base', BASE]
      for (const ms of [600, 900, 1200, 1500]) {
        const { child, exited } = start(args, { env: { TMPDIR: folder() } })
        await sleep(ms)
        child.kill('SIGKILL')
        await exited
      }
      await (command === 'serve' ? (await served([dir, '--base', BASE])).stop() : run(args))
      assert.equal((await assertCoherent(await open(join(dir, '.data')))).size, 6000)
    })
  }
})

describe('a failing disk', () => {
  it('makes a write a 5xx that changes nothing, in the data or its indexes', async () => {
    const { store, get, post, patch } = await shop()
    const before = (await get('/books?order[price]=asc')).text
    const { level } = store.database
    const batch = level.batch.bind(level)
    level.batch = () => Object.assign(batch(), { write: () => Promise.reject(new Error('ENOSPC')) })
    assert.deepEqual(
      [
        (await patch('/books/a', { price: 500 })).status,
        (await post('/books', { title: 'T', isbn: '7' })).status,
      ],
      [500, 500],
    )
    level.batch = batch
    assert.equal((await get('/books?order[price]=asc')).text, before)
    assert.equal((await post('/books', { title: 'T', isbn: '7' })).status, 201)
  })

  it('never makes a read a 404, or a page an empty one', async () => {
    const { store, get } = await shop()
    const { level } = store.database
    const fail = () => {
      throw new Error('EIO')
    }
    Object.assign(level, { getMany: fail, get: fail, getSync: fail, iterator: fail })
    for (const path of ['/books/a', '/books/none', '/books'])
      assert.equal((await get(path)).status, 500)
    for (const method of ['getMany', 'get', 'getSync', 'iterator']) delete level[method]
    assert.equal((await get('/books')).body['hydra:totalItems'], 4)
  })
})

describe('a store written by format version 1', () => {
  it('opens whole, and takes writes', async () => {
    const dir = folder()
    cpSync(join(import.meta.dirname, '../fixtures/store-v1'), dir, { recursive: true })
    const store = await open(dir)
    const expected = `</t/1> a ex:T ; ex:n 10 ; ex:peer </peer0> ; ex:copies "é🐢"@fr-CA, 1.50, "1"^^</unit>, [ ex:p ( true ) ] . </t/1#part> ex:p <urn:outside> . </t/2> a ex:T ; ex:n 9 .`
    assert.equal(canonical(await collect(store.match())), canonical(quads(expected)))
    const stored = await assertCoherent(store)
    assert.equal((await collect(store.match(null, namedNode(ex('n')), literal(9)))).length, 1)
    assert.notEqual(
      await store.commit([{ iri: ex('t/1'), quads: [], expected: stored.get(ex('t/1')).revision }]),
      'conflict',
    )
    assert.equal((await assertCoherent(store)).size, 1)
  })
})
