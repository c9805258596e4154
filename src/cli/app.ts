// The Express app that `boxturtle serve` runs.

import express, { type Express, type Request } from 'express'
import type { Logger } from 'pino'
import type { Api } from '../description/api.js'
import { OperatorError } from '../errors/operator-error.js'
import { messageOf } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { trustedHeader } from '../http/address.js'
import { createMiddleware, type RunningMiddleware } from '../server/middleware.js'
import type { Options } from '../server/options.js'
import { logRequests } from './log.js'
import type { Metrics } from './metrics.js'

export interface App extends Omit<RunningMiddleware, 'handler'> {
  readonly app: Express
}

/** Returns an app with the middleware and a request log. */
export function createApp(
  api: Api,
  options: Options & { baseIri: string },
  log: Logger,
  { proxies, metrics }: { proxies?: string; metrics?: Metrics } = {},
): App {
  const app = express().disable('x-powered-by')
  if (proxies) trustProxies(app, proxies)
  if (log.isLevelEnabled('info')) app.use(logRequests(log))
  const basePath = new URL(options.baseIri).pathname
  const { handler, ...controls } = createMiddleware(
    api,
    { ...options, logger: log },
    { urlsOf: (req) => urlsBelow(basePath, req), timeStore: metrics?.timeStore },
  )
  return { app: app.use(handler), ...controls }
}

function trustProxies(app: Express, proxies: string): void {
  try {
    app.set('trust proxy', /^(\d+|true|false)$/.test(proxies) ? JSON.parse(proxies) : proxies)
  } catch (error) {
    throw new OperatorError(
      `--trust-proxy takes a number of hops, addresses or "true", not ${quote(proxies)}: ${messageOf(error)}.`,
    )
  }
}

/**
 * Returns what a request's URL may mean, since a proxy may pass the base's path on or strip it.
 * Under the base `/api/`, `/api/docs` is either `/docs` or the API's own `/api/docs`.
 */
function urlsBelow(basePath: string, req: Request): string[] {
  const { url } = req
  const prefix = basePath.slice(0, -1)
  const rest = url.slice(prefix.length)
  if (!prefix || !url.startsWith(prefix) || !/^([/?]|$)/.test(rest)) return [url]
  if (trustedHeader(req, 'X-Forwarded-Prefix')?.replace(/\/$/, '') === prefix) return [url]
  return rest.startsWith('/') ? [rest, url] : [url, `/${rest}`]
}
