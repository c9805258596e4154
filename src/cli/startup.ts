// Answers the requests that reach `boxturtle serve` before its store is ready.

import { setTimeout as sleep } from 'node:timers/promises'
import express, { type Express } from 'express'
import type { Logger } from 'pino'
import { Problem } from '../errors/problem.js'
import { sendProblem } from '../http/problems.js'

const WAIT_MS = 5000

/** Returns an app that holds each request for a while, and hands it to the real one once that starts. */
export function whileStarting(started: Promise<Express | undefined>, log: Logger): Express {
  return express()
    .disable('x-powered-by')
    .use(async (req, res) => {
      const app = await Promise.race([started, sleep(WAIT_MS, undefined, { ref: false })])
      if (app) return void app(req, res)
      const problem = new Problem(
        'starting',
        'The server is starting, and its store is not ready.',
        {
          hint: 'Try again in a moment. Its log says what it is waiting for.',
          headers: { 'Retry-After': '2' },
        },
      )
      sendProblem(req, res, problem, log)
    })
}
