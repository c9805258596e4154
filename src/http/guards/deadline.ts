// Limits how long a request may take.

import { limitHint } from '../../errors/limits.js'
import { Problem } from '../../errors/problem.js'
import type { HttpContext } from '../http-context.js'
import { sendProblem } from '../problems.js'

const MAX_TIMER_MS = 2 ** 31 - 1

/**
 * Starts a timer that answers with 408 or 503 if the body or the operation takes too long. Returns
 * a function that cancels it.
 */
export function setDeadline({
  req,
  res,
  settings,
  mounted,
}: Pick<HttpContext, 'req' | 'res' | 'settings' | 'mounted'>): () => void {
  const seconds = settings.limits.requestSeconds
  const timer = setTimeout(
    () => {
      if (res.headersSent) return
      const options = { hint: limitHint('requestSeconds'), headers: { Connection: 'close' } }
      const problem = req.complete
        ? new Problem(
            'operation-timeout',
            `The operation did not answer in ${seconds} seconds. It may still take place.`,
            options,
          )
        : new Problem('request-timeout', `The body did not arrive in ${seconds} seconds.`, options)
      sendProblem(req, res, problem, settings.logger, mounted.model)
      // A handler that answers later, from a callback, would otherwise throw where nobody catches
      // it.
      const ignore = (): unknown => res
      Object.assign(res, {
        setHeader: ignore,
        removeHeader: ignore,
        writeHead: ignore,
        write: ignore,
        end: ignore,
      })
    },
    Math.min(seconds * 1000, MAX_TIMER_MS),
  )
  const cancel = (): void => clearTimeout(timer)
  res.on('close', cancel)
  return cancel
}
