// Declares the contract's tests with any test runner.

import type { Store } from '@rdfjs/types'
import type { ResourceStore } from '../contract.js'
import { toResourceStore } from '../rdfjs/adapter.js'
import { CAPABILITY_TESTS } from './capability-tests.js'
import { COMMIT_TESTS } from './commit-tests.js'
import { CONDITION_TESTS } from './condition-tests.js'
import { BASE, fixtureFor } from './fixture.js'
import { QUERY_TESTS } from './query-tests.js'
import { VALUE_TESTS } from './value-tests.js'

/**
 * Declares the tests that every store must pass, and those of each capability that it has.
 *
 * @param it The runner's function that declares a test, as in `node:test`, Mocha, Jest or Vitest.
 * @param open Returns an empty store, once for each test. Its `close` method, if any, is called afterwards.
 * @example
 * import { it } from 'node:test'
 * import { testStore } from 'boxturtle/testing'
 *
 * testStore(it, () => new MyStore())
 */
export function testStore(
  it: (title: string, test: () => Promise<void>) => unknown,
  open: (baseIri: string) => ResourceStore | Store | Promise<ResourceStore | Store>,
): void {
  for (const [title, test] of Object.entries({
    ...COMMIT_TESTS,
    ...QUERY_TESTS,
    ...CONDITION_TESTS,
    ...CAPABILITY_TESTS,
    ...VALUE_TESTS,
  })) {
    it(title, async () => {
      const store = await open(BASE)
      try {
        await test(fixtureFor(toResourceStore(store)))
      } finally {
        await (store as { close?: () => unknown }).close?.()
      }
    })
  }
}
