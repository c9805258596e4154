import type { Request, Response } from 'express'
import type { Agent } from '../../access/agent.js'
import type { Settings } from '../../server/options.js'
import { addVary, appendHeader } from '../headers.js'

/** Who sends a request. A token that is there must be valid, even where none is needed. */
export async function authenticate(
  req: Request,
  res: Response,
  { authenticate: own, tokens, explorer }: Settings,
): Promise<Agent | undefined> {
  appendHeader(res, 'Vary', 'Authorization')
  const token =
    /^bearer\s+(.*)$/i.exec(req.headers.authorization ?? '')?.[1] ??
    (explorer === false ? undefined : explorerToken(req))
  const agent = own ? await own(req) : token === undefined ? undefined : await tokens?.verify(token)
  if (!agent) return undefined
  if (typeof agent.sub !== 'string' || agent.sub === '')
    throw new Error('authenticate() gave an agent with no "sub".')
  if (req.headers.cookie) addVary(res, 'Cookie')
  keepPrivate(res)
  return { ...agent, roles: [agent.roles ?? []].flat() }
}

/** The explorer's cookie signs in for reading only, so that no other site can write with it. */
function explorerToken({ method, headers: { cookie } }: Request): string | undefined {
  if (!cookie || (method !== 'GET' && method !== 'HEAD')) return undefined
  return /(?:^|; )boxturtle_token=([^;]+)/.exec(cookie)?.[1]
}

/** Whatever a handler sends to an agent stays out of shared caches, unless it says otherwise. */
function keepPrivate(res: Response): void {
  const writeHead = res.writeHead.bind(res)
  res.writeHead = (...given: unknown[]) => {
    if (!res.hasHeader('Cache-Control')) res.setHeader('Cache-Control', 'private, no-cache')
    return writeHead(...(given as Parameters<typeof writeHead>))
  }
}
