import type { Store } from '@rdfjs/types'
import type { Request, RequestHandler } from 'express'
import { consoleLogger, type Logger } from '../errors/logger.js'
import { parseBase } from '../rdf/iri.js'
import { DEFAULT_LIMITS, type Limits } from '../resources/limits.js'
import type { ResourceStore } from '../stores/contract.js'
import type { ResourceLoader } from './loader.js'

type Middleware = RequestHandler | readonly RequestHandler[]

export interface Options {
  /** Any RDF/JS Store, one of Boxturtle's own, or an implementation of the store contract. */
  readonly store?: Store | ResourceStore
  /** Finds the resources for a request, in place of the store. */
  readonly loader?: ResourceLoader
  /** The IRI of the mount point. Without it, each request supplies its own. */
  readonly baseIri?: string
  /** Resolves relative IRIs in a handler's body against the request's URL, or the one returned. */
  readonly baseIriFromRequest?: boolean | ((req: Request) => string | Promise<string>)
  readonly middleware?: {
    /** Runs once the candidates are in `req.hydra.operations`, and may narrow them. */
    readonly operations?: Middleware
    /** Runs once `req.hydra.resource` and `req.hydra.operation` are chosen. */
    readonly resource?: Middleware
  }
  readonly limits?: Partial<Limits>
  readonly logger?: Logger
}

/** The options, checked and completed. */
export interface Settings extends Options {
  readonly limits: Limits
  readonly logger: Logger
}

export function readSettings(given: Options | Store | ResourceStore | undefined): Settings {
  const isStore = given !== undefined && ('match' in given || 'commit' in given || 'then' in given)
  const options = (isStore ? { store: given } : (given ?? {})) as Options
  if (!options.store && !options.loader) {
    throw new TypeError('hydraBox needs a store or a loader: hydraBox(api, store).')
  }
  return {
    ...options,
    baseIri: options.baseIri === undefined ? undefined : parseBase(options.baseIri),
    limits: { ...DEFAULT_LIMITS, ...options.limits },
    logger: options.logger ?? consoleLogger,
  }
}
