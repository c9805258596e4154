// Finds out who sends a request.

import type { Request, Response } from 'express'
import type { Agent } from '../../access/agent.js'
import { addVary } from '../headers.js'
import type { Settings } from '../settings.js'

/**
 * Returns the request's agent, or undefined if it is anonymous. A token must be valid even where
 * none is needed.
 */
export async function authenticate(
  req: Request,
  { authenticate: own, tokens, tokenSources }: Settings,
): Promise<Agent | undefined> {
  const token =
    /^bearer\s+(.*)$/i.exec(req.headers.authorization ?? '')?.[1] ??
    tokenSources.map((read) => read(req)).find((found) => found !== undefined)
  const agent = own ? await own(req) : token === undefined ? undefined : await tokens?.verify(token)
  if (!agent) return undefined
  if (typeof agent.sub !== 'string' || agent.sub === '')
    throw new Error('authenticate() gave an agent with no "sub".')
  return { ...agent, roles: [agent.roles ?? []].flat() }
}

/** Tells caches that a response depends on who asked. */
export function markAuthenticated(req: Request, res: Response, agent: Agent | undefined): void {
  addVary(res, 'Authorization')
  if (!agent) return
  if (req.headers.cookie) addVary(res, 'Cookie')
  keepPrivate(res)
}

/**
 * Makes a response private unless its handler sets Cache-Control, so that shared caches do not keep
 * what an agent was sent.
 */
function keepPrivate(res: Response): void {
  const writeHead = res.writeHead.bind(res)
  res.writeHead = (...given: unknown[]) => {
    if (!res.hasHeader('Cache-Control')) res.setHeader('Cache-Control', 'private, no-cache')
    return writeHead(...(given as Parameters<typeof writeHead>))
  }
}
