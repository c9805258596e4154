import assert from 'node:assert/strict'
import rdf from 'rdf-ext'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { testStore } from '../../src/stores/testing/test-store.js'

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
