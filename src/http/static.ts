// Answers for addresses that are no resources and never change, such as scripts and generated
// documents.

import { answerOtherMethod } from './allow.js'
import type { HttpContext } from './http-context.js'
import type { Representation } from './representation.js'
import { send } from './respond.js'

/**
 * The headers of what a browser opens. Nothing loads from elsewhere, nothing inline runs, and no
 * other page may frame it.
 */
export const PAGE_HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",

  // A page shows who is signed in, and a form must start from the current state.
  'Cache-Control': 'private, no-cache',
}

/** Answers a GET with a representation, and any other method with 405. */
export function serveStatic(http: HttpContext, representation: Representation): void {
  if (http.method !== 'GET') return answerOtherMethod(http, ['GET'])
  http.res.set(PAGE_HEADERS)
  send(http, representation)
}
