// Sends a representation, or 304 or 412 if a precondition says so.

import { parseTags } from '../operations/preconditions.js'
import { checkReadPrecondition } from './conditional.js'
import { fitHeaders } from './header-budget.js'
import { addVary, appendHeader } from './headers.js'
import type { HttpContext } from './http-context.js'
import { withCharset, type Representation } from './representation.js'

export function send(
  {
    req,
    res,
    method,
    context,
  }: Pick<HttpContext, 'req' | 'res' | 'method'> & Partial<Pick<HttpContext, 'context'>>,
  { mediaType, body, length, etag }: Representation,
  vary = 'Accept',
): void {
  appendHeader(res, 'Vary', vary)
  if (context?.record.variesByLanguage) addVary(res, 'Accept-Language')
  if (!res.hasHeader('ETag')) res.setHeader('ETag', etag)
  fitHeaders(res)
  const { 'if-match': ifMatch, 'if-none-match': cached } = req.headers
  if (ifMatch !== undefined && method === 'GET' && res.statusCode === 200)
    checkReadPrecondition(ifMatch, String(res.getHeader('ETag')))
  if (cached && method === 'GET' && res.statusCode === 200) {
    const current = String(res.getHeader('ETag')).replace(/^W\//, '')
    if (parseTags(cached).some((tag) => tag === '*' || tag === current)) {
      res.status(304).end()
      return
    }
  }
  res.setHeader('Content-Type', withCharset(mediaType))
  res.setHeader('Content-Length', length)
  res.end(body)
}
