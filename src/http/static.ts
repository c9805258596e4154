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
  'X-Content-Type-Options': 'nosniff',
  // A page shows who is signed in, and a form must start from the current state.
  'Cache-Control': 'private, no-cache',
}

/**
 * Answers a GET with what `make` returns, and any other method with 405. If it returns undefined,
 * the app gets the request.
 */
export async function serveStatic(
  http: HttpContext,
  make: () => Promise<Representation | undefined>,
): Promise<void> {
  const representation = await make()
  if (!representation) return http.next()
  if (http.method !== 'GET') return answerOtherMethod(http, ['GET'])
  http.res.set(PAGE_HEADERS)
  send(http, representation)
}
