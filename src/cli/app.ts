// The Express app that `boxturtle serve` runs.

import express, { type Express } from 'express'
import type { Logger } from 'pino'
import type { Api } from '../description/api.js'
import { notFound } from '../errors/problem.js'
import { sendFailure, sendProblem } from '../http/problems.js'
import { createMiddleware, type RunningMiddleware } from '../server/middleware.js'
import type { Options } from '../server/options.js'
import { httpContextOf } from '../surfaces/handlers/decorate.js'
import { logRequests } from './log.js'

export interface App extends Omit<RunningMiddleware, 'handler'> {
  readonly app: Express
}

/** Returns an app with the middleware, a request log and a 404 handler. */
export function createApp(
  api: Api,
  options: Options & { baseIri: string },
  log: Logger,
  trustProxy?: string,
): App {
  const app = express().disable('x-powered-by')
  if (trustProxy) app.set('trust proxy', /^\d+$/.test(trustProxy) ? Number(trustProxy) : trustProxy)
  if (log.isLevelEnabled('info')) app.use(logRequests(log))

  // A proxy may pass the base's path on, or strip it.
  const basePath = new URL(options.baseIri).pathname
  const { handler, ...controls } = createMiddleware(api, { ...options, logger: log })
  app.use((req, res, next) => {
    if (basePath !== '/' && req.url.startsWith(basePath))
      req.url = req.url.slice(basePath.length - 1)
    handler(req, res, next)
  })
  app.use((req, res) => {
    const http = httpContextOf(req)
    if (http) void sendFailure(http, notFound(req.path))
    else sendProblem(req, res, notFound(req.path), log)
  })
  return { app, ...controls }
}
