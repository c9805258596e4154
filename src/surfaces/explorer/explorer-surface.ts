import type { Format } from '../../formats/format.js'
import { markupEscapeBytes } from '../../model/tree.js'

/** Nothing comes from outside, nothing inline runs, and no other page may frame one of ours. */
export const PAGE_HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  // A page shows who is signed in, and a form must start from the present state.
  'Cache-Control': 'private, no-cache',
}

export const explorer: Format = {
  mediaType: 'text/html',
  rdf: true,
  headers: PAGE_HEADERS,
  // A page holds its data a second time, as JSON-LD.
  extraBytes: ({ node }, bytes) => bytes + markupEscapeBytes(node),
  write: async (...given) => (await import('./pages.js')).renderDocument(...given),
  writeProblem: async (...given) => (await import('./pages.js')).renderFailure(...given),
}
