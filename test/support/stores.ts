import { Store } from 'n3'
import { openSparqlStore } from '../../src/index.js'
import { endpoint } from './endpoint.js'
import { jena } from './jena.js'
import { embedded } from './server.js'
import { virtuoso } from './virtuoso.js'

/** `npm run test:services` sets the variable, and so runs the same tests on Virtuoso and Jena, and through nginx. */
export const ON_SERVICES = process.env.BOXTURTLE_TEST_SERVICES !== undefined

const STORES = ON_SERVICES
  ? {
      Virtuoso: async () => openSparqlStore((await virtuoso()).url),
      Jena: async () => openSparqlStore((await jena()).url),
      nginx: Object.assign((base) => embedded(base), { isBehindNginx: true }),
    }
  : {
      embedded,
      'N3.Store': () => new Store(),
      oxigraph: async () => openSparqlStore((await endpoint()).url),
    }

const ENGINES = ON_SERVICES ? { Virtuoso: virtuoso, Jena: jena } : { oxigraph: endpoint }

/** Declares the same tests for every SPARQL engine. `start` gives an empty one. */
export function eachEngine(title, declare) {
  for (const [name, start] of Object.entries(ENGINES))
    describe(`${title}, on ${name}`, () => declare(start, name))
}

/** Declares the same tests for every kind of store. */
export function eachStore(title, declare) {
  for (const [name, open] of Object.entries(STORES)) {
    describe(`${title}, on ${name}`, () => declare(open, name))
  }
}
