// Builds the parts of one middleware from its options: settings, surfaces, store and caches.

import { Tokens } from '../access/tokens.js'
import type { ApiLike } from '../description/description-loader.js'
import { withLimits } from '../errors/limits.js'
import { Problem } from '../errors/problem.js'
import { fromCustom } from '../formats/custom.js'
import { FORMATS } from '../formats/registry.js'
import { Purger } from '../http/caching/purger.js'
import { ResponseCache } from '../http/caching/response-cache.js'
import { RateLimit } from '../http/guards/rate-limit.js'
import { Formats } from '../http/negotiation.js'
import type { Settings } from '../http/settings.js'
import { parseBase } from '../rdf/iri.js'
import type { ResourceStore } from '../stores/contract.js'
import { toResourceStore } from '../stores/rdfjs/adapter.js'
import { watchable } from '../stores/watching.js'
import { hasUserRouting } from '../surfaces/handlers/handler-context.js'
import type { Surface } from '../surfaces/surface.js'
import { consoleLogger } from '../util/logger.js'
import type { MountParts } from './mount.js'
import { isCacheable, type Options } from './options.js'
import { listSurfaces } from './surfaces.js'

const DEFAULT_CACHE_BYTES = 32 * 1024 * 1024

/** Returns the parts that all mounts of a middleware share. */
export function assemble(api: ApiLike, options: Options): MountParts {
  const surfaces = listSurfaces(api, options)
  const settings = toSettings(options, surfaces)
  const { logger } = settings
  const { cacheBytes = DEFAULT_CACHE_BYTES, purge = [] } = options
  const store = watchable(options.store ? toResourceStore(options.store) : NO_STORE)
  return {
    store,
    storeBase: options.storeBase === undefined ? undefined : parseBase(options.storeBase),
    surfaces,
    settings,
    cache:
      isCacheable(options) && cacheBytes > 0 ? new ResponseCache(Math.ceil(cacheBytes)) : undefined,
    purgers: purge.map((url) => new Purger(url, logger)),
  }
}

function toSettings(options: Options, surfaces: readonly Surface[]): Settings {
  const { baseIri, contexts, authenticate, cors, logger } = options
  const secret = process.env['BOXTURTLE_JWT_SECRET']
  const jwt = options.jwt ?? (secret === undefined ? undefined : { secret })
  const limits = withLimits(options.limits)
  const formats = [
    ...FORMATS,
    ...surfaces.flatMap((surface) => surface.formats ?? []),
    ...(options.formats ?? []).map(fromCustom),
  ]
  return {
    baseIri: baseIri === undefined ? undefined : parseBase(baseIri),
    limits,
    logger: logger ?? consoleLogger,
    contexts,
    // A later format replaces an earlier one of the same media type.
    formats: new Formats([
      ...new Map(formats.map((format) => [format.mediaType, format])).values(),
    ]),
    tokens: jwt && new Tokens(jwt, logger ?? consoleLogger),
    authenticate,
    tokenSources: surfaces.flatMap(({ readToken }) => readToken ?? []),
    cors: cors?.length ? [cors].flat().map((origin) => origin.replace(/\/$/, '')) : undefined,
    rateLimit: Number.isFinite(limits.requestsPerMinute)
      ? new RateLimit(limits.requestsPerMinute)
      : undefined,
    hasUserRouting: hasUserRouting(options),
  }
}

const needsStore = (): Promise<never> =>
  Promise.reject(
    new Problem('not-implemented', 'This operation needs a store, and the API has only a loader.'),
  )

/** Stands in where the app gives only a loader. */
const NO_STORE: ResourceStore = {
  read: () => Promise.resolve(new Map()),
  linksTo: () => Promise.resolve([]),
  members: needsStore,
  commit: needsStore,
}
