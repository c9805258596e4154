// Runs Express handlers and middleware in sequence.

import { AsyncResource } from 'node:async_hooks'
import type { ErrorRequestHandler, NextFunction, RequestHandler } from 'express'
import { sendFailure } from '../../http/problems.js'
import type { UserFunction } from '../../model/model.js'
import { settingOf, type HandlerContext } from './handler-context.js'
import { explainMissingInput } from './input.js'

/** Functions that run in turn, in lists of any depth. */
export type Chain = RequestHandler | ErrorRequestHandler | UserFunction | readonly Chain[]

/**
 * Runs middleware as `router.use()` does, or handlers as a route does, under Express 4 as under 5.
 * Resolves once the last calls `next()`, and rejects if an error is left. It stays pending where the
 * request is answered or handed to the app.
 */
export function runChain(
  http: HandlerContext,
  chain: Chain,
  kind: 'middleware' | 'route',
): Promise<void> {
  const { req, res } = http
  const steps = flatten(chain)
  return new Promise((resolve, reject) => {
    const fail = (thrown: unknown): void => {
      const error = explainMissingInput(http, thrown)
      if (settingOf(http, 'errors') === 'next') http.next(error)
      else reject(error)
    }
    const finish = (): void => {
      if (kind === 'middleware' && steps.length > 0) http.scope = new AsyncResource('boxturtle')
      resolve()
    }
    const runFrom = (start: number, error?: unknown): void => {
      // A function of four parameters is an error handler.
      const at = steps.findIndex((step, n) => n >= start && (step.length === 4) === Boolean(error))
      const step = steps[at]
      if (!step) return error ? fail(error) : finish()
      let hasPassedOn = false
      const next: NextFunction = (signal?: unknown) => {
        const passed = signal === 'route' || signal === 'router' ? undefined : signal
        if (hasPassedOn && passed) void sendFailure(http, passed)
        if (hasPassedOn) return
        hasPassedOn = true
        if (signal === 'router') http.next()
        else runFrom(signal === 'route' && kind === 'route' ? steps.length : at + 1, passed)
      }
      const throwOn = (thrown: unknown): void =>
        next(thrown || new Error('A handler failed with no error.'))
      try {
        const result = error ? step(error, req, res, next) : step(req, res, next)
        Promise.resolve(result).catch(throwOn)
      } catch (thrown) {
        throwOn(thrown)
      }
    }
    if (http.scope) http.scope.runInAsyncScope(runFrom, undefined, 0)
    else runFrom(0)
  })
}

function flatten(chain: Chain): UserFunction[] {
  return typeof chain === 'function' ? [chain as UserFunction] : chain.flatMap(flatten)
}
