// `hydraBox()`: puts a middleware together from a description and options.

import type { Store } from '@rdfjs/types'
import type { RequestHandler } from 'express'
import { Api } from '../description/api.js'
import type { ApiLike } from '../description/description-loader.js'

import type { ResponseCache } from '../http/caching/response-cache.js'
import type { Settings } from '../http/settings.js'
import { createContext } from '../operations/create-context.js'
import type { Resources } from '../operations/operation-context.js'
import type { ResourceStore } from '../stores/contract.js'
import { assemble } from './assemble.js'
import { CurrentDescription } from './current-description.js'
import { MountCache } from './mount-cache.js'
import { readOptions, type Options } from './options.js'
import { createPipeline, type Standalone } from './pipeline.js'

/** Middleware for Express 4 or 5. */
export interface Middleware extends RequestHandler {
  /**
   * Resolves to what a handler has as `req.hydra.system`, for jobs and scripts. It needs the option
   * `baseIri`.
   *
   * @example
   * const system = await middleware.system()
   * await system.create('/books', { name: 'Mathilda' })
   */
  system(): Promise<Resources>
}

/**
 * Serves a Hydra description as an API. Requests for IRIs that it does not know go to `next()`.
 *
 * @param api The description, such as `Api.fromFile('api.ttl')`.
 * @param storeOrOptions A store, or options that hold a store or a loader.
 * @example
 * app.use(hydraBox(Api.fromFile('api.ttl'), store))
 * app.use('/v1', hydraBox(api, { store, baseIri: 'https://example.org/v1/' }))
 */
function hydraBox(api: ApiLike, storeOrOptions: Store | ResourceStore | Options): Middleware {
  return createMiddleware(api, storeOrOptions).handler
}

/** `hydraBox`, with the properties that hydra-box's default export has. */
export const middleware: typeof hydraBox & { middleware: typeof hydraBox; Api: typeof Api } =
  Object.assign(hydraBox, { middleware: hydraBox, Api })

/** The middleware, with what a server needs to watch it and to shut it down. */
export interface RunningMiddleware {
  readonly handler: Middleware
  readonly cache: ResponseCache | undefined
  /** Ends live subscriptions, which would keep a server from closing. */
  readonly endStreams: () => void
  /** Stops following the store. */
  readonly close: () => void
}

/** As `hydraBox`, for a caller that also shuts the middleware down. */
export function createMiddleware(
  api: ApiLike,
  storeOrOptions: Store | ResourceStore | Options,
  standalone?: Standalone,
): RunningMiddleware {
  const options = readOptions(storeOrOptions)
  const parts = assemble(api, options)
  const { settings, cache } = parts
  const allowClashes = options.middleware?.operations !== undefined
  const mounts = new MountCache(new CurrentDescription(api, allowClashes, settings.logger), parts)
  const handler = createPipeline(parts, mounts, standalone)
  return {
    handler: Object.assign(handler, { system: () => openSystem(mounts, settings) }),
    cache,
    endStreams: () => mounts.endStreams(),
    close: () => mounts.close(),
  }
}

/** Returns the built-ins with the server's rights. Each call runs as a request of its own would. */
async function openSystem(mounts: MountCache, settings: Settings): Promise<Resources> {
  const { baseIri } = settings
  if (!baseIri)
    throw new TypeError('system() needs the option "baseIri", since no request names a base.')
  const open = async (): Promise<Resources> =>
    createContext(mounts.ready(baseIri) ?? (await mounts.open(baseIri)), settings).system()
  await open()
  return {
    read: async (...given) => (await open()).read(...given),
    list: async (...given) => (await open()).list(...given),
    create: async (...given) => (await open()).create(...given),
    replace: async (...given) => (await open()).replace(...given),
    patch: async (...given) => (await open()).patch(...given),
    delete: async (...given) => (await open()).delete(...given),
  }
}
