import assert from 'node:assert/strict'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { canonical, quads } from './rdf.js'
import { serve } from './server.js'

export const JSON_TYPE = { accept: 'application/json', 'content-type': 'application/json' }

/** Serves one trip, with a way to edit its plain JSON and to compare what is stored. */
export async function trip(open, description, triples, others = '') {
  const api = await serve(`ex:Trip box:collection </trips> ; ${description} .`, {
    open,
    seed: `</trips/1> a ex:Trip ; ${triples} . ${others}`,
    authenticate: () => ({ sub: 'ann' }),
  })
  const iri = `${api.base}trips/1`
  return {
    ...api,
    edit: async (change, headers: object = JSON_TYPE) => {
      const { body } = await api.get('/trips/1', headers)
      change(body)
      return api.put('/trips/1', body, headers)
    },
    holds: async (expected) => {
      const stored = (await toResourceStore(api.store).read([iri])).get(iri).quads
      assert.equal(
        canonical(stored),
        canonical(quads(`</trips/1> a ex:Trip ; ${expected} .`, api.base)),
      )
    },
  }
}
