// `hydraBox()`, and the stages that every request goes through before a surface answers it.

import type { Store } from '@rdfjs/types'
import type { NextFunction, Request, RequestHandler, Response } from 'express'
import type { ApiLike } from '../description/description-loader.js'
import { quote } from '../errors/wording.js'
import { addressOf, type Address } from '../http/address.js'
import { authenticate } from '../http/guards/authentication.js'
import { applyCors } from '../http/guards/cors.js'
import { setDeadline } from '../http/guards/deadline.js'
import { appendHeader } from '../http/headers.js'
import { acceptedLanguages } from '../http/negotiation.js'
import { sendFailure } from '../http/problems.js'
import { sendCached } from '../http/send-view.js'
import type { Settings } from '../http/settings.js'
import { createContext } from '../operations/create-context.js'
import type { OperationContext } from '../operations/operation-context.js'
import type { ResourceStore } from '../stores/contract.js'
import { once } from '../util/once.js'
import { assemble } from './assemble.js'
import { CurrentDescription } from './current-description.js'
import { MountCache } from './mount-cache.js'
import type { Mount } from './mount.js'
import { earlyLinkHeader } from './mount.js'
import { readOptions, type Options } from './options.js'

/**
 * Serves a Hydra description as an API. Requests for IRIs that it does not know go to `next()`.
 *
 * @param api The description, such as `Api.fromFile('api.ttl')`.
 * @param storeOrOptions A store, or options that hold a store or a loader.
 * @returns Middleware for Express 4 or 5.
 * @example
 * app.use(hydraBox(Api.fromFile('api.ttl'), store))
 * app.use('/v1', hydraBox(api, { store, baseIri: 'https://example.org/v1/' }))
 */
export function hydraBox(
  api: ApiLike,
  storeOrOptions: Store | ResourceStore | Options,
): RequestHandler {
  return createMiddleware(api, storeOrOptions).handler
}

/** The middleware, with what a server needs to shut it down. */
export interface RunningMiddleware {
  readonly handler: RequestHandler
  /** Ends live subscriptions, which would keep a server from closing. */
  readonly endStreams: () => void
  /** Stops following the store. */
  readonly close: () => void
}

/** As `hydraBox`, for a caller that also shuts the middleware down. */
export function createMiddleware(
  api: ApiLike,
  storeOrOptions: Store | ResourceStore | Options,
): RunningMiddleware {
  const options = readOptions(storeOrOptions)
  const parts = assemble(api, options)
  const { settings } = parts
  const allowClashes = options.middleware?.operations !== undefined
  const mounts = new MountCache(new CurrentDescription(api, allowClashes, settings.logger), parts)
  const checkMountPath = mountPathChecker(settings)

  async function handle(req: Request, res: Response, passOn: NextFunction): Promise<void> {
    let address: Address | undefined
    let mounted: Mount | undefined
    let context: OperationContext | undefined
    try {
      address = addressOf(req, settings.baseIri)
      checkMountPath(req.baseUrl)
      mounted = mounts.ready(address.base)
      appendHeader(
        res,
        'Link',
        mounted?.linkHeaders[0] ?? earlyLinkHeader(parts.surfaces, address.base),
      )
      if (settings.cors && applyCors(req, res, settings.cors)) return
      settings.rateLimit?.count(req.ip)
      mounted ??= await mounts.open(address.base)
      if (mounted.linkHeaders[1]) appendHeader(res, 'Link', mounted.linkHeaders[1])

      const agent = needsAgent(settings, mounted, address)
        ? await authenticate(req, res, settings)
        : undefined
      const method = req.method === 'HEAD' ? 'GET' : req.method
      const { model, cache } = mounted
      if (method === 'GET' && !agent && cache && sendCached({ req, settings, address }, res, cache))
        return

      const cancelDeadline = setDeadline({ req, res, settings, mounted })
      const next = (): void => (cancelDeadline(), passOn())
      const store = method === 'GET' ? untilClientLeaves(mounted.store, res) : mounted.store
      context = createContext(
        { model, store },
        settings,
        agent,
        once(() => acceptedLanguages(req)),
      )
      const http = {
        req,
        res,
        next,
        settings,
        mounted,
        address,
        method,
        context,
        epoch: cache?.epoch ?? 0,
      }
      for (const surface of mounted.surfaces) {
        const answer = surface.serve(http)
        if (answer && (await answer) !== false) return
      }
      next()
    } catch (error) {
      await sendFailure({ req, res, settings, address, mounted, context }, error)
    }
  }

  return {
    handler: (req, res, next) => void handle(req, res, next),
    endStreams: () => mounts.endStreams(),
    close: () => mounts.close(),
  }
}

function needsAgent(
  { authenticate: own, tokens }: Settings,
  { surfaces }: Mount,
  { iri }: Address,
): boolean {
  return (own ?? tokens) !== undefined && !surfaces.some((surface) => surface.isAnonymous?.(iri))
}

/**
 * Returns the store with its reads cancelled when the client disconnects, if the store can do that.
 */
function untilClientLeaves(store: ResourceStore, res: Response): ResourceStore {
  const { capabilities } = store
  if (!capabilities?.withSignal) return store
  const controller = new AbortController()
  res.on('close', () => res.writableFinished || controller.abort())
  return capabilities.withSignal(controller.signal)
}

/**
 * Returns a function that warns once if the base lacks the mount path, since links would then lead
 * past the API.
 */
function mountPathChecker({ baseIri, logger }: Settings): (path: string) => void {
  let [lastPath, hasWarned] = ['', false]
  return (path) => {
    if (path === lastPath || hasWarned || !baseIri) return
    lastPath = path
    const folder = path.replace(/\/?$/, '/')
    hasWarned = !baseIri.toLowerCase().endsWith(folder.toLowerCase())
    if (hasWarned)
      logger.warn(
        {},
        `The API is mounted at ${quote(path)}, but its baseIri is ${baseIri}, so its links lack that path. Unless a proxy adds it, give ${quote(new URL(baseIri).origin + folder)}.`,
      )
  }
}
