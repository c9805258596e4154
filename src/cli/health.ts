// The health checks of `boxturtle serve`.

import type { IncomingMessage, ServerResponse } from 'node:http'

/** Answers `/health/live` and `/health/ready`, and returns whether the request was for one. */
export function serveHealth(
  req: IncomingMessage,
  res: ServerResponse,
  ready: () => Promise<unknown>,
): boolean {
  const probe = /^\/health\/(live|ready)(\?|$)/.exec(req.url ?? '')?.[1]
  if (!probe) return false
  const answer = (status: number): void => {
    res.writeHead(status, {
      'Content-Type': 'application/json',
      'Cache-Control': 'no-store',
      'X-Content-Type-Options': 'nosniff',
    })
    res.end(JSON.stringify({ status: status === 200 ? 'up' : 'down' }))
  }
  if (probe === 'live') answer(200)
  else
    ready().then(
      () => answer(200),
      () => answer(503),
    )
  return true
}
