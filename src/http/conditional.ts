// Reads the precondition headers of a request.

import type { Request } from 'express'
import { Problem } from '../errors/problem.js'
import {
  checkPreconditions,
  parseState,
  parseTags,
  type Preconditions,
} from '../operations/preconditions.js'

/**
 * Throws 412 for If-Unmodified-Since. It cannot be checked, and ignoring it would protect nothing.
 */
export function refuseIfUnmodifiedSince({ headers }: Request): void {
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
  refuseIfUnmodifiedSince(req)
  return { ifMatch: req.headers['if-match'], ifNoneMatch: req.headers['if-none-match'] }
}

/**
 * Throws 412 unless If-Match names the representation that a GET is about to send, or its version.
 */
export function checkReadPrecondition(ifMatch: string, etag: string): void {
  const [current = ''] = parseTags(etag)
  if (!parseTags(ifMatch).includes(current))
    checkPreconditions({ ifMatch }, parseState(current)?.version ?? '')
}
