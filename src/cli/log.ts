// The log of `boxturtle serve`.

import { styleText } from 'node:util'
import type { RequestHandler } from 'express'
import { destination, pino, stdTimeFunctions, type Logger } from 'pino'

import { loggedUrlOf, requestIdOf } from '../http/logging.js'

import { describeError } from '../util/logger.js'

export const LOG_LEVELS = ['info', 'warn', 'error', 'silent']

interface Line {
  readonly time: string
  readonly level: string
  readonly msg: string
  readonly method?: string
  readonly url?: string
  readonly status?: number
  readonly ms?: number
  readonly requestId?: string
  readonly err?: { readonly stack?: string }
}

/** Returns a logger that writes JSON lines to standard error or, on a terminal, plain text. */
export function createLog(level: string): Logger {
  const write = (json: string): void => console.error(forPeople(JSON.parse(json) as Line))
  return pino(
    {
      level,
      base: undefined,
      serializers: { err: describeError },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (name) => ({ level: name }) },
    },
    // A log on a full disk must not end the server.
    process.stderr.isTTY
      ? { write }
      : destination({ dest: 2, sync: false }).on('error', () => undefined),
  )
}

export function logRequests(log: Logger): RequestHandler {
  return (req, res, next) => {
    const start = performance.now()
    const requestId = requestIdOf(req)
    res.setHeader('X-Request-Id', requestId)
    res.on('close', () => {
      const ms = Math.round((performance.now() - start) * 10) / 10
      const url = loggedUrlOf(req)
      const line = { method: req.method, url, status: res.statusCode, ms, requestId }
      log.info(line, res.writableFinished ? 'request' : 'request aborted')
    })
    next()
  }
}

export function forPeople({
  time,
  level,
  msg,
  method,
  url,
  status,
  ms,
  requestId,
  err,
}: Line): string {
  const failed = status ? status >= 400 : level !== 'info'
  const label = styleText(failed ? 'red' : 'green', String(status ?? level), {
    stream: process.stderr,
  })
  const id = failed && requestId ? ` (${requestId})` : ''
  const text = status
    ? `${method} ${url} ${ms} ms${id}`
    : [msg + id, err?.stack].filter(Boolean).join('\n')
  // Escape control characters, so that a client's text cannot steer the terminal or pass for a line
  // of its own.
  const safe = text.replace(/[^\P{Cc}\n]/gu, encodeURIComponent).replaceAll('\n', '\n  ')
  return `${new Date(time).toTimeString().slice(0, 8)} ${label} ${safe}`
}
