// GraphQL at `/graphql`. Its code is loaded by the first request.

import { answerOtherMethod } from '../../http/allow.js'
import type { HttpContext } from '../../http/http-context.js'
import type { Answer, Surface } from '../surface.js'

/** Serves queries and mutations for the classes whose operations are built-ins. */
export const graphqlSurface: Surface = {
  mount({ model }) {
    const iri = `${model.base}graphql`
    return { claim: (http) => http.address.iri === iri && claim(http) }
  },
}

/** An API with nothing to query leaves `/graphql` to the app. */
async function claim(http: HttpContext): Promise<Answer | false> {
  const { schemaOf, serveGraphql } = await import('./serve-graphql.js')
  const schema = schemaOf(http.context)
  if (!schema) return false
  return () =>
    http.method === 'OPTIONS'
      ? answerOtherMethod(http, ['GET', 'POST'])
      : serveGraphql(http, schema)
}
