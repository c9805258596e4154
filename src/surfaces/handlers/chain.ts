// Runs Express handlers and middleware in sequence.

import type { RequestHandler } from 'express'
import type { HttpContext } from '../../http/http-context.js'
import { sendProblem } from '../../http/problems.js'
import type { UserFunction } from '../../model/model.js'

export type ChainStep = RequestHandler | UserFunction

/**
 * Runs Express handlers in turn, under Express 4 as under 5. Resolves once the last calls
 * `next()`, rejects where one fails, and stays pending where one answers.
 */
export async function runChain(
  { req, res, settings, mounted }: HttpContext,
  steps: readonly ChainStep[],
): Promise<void> {
  for (const step of steps) {
    const signal = await new Promise<unknown>((resolve, reject) => {
      let settled = false
      const fail = (error: unknown): void => {
        if (settled) sendProblem(req, res, error, settings.logger, mounted.model)
        else reject(error ?? new Error('A handler failed with no error.'))
        settled = true
      }
      const next = (error?: unknown): void => {
        if (error && error !== 'route' && error !== 'router') return fail(error)
        settled = true
        resolve(error)
      }
      Promise.resolve(step(req, res, next)).catch(fail)
    })
    if (signal) return
  }
}
