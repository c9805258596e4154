// GraphQL at `/graphql`. Its code is loaded by the first request.

import { answerOtherMethod } from '../../http/allow.js'
import type { HttpContext } from '../../http/http-context.js'
import type { Surface } from '../surface.js'

/** Serves queries and mutations for the classes whose operations are built-ins. */
export const graphqlSurface: Surface = {
  mount({ model }) {
    const iri = `${model.base}graphql`
    return { serve: (http) => http.address.iri === iri && serve(http) }
  },
}

async function serve(http: HttpContext): Promise<void> {
  if (http.method === 'OPTIONS') answerOtherMethod(http, ['GET', 'POST'])
  else await (await import('./serve-graphql.js')).serveGraphql(http)
}
