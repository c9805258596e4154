// The OpenAPI document, below the documentation's path. Its code is loaded by the first request.

import { represent, type Representation } from '../../http/representation.js'
import { serveStatic } from '../../http/static.js'
import type { Surface } from '../surface.js'

/** Serves `openapi.json`. */
export const openApiSurface: Surface = {
  mount({ model }) {
    const iri = `${model.documentationUrl}/openapi.json`
    const build = async (): Promise<Representation> =>
      represent(
        'application/json',
        JSON.stringify((await import('./document.js')).buildOpenApi(model)),
      )
    return {
      claim: (http) => http.address.iri === iri && (async () => serveStatic(http, await build())),
    }
  },
}
