// The stages that every request goes through, up to the surface that answers it.

import type { NextFunction, Request, RequestHandler, Response } from 'express'
import { notFound } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { addressOf, baseOf, type Address } from '../http/address.js'
import { preflightMethod } from '../http/guards/cors.js'
import { setDeadline } from '../http/guards/deadline.js'
import { Gate } from '../http/guards/gate.js'
import { appendHeader } from '../http/headers.js'
import type { HttpContext } from '../http/http-context.js'
import { acceptedLanguages } from '../http/negotiation.js'
import { sendFailure, type Failed } from '../http/problems.js'
import { findCached, sendCached } from '../http/send-view.js'
import type { Settings } from '../http/settings.js'
import { createContext } from '../operations/create-context.js'
import type { ResourceStore } from '../stores/contract.js'
import { once } from '../util/once.js'
import type { MountCache } from './mount-cache.js'
import { earlyLinkHeader, type Mount, type MountParts } from './mount.js'
import { findPlainUrl } from './plain-paths.js'

/** What `boxturtle serve` adds. It has no routes of its own, so every request is ours. */
export interface Standalone {
  /** Returns the URLs below the base that a request may stand for, the likeliest first. */
  urlsOf(req: Request): readonly string[]
  /** Returns the store as one request is to use it. */
  readonly timeStore?: (store: ResourceStore) => ResourceStore
}

/** One request, with what is known of it so far. */
type Exchange = { -readonly [Key in keyof Failed]: Failed[Key] } & {
  readonly middleware: RequestHandler
  readonly gate: Gate
  readonly next: (error?: unknown) => void
  cancelDeadline?: () => void
}

/** Returns the function that answers a request, or passes it to the app untouched. */
export function createPipeline(
  { settings, surfaces }: MountParts,
  mounts: MountCache,
  standalone?: Standalone,
): RequestHandler {
  const checkMountPath = mountPathChecker(settings)
  const middleware: RequestHandler = (req, res, passOn) => void handle(req, res, passOn)
  return middleware

  async function handle(req: Request, res: Response, passOn: NextFunction): Promise<void> {
    const gate = new Gate(req, res, settings)
    const next = (error?: unknown): void => {
      exchange.cancelDeadline?.()
      if (standalone) void refuse(exchange, error ?? notFound(req.path))
      else passOn(error)
    }
    const exchange: Exchange = { req, res, settings, middleware, gate, next }
    try {
      checkMountPath(req.baseUrl)
      const base = settings.baseIri ?? baseOf(req)
      const urls = standalone?.urlsOf(req) ?? [req.url]
      const ready = (exchange.mounted = mounts.ready(base))
      appendHeader(res, 'Link', ready?.linkHeaders[0] ?? earlyLinkHeader(surfaces, base))
      exchange.address = addressOf(urls[0] ?? '/', base)
      if (standalone && !gate.admitClient()) return
      const mounted = (exchange.mounted = ready ?? (await mounts.open(base)))
      for (const url of urls) {
        if (url !== urls[0]) exchange.address = addressOf(url, base)
        req.url = url
        if (await dispatch(exchange, mounted, exchange.address, standalone)) return
      }
      next()
    } catch (error) {
      await refuse(exchange, error)
    }
  }
}

/** Offers a request to the cache and then to each surface. Resolves to whether one has taken it. */
async function dispatch(
  exchange: Exchange,
  mounted: Mount,
  address: Address,
  standalone?: Standalone,
): Promise<boolean> {
  const { req, res, settings, gate, next } = exchange
  const { model, cache } = mounted
  const agent = needsAgent(settings, mounted, address) ? await gate.identify() : undefined
  const admit = once(() => {
    if (mounted.linkHeaders[1]) appendHeader(res, 'Link', mounted.linkHeaders[1])
    return gate.admit()
  })
  // A preflight is ours if the request that it announces would be.
  const named = (settings.cors && preflightMethod(req, settings.cors)) ?? req.method
  const method = named === 'HEAD' ? 'GET' : named

  const cached =
    method === 'GET' && !agent && cache && findCached({ req, settings, address }, cache)
  if (cached) {
    if (admit()) sendCached(req, res, cached)
    return true
  }

  exchange.cancelDeadline ??= setDeadline({ req, res, settings, mounted })
  const own = method === 'GET' ? untilClientLeaves(mounted.store, res) : mounted.store
  const store = standalone?.timeStore?.(own) ?? own
  const languages = once(() => acceptedLanguages(req))
  const context = (exchange.context = createContext({ model, store }, settings, agent, languages))
  const epoch = cache?.epoch ?? 0
  const http: HttpContext = { req, res, next, settings, mounted, address, method, context, epoch }
  for (const surface of mounted.surfaces) {
    const claim = surface.claim(http)
    const answer = claim instanceof Promise ? await claim : claim
    if (!answer) continue
    if (!admit()) return true
    const plainUrl = !standalone && findPlainUrl(http, exchange.middleware)
    if (plainUrl) res.status(308).set('Location', plainUrl).end()
    if (plainUrl || (await answer()) !== false) return true
  }
  return false
}

/** Answers with a problem. That makes the request ours, so a guard's refusal comes first. */
async function refuse(exchange: Exchange, error: unknown): Promise<void> {
  try {
    if (!exchange.res.headersSent && !exchange.gate.admit()) return
  } catch (refusal) {
    return sendFailure(exchange, refusal)
  }
  return sendFailure(exchange, error)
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
function mountPathChecker({ baseIri, logger }: Settings): (path?: string) => void {
  let [lastPath, hasWarned] = ['', false]
  return (path = '') => {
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
