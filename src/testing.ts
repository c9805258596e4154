// `boxturtle/testing`: the test suite of the store contract, for those who write a store.

export { testStore } from './stores/testing/test-store.js'
