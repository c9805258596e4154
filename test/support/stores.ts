import { Store } from 'n3'
import { openEmbeddedStore } from '../../src/index.js'
import { afterTest, folder } from './cleanup.js'

export async function embedded(baseIri?) {
  const store = await openEmbeddedStore({ path: folder(), baseIri })
  afterTest(() => store.close())
  return store
}

const STORES = { embedded, 'N3.Store': () => new Store() }

/** Declares the same tests for every kind of store. */
export function eachStore(title, declare) {
  for (const [name, open] of Object.entries(STORES)) {
    describe(`${title}, on ${name}`, () => declare(open, name))
  }
}
