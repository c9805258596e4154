import type { Request } from 'express'
import { Problem } from '../errors/problem.js'
import {
  checkPreconditions,
  parseState,
  parseTags,
  versionOf,
  type Preconditions,
} from '../resources/preconditions.js'
import { builtInOf } from '../resources/reach.js'
import type { Candidate } from '../routing/dispatch.js'
import type { Exchange } from './exchange.js'

/** Refuses a precondition that cannot be judged, since it would protect nothing. */
export function requireJudgeable({ headers }: Request): void {
  if (headers['if-match'] !== undefined || headers['if-unmodified-since'] === undefined) return
  throw new Problem(
    'precondition-failed',
    'If-Unmodified-Since cannot be judged, since resources have no date.',
    {
      hint: 'Send the ETag in If-Match.',
    },
  )
}

export function preconditionsOf(req: Request): Preconditions {
  requireJudgeable(req)
  return { ifMatch: req.headers['if-match'], ifNoneMatch: req.headers['if-none-match'] }
}

/** Throws 412 unless If-Match names the representation that a GET is about to send, or its version. */
export function checkReadPrecondition(ifMatch: string, etag: string): void {
  const [current = ''] = parseTags(etag)
  if (!parseTags(ifMatch).includes(current))
    checkPreconditions({ ifMatch }, parseState(current)?.version ?? '')
}

/**
 * Judges the preconditions of a write that a handler serves, before it runs. Where a handler also
 * serves GET, it may have ETags of its own, and those are left to it.
 */
export function checkHandlerPreconditions(
  { req, site: { model } }: Exchange,
  { target }: Candidate,
): void {
  const { resource, property } = target
  const { 'if-match': ifMatch, 'if-none-match': ifNoneMatch } = req.headers
  if (resource.revision === undefined || property !== undefined) return
  const isOurs = (header = ''): boolean =>
    parseTags(header).every((tag) => tag === '*' || parseState(tag))
  if (builtInOf(resource.profile, 'Read'))
    checkPreconditions(preconditionsOf(req), versionOf(model, resource))
  else if (isOurs(ifMatch) && isOurs(ifNoneMatch))
    checkPreconditions({ ifMatch, ifNoneMatch }, versionOf(model, resource))
}
