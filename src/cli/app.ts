import express, { type Express } from 'express'
import type { Logger } from 'pino'
import type { Api } from '../description/api.js'
import { exchangeOf } from '../http/equipment.js'
import { hydraBox } from '../http/middleware.js'
import type { Options } from '../http/options.js'
import { sendProblem } from '../http/problems.js'
import { notFound } from '../resources/writes.js'
import { logRequests } from './log.js'

/** The Express app of `boxturtle serve`. */
export function createApp(api: Api, options: Options & { baseIri: string }, log: Logger): Express {
  const app = express().disable('x-powered-by')
  if (log.isLevelEnabled('info')) app.use(logRequests(log))

  // A proxy may pass the base's path on, or strip it.
  const basePath = new URL(options.baseIri).pathname
  const middleware = hydraBox(api, { ...options, logger: log })
  app.use((req, res, next) => {
    if (basePath !== '/' && req.url.startsWith(basePath))
      req.url = req.url.slice(basePath.length - 1)
    middleware(req, res, next)
  })
  app.use((req, res) => {
    sendProblem(req, res, notFound(req.path), log, exchangeOf(req)?.site.model)
  })
  return app
}
