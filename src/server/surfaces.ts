// The list of surfaces. A new one is a folder under `surfaces/` and a line here.

import type { ApiLike } from '../description/description-loader.js'
import { documentationSurface } from '../surfaces/documentation/documentation-surface.js'
import { explorerSurface } from '../surfaces/explorer/explorer-surface.js'
import { graphqlSurface } from '../surfaces/graphql/graphql-surface.js'
import { hasUserRouting } from '../surfaces/handlers/handler-context.js'
import { handlersSurface } from '../surfaces/handlers/handlers-surface.js'
import { liveSurface } from '../surfaces/live/live-surface.js'
import { openApiSurface } from '../surfaces/openapi/openapi-surface.js'
import { lookupSurface } from '../surfaces/rest/lookup-surface.js'
import { restSurface } from '../surfaces/rest/rest-surface.js'
import type { Surface } from '../surfaces/surface.js'
import type { Options } from './options.js'

/**
 * Returns the surfaces that the options turn on, in the order in which they are asked to answer.
 */
export function listSurfaces(api: ApiLike, options: Options): Surface[] {
  // GraphQL and live updates would go around the app's loader or middleware, so they are off beside
  // those.
  const { graphql = !hasUserRouting(options), live = !hasUserRouting(options), explorer } = options
  return [
    documentationSurface(api),
    graphql && graphqlSurface,
    live && liveSurface(options.redis),
    openApiSurface,
    explorer !== false && explorerSurface,
    lookupSurface,
    handlersSurface(api, options),
    restSurface,
  ].flatMap((surface) => surface || [])
}
