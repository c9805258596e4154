import assert from 'node:assert/strict'
import rdf from 'rdf-ext'
import FlatMultiFileStore from 'rdf-store-fs/FlatMultiFileStore.js'
import FlatMultiFileStore1 from 'rdf-store-fs1/FlatMultiFileStore.js'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { testStore } from '../../src/stores/testing/test-store.js'
import { folder } from '../support/cleanup.js'
import { ex, quads } from '../support/rdf.js'
import { embedded } from '../support/server.js'
import { eachStore } from '../support/stores.js'

function contract(open) {
  testStore(it, open)

  it('refuses a triple term, naming the cause', async () => {
    const [triple] = quads('<a> ex:p 1 .')
    const change = { iri: ex('a'), quads: [rdf.quad(triple.subject, triple.predicate, triple)] }
    await assert.rejects(toResourceStore(await open(ex(''))).commit([change]), /triple terms/)
  })
}

eachStore('the store contract', contract)
for (const [index, Files] of [FlatMultiFileStore1, FlatMultiFileStore].entries()) {
  describe(`the store contract, on rdf-store-fs ${index + 1}`, () =>
    contract((baseIRI) => new Files({ baseIRI, path: folder() })))
}

describe('boxturtle/testing', () => {
  it('fails a store that ignores guards', async () => {
    const tests = new Map()
    testStore(
      (title, test) => tests.set(title, test),
      async (base) => {
        const store = await embedded(base)
        return {
          read: (iris) => store.read(iris),
          linksTo: (iri, properties) => store.linksTo(iri, properties),
          members: (query) => store.members(query),
          commit: (changes) => store.commit(changes),
        }
      },
    )
    await tests.get('lets exactly one of racing writers win')()
    await assert.rejects(
      tests.get('refuses a commit that requires a missing resource')(),
      assert.AssertionError,
    )
  })
})
