import type { Store } from '@rdfjs/types'
import type { NextFunction, Request, RequestHandler, Response } from 'express'
import type { Api } from '../description/api.js'
import { quote } from '../errors/wording.js'
import { addressOf, type Address } from '../http/address.js'
import { allowedMethods, answerOtherMethod } from '../http/allow.js'
import { authenticate } from '../http/guards/authentication.js'
import { applyCors, refuseForeignPost } from '../http/guards/cors.js'
import { setDeadline } from '../http/guards/deadline.js'
import { appendHeader } from '../http/headers.js'
import type { HttpContext } from '../http/http-context.js'
import { sendFailure } from '../http/problems.js'
import { candidatesFor } from '../http/route.js'
import { sendCached } from '../http/send-view.js'
import type { OperationContext } from '../operations/operation-context.js'
import { createContext } from '../operations/resources-api.js'
import type { ResourceStore } from '../stores/contract.js'
import {
  isDocumentation,
  serveDocumentation,
} from '../surfaces/documentation/documentation-surface.js'
import { decorateRequest } from '../surfaces/handlers/decorate.js'
import { runHandler } from '../surfaces/handlers/run-handler.js'
import { route } from '../surfaces/handlers/user-routing.js'
import { HUB_PATH, hubLink } from '../surfaces/live/feed.js'
import { runBuiltIn } from '../surfaces/rest/run-built-in.js'
import { documentationLink, forReading, MountCache, type MountedApi } from './mount-cache.js'
import { readSettings, type Options } from './options.js'
import { isAsset, surfaceFor } from './surfaces.js'

/**
 * Serves a Hydra description as an API. Requests for IRIs that it does not know go to `next()`.
 *
 * @example
 * app.use(hydraBox(Api.fromFile('api.ttl'), store))
 * app.use('/v1', hydraBox(api, { store, baseIri: 'https://example.org/v1/' }))
 */
export function hydraBox(
  api: Api,
  storeOrOptions: Store | ResourceStore | Options,
): RequestHandler {
  return createMiddleware(api, storeOrOptions).handler
}

export interface Running {
  readonly handler: RequestHandler
  /** Ends live subscriptions, which would keep a server from closing. */
  readonly endStreams: () => void
  /** Stops following the store. */
  readonly close: () => void
}

export function createMiddleware(
  api: Api,
  storeOrOptions: Store | ResourceStore | Options,
): Running {
  const settings = readSettings(storeOrOptions)
  const mounts = new MountCache(api, settings)

  let mountPath = ''
  let hasWarned = false

  /** Links are made from the base, so one that lacks the mount path leads clients past the API. */
  function checkMountPath(path: string): void {
    const { baseIri, logger } = settings
    const folder = path.replace(/\/?$/, '/')
    if (hasWarned || !baseIri || baseIri.toLowerCase().endsWith(folder.toLowerCase())) return
    hasWarned = true
    logger.warn(
      {},
      `The API is mounted at ${quote(path)}, but its baseIri is ${baseIri}, so its links lack that path. Unless a proxy adds it, give ${quote(new URL(baseIri).origin + folder)}.`,
    )
  }

  async function handle(req: Request, res: Response, passOn: NextFunction): Promise<void> {
    let address: Address | undefined
    let mounted: MountedApi | undefined
    let context: OperationContext | undefined
    try {
      address = addressOf(req, settings.baseIri)
      if (req.baseUrl !== mountPath) checkMountPath((mountPath = req.baseUrl))
      mounted = mounts.ready(address.base)
      appendHeader(res, 'Link', mounted?.link ?? documentationLink(api, address.base))
      if (settings.cors && applyCors(req, res, settings.cors)) return
      settings.rateLimit?.count(req.ip)
      if (!mounted) {
        mounted = await mounts.open(address.base)
        if (mounted.live) appendHeader(res, 'Link', hubLink(address.base))
      }
      const method = req.method === 'HEAD' ? 'GET' : req.method
      const identifies =
        (settings.authenticate ?? settings.tokens) && !isAsset(address, mounted.model)
      const agent = identifies ? await authenticate(req, res, settings) : undefined
      if (
        method === 'GET' &&
        !agent &&
        mounted.cache &&
        sendCached({ req, settings, address }, res, mounted.cache)
      )
        return

      // A stream would note what it reads for as long as it is open.
      if (method === 'GET' && !address.iri.endsWith(HUB_PATH)) mounted = forReading(mounted, res)
      const cancelDeadline = setDeadline({ req, res, settings, mounted })
      const next = (): void => (cancelDeadline(), passOn())
      const epoch = mounted.cache?.epoch ?? 0
      context = createContext(mounted, settings, agent)
      await serve({ req, res, next, settings, mounted, address, method, context, epoch })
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

async function serve(http: HttpContext): Promise<void> {
  const surface = isDocumentation(http) ? serveDocumentation : surfaceFor(http)
  if (surface) return surface(http)
  const { targets, match } = await route(http)
  if (match && http.method === 'POST') refuseForeignPost(http)
  if (match?.operation.builtIn) return runBuiltIn(http, match.operation.builtIn, match)
  if (match) return runHandler(http, match)

  const others = candidatesFor(http, targets)
  if (others.length > 0 || targets.some(({ property }) => property === undefined)) {
    return answerOtherMethod(http, await allowedMethods(http, others))
  }
  // The app's later routes may use res.dataset() and the rest.
  decorateRequest(http)
  http.next()
}
