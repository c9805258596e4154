// The options of `hydraBox()`, and their checks.

import type { Store } from '@rdfjs/types'
import type { Request } from 'express'
import type { JwtOptions } from '../access/tokens.js'
import type { Limits } from '../errors/limits.js'
import { parseServiceUrl } from '../errors/service-urls.js'
import { optionWarnings, type OptionTypes } from '../errors/unknown-options.js'
import type { CustomFormat } from '../formats/custom.js'
import type { Named } from '../http/settings.js'
import type { ResourceStore } from '../stores/contract.js'
import { toResourceStore } from '../stores/rdfjs/adapter.js'
import { hasUserRouting, type Middleware } from '../surfaces/handlers/handler-context.js'
import type { ResourceLoader } from '../surfaces/handlers/loader.js'
import { consoleLogger, type Logger } from '../util/logger.js'

/** The options of `hydraBox()`. Only `store` or `loader` is required. */
export interface Options {
  /** Any RDF/JS Store, one of Boxturtle's own, or an implementation of the store contract. */
  readonly store?: Store | ResourceStore
  /** Finds the resources for a request, in place of the store. */
  readonly loader?: ResourceLoader
  /** The IRI of the mount point. Without it, each request supplies its own. */
  readonly baseIri?: string
  /** The URL under which the store has the data's IRIs. They are served under the base instead. */
  readonly storeBase?: string
  /** Resolves relative IRIs in a handler's body against the request's URL, or the one returned. */
  readonly baseIriFromRequest?: boolean | ((req: Request) => string | Promise<string>)
  readonly middleware?: {
    /** Runs once the candidates are in `req.hydra.operations`, and may narrow them. */
    readonly operations?: Middleware
    /** Runs once `req.hydra.resource` and `req.hydra.operation` are chosen. */
    readonly resource?: Middleware
  }
  /**
   * `'next'` hands the errors of handlers, middleware and loaders to the app's error handlers. By
   * default, they are answered as problems.
   */
  readonly errors?: 'problem' | 'next'
  /** `false` gives a handler its body without checking it against `hydra:expects`. */
  readonly validate?: boolean
  /** How bearer tokens are verified. By default, by `BOXTURTLE_JWT_SECRET` where that is set. */
  readonly jwt?: JwtOptions
  /** Names the agent of a request, in place of `jwt`. */
  readonly authenticate?: (req: Request) => Named | undefined | Promise<Named | undefined>
  /** The origins whose pages may use the API, or `*`. By default, none. */
  readonly cors?: readonly string[]
  /**
   * The size of the response cache, which only the embedded store has. By default 32 MiB; 0 is off.
   */
  readonly cacheBytes?: number
  /** The URLs of caching proxies, from which each write purges its tags. */
  readonly purge?: readonly string[]
  /** `false` turns off the pages for browsers, and Swagger UI. */
  readonly explorer?: boolean
  /** JSON-LD context documents that a body may name, by URL. None is ever fetched. */
  readonly contexts?: Readonly<Record<string, object>>
  /** More formats. One replaces a built-in format of the same media type. */
  readonly formats?: readonly CustomFormat[]
  /**
   * Whether to serve `/graphql`. By default, unless there is a `middleware` or a `loader`, which it
   * would go around.
   */
  readonly graphql?: boolean
  /** Whether to serve live updates. The default is that of `graphql`. */
  readonly live?: boolean
  /** The URL of a Redis that carries live updates between replicas. */
  readonly redis?: string
  /** Limits to use in the place of the defaults. docs/security.md lists them. */
  readonly limits?: Partial<Limits>
  /** Gets warnings and errors. By default, they go to the console. */
  readonly logger?: Logger
}

// prettier-ignore
const OPTION_TYPES: OptionTypes<Options> = {
  store: 'object', loader: 'object', baseIri: 'string', storeBase: 'string', baseIriFromRequest: 'boolean or function',
  middleware: 'object', errors: 'string', validate: 'boolean', jwt: 'object', authenticate: 'function', cors: 'object or string',
  cacheBytes: 'number', purge: 'object', explorer: 'boolean', contexts: 'object', formats: 'object',
  graphql: 'boolean', live: 'boolean', redis: 'string', limits: 'object', logger: 'object or function',
}
const MIDDLEWARE_TYPES = { operations: 'function or object', resource: 'function or object' }
// prettier-ignore
const JWT_TYPES: OptionTypes<JwtOptions> = {
  secret: 'string', jwksUrl: 'string', issuer: 'string or object', audience: 'string or object', rolesClaim: 'string',
}

/**
 * Returns the options that `hydraBox`'s second argument stands for. Throws for those that cannot
 * work, and logs those with no effect.
 */
export function readOptions(given: Options | Store | ResourceStore | undefined): Options {
  const isStore = given !== undefined && ('match' in given || 'commit' in given || 'then' in given)
  const options = (isStore ? { store: given } : (given ?? {})) as Options
  for (const warning of warningsOf(options)) (options.logger ?? consoleLogger).warn({}, warning)
  if (!options.store && !options.loader)
    throw new TypeError('hydraBox needs a store or a loader: hydraBox(api, store).')
  if (!['problem', 'next', undefined].includes(options.errors))
    throw new TypeError(`The option "errors" is "problem" or "next", not "${options.errors}".`)
  for (const url of options.purge ?? [])
    parseServiceUrl(url, 'A URL to purge is not the URL of a proxy.', { path: /^[^@]*$/ })
  if (options.redis !== undefined)
    parseServiceUrl(
      options.redis,
      'The URL of a Redis starts with redis:// or rediss://, as in redis://user:password@host:6379/0.',
      { scheme: /^rediss?:$/, path: /^\/?\d*$/ },
    )
  return options
}

/**
 * Whether responses can be cached in this process. The store must report every write, and no user
 * code may need to see each request.
 */
export function isCacheable(options: Options): boolean {
  const capabilities = options.store && toResourceStore(options.store).capabilities
  return Boolean(capabilities?.watch && capabilities.seesEveryWrite) && !hasUserRouting(options)
}

function warningsOf(options: Options): string[] {
  const { middleware, redis, live = !hasUserRouting(options), cacheBytes } = options
  return [
    ...optionWarnings(options, OPTION_TYPES),
    ...optionWarnings(middleware, MIDDLEWARE_TYPES, 'middleware.'),
    ...optionWarnings(options.jwt, JWT_TYPES, 'jwt.'),
    ...(options.cors && options.cors.length === undefined
      ? [
          'The option "cors" has no effect, since it takes a list of origins, such as ["https://app.example"].',
        ]
      : []),
    ...(redis !== undefined && !live
      ? ['The option "redis" has no effect, since live updates are off.']
      : []),
    ...(cacheBytes && !isCacheable(options)
      ? [
          'The option "cacheBytes" has no effect: only the embedded store is cached, and not behind a middleware or a loader.',
        ]
      : []),
  ]
}
