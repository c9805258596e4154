import { ClassicLevel } from 'classic-level'
import { Quadstore } from 'quadstore'
import rdf from 'rdf-ext'

/** quadstore as it comes, with its six indexes. */
export async function openQuadstore(path) {
  const store = new Quadstore({ backend: new ClassicLevel(path), dataFactory: rdf })
  await store.open()
  return store
}
