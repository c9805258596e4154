import FlatMultiFileStore from 'rdf-store-fs/FlatMultiFileStore.js'
import FlatMultiFileStore1 from 'rdf-store-fs1/FlatMultiFileStore.js'
import { testStore } from '../../src/stores/testing/test-store.js'
import { folder } from '../support/cleanup.js'
import { ex } from '../support/rdf.js'

for (const [index, Files] of [FlatMultiFileStore1, FlatMultiFileStore].entries()) {
  describe(`the store contract, on rdf-store-fs ${index + 1}`, () =>
    testStore(it, () => new Files({ baseIRI: ex(''), path: folder() })))
}
