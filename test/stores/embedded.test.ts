import assert from 'node:assert/strict'
import { ClassicLevel } from 'classic-level'
import { openEmbeddedStore } from '../../src/index.js'
import { collect } from '../../src/rdf/streams.js'
import { literal, namedNode, quad } from '../../src/rdf/terms.js'
import { afterTest, folder } from '../support/cleanup.js'
import { eventually } from '../support/cli.js'
import { canonical, changes, ex, quads } from '../support/rdf.js'
import { embedded, serve } from '../support/server.js'

async function reopen(path, baseIri?) {
  const store = await openEmbeddedStore({ path, baseIri })
  afterTest(() => store.close())
  return store
}

describe('the embedded store', () => {
  it('serves the same data under another base after a restart', async () => {
    const [path, trig] = [folder(), '</a> a </T> ; </p> </b>, "1"^^</unit>, ex:outside .']
    const first = await reopen(path, 'http://localhost:9000/')
    await first.commit(changes(trig, 'http://localhost:9000/'))
    await first.close()
    const base = 'https://shop.example/v1/'
    const store = await reopen(path, base)
    assert.equal(canonical(await collect(store.match())), canonical(quads(trig, base)))
    const query = { types: [`${base}T`], where: [], order: [], offset: 0, limit: 9 }
    assert.deepEqual(await store.members(query), { iris: [`${base}a`], total: 1 })
  })

  it('asks for a base instead of giving relative IRIs', async () => {
    const path = folder()
    const first = await reopen(path, ex(''))
    await first.commit(changes('<a> ex:p 1 .'))
    await first.close()
    await assert.rejects((await reopen(path)).read([ex('a')]), /baseIri/)
  })

  it('still finds data that was written before any base was known', async () => {
    const store = await embedded()
    await store.commit(changes('<a> ex:p 1 .'))
    assert.equal((await store.capabilities.atBase(ex('')).read([ex('a')])).size, 1)
  })

  it('warns where a new base covers IRIs that it holds whole', async () => {
    const store = await embedded('http://localhost/')
    await store.commit(changes('</a> a ex:T .', 'http://localhost/'))
    const { logged } = await serve('', { store, baseIri: ex('') })
    await eventually(() => assert.match(logged[0], /Export it under that base/))
  })

  it('syncs a commit before acknowledging it', async () => {
    const store = await embedded()
    const { level } = store.database
    const [open, written] = [level.batch.bind(level), []]
    level.batch = (() => {
      const batch = open()
      const write = batch.write.bind(batch)
      batch.write = (options?) => write(options).then(() => void written.push(options))
      return batch
    }) as never
    await store.commit(changes('<a> ex:p 1 . <b> ex:p 2 .'))
    assert.deepEqual(written, [{ sync: true }])
  })

  it('refuses a newer format, and a database that is not its own', async () => {
    for (const [key, message] of [
      ['m\0version', /format version 99.*Upgrade/],
      ['other', /not written by Boxturtle/],
    ] as const) {
      const level = new ClassicLevel(folder())
      await level.put(key, '99')
      await level.close()
      await assert.rejects(openEmbeddedStore(level.location), message)
    }
  })

  it('refuses a term that quadstore cannot hold, and stores nothing of that commit', async () => {
    const store = await embedded()
    const huge = { iri: ex('b'), quads: [quad(ex('b'), ex('p'), literal('x'.repeat(36 ** 4)))] }
    await assert.rejects(store.commit([...changes('<a> ex:p 1 .'), huge]), /longer than 1679615/)
    assert.deepEqual(await collect(store.match()), [])
  })

  it('reports a scan that fails instead of ending it early', async () => {
    const store = await embedded()
    await store.commit(changes('<a> ex:p 1 .'))
    const broken = { nextv: () => Promise.reject(new Error('bad sector')), close: async () => {} }
    store.database.level.iterator = (() => broken) as never
    await assert.rejects(collect(store.match(null, namedNode(ex('p')))), /bad sector/)
    await assert.rejects(store.linksTo(ex('x'), [ex('p')]), /bad sector/)
  })

  it('seeds once, even after everything was deleted', async () => {
    const store = await embedded(ex(''))
    const seed = () => store.seed(ex(''), async () => changes('<a> ex:p 1 .'))
    assert.equal(await seed(), true)
    await store.commit([{ iri: ex('a'), quads: [] }])
    assert.equal(await seed(), false)
  })
})
