import assert from 'node:assert/strict'
import { openEmbeddedStore } from '../../src/index.js'
import { collect } from '../../src/rdf/streams.js'
import { tripleKey } from '../../src/rdf/terms.js'
import { afterTest } from './cleanup.js'
import { ex } from './rdf.js'

export const BASE = ex('')

export async function open(path) {
  const store = await openEmbeddedStore({ path, baseIri: BASE })
  afterTest(() => store.close())
  return store
}

/** Records, quadstore's indexes, the value index and the link index all tell the same. */
export async function assertCoherent(store) {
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
