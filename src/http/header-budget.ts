// Keeps a response's headers within what a proxy takes. nginx gives them all one buffer of 4 kB.

import type { Response } from 'express'
import { LRUCache } from 'lru-cache'
import { Problem } from '../errors/problem.js'
import { RESERVED } from '../model/reserved-parameters.js'
import { digest } from '../rdf/digest.js'
import { toUri } from '../rdf/iri.js'
import { EVERYTHING } from './caching/tags.js'
import { appendHeader, formatLink } from './headers.js'

/** Leaves room for the status line, and for the headers that are set as the body is sent. */
const BUDGET = 3500
/** Room for what follows the paging links: a short link for each other page, and a tag. */
const RESERVE = 600
const SHORT_QUERY = RegExp(`(?:^|&)${RESERVED.query.name}=([\\w-]*)`)

/** The queries that were too long for a header, by their digests. */
const longQueries = new LRUCache<string, string>({
  maxSize: 4 * 1024 * 1024,
  sizeCalculation: (query) => query.length,
})

/** Returns how many more bytes of headers a response may have. */
function roomIn(res: Response): number {
  let room = BUDGET
  for (const name of res.getHeaderNames())
    for (const value of [res.getHeader(name)].flat()) room -= name.length + `${value}`.length + 4
  return room
}

/** Returns a URL for a header: itself if it fits, or else one whose query stands for its own. */
export function fitUrl(res: Response, url: string): string {
  const uri = toUri(url)
  const [path, query] = uri.split(/\?(.*)/s)
  if (!query || uri.length <= Math.max(roomIn(res) - RESERVE, 200)) return uri
  const key = digest(query)
  longQueries.set(key, query)
  return `${path}?${RESERVED.query.name}=${key}`
}

/** Returns the query that a short one stands for, or the same one. */
export function expandQuery(query: string): string {
  return query.replace(SHORT_QUERY, (pair, key: string) => {
    const long = longQueries.get(key)
    return long === undefined ? pair : `${pair.startsWith('&') ? '&' : ''}${long}`
  })
}

/** Throws 400 for a short query that `expandQuery` did not know. */
export function refuseForgottenQuery(query: string): void {
  if (!SHORT_QUERY.test(query)) return
  throw new Problem(
    'bad-parameter',
    'This link stands for a query that was too long for a header, and this server does not know it.',
    { hint: `Send the query itself, with "${RESERVED.page.name}".` },
  )
}

/** Adds paging links. Where not all fit whole, `next` has the first claim. */
export function addPageLinks(res: Response, links: readonly (readonly [string, string])[]): void {
  const size = links.reduce((sum, [, iri]) => sum + toUri(iri).length + 20, 0)
  const rank = ([rel]: readonly [string, string]): number => Number(rel !== 'next')
  const ordered =
    size <= roomIn(res) - RESERVE ? links : links.toSorted((a, b) => rank(a) - rank(b))
  for (const [rel, iri] of ordered) appendHeader(res, 'Link', formatLink(fitUrl(res, iri), rel))
}

/**
 * Shortens what does not fit. The tags become the one that every write purges, and a very long IRI
 * is left to the body.
 */
export function fitHeaders(res: Response): void {
  if (roomIn(res) >= 0) return
  if (res.hasHeader('Cache-Tags')) res.setHeader('Cache-Tags', EVERYTHING)
  for (const name of ['Content-Location', 'Location']) if (roomIn(res) < 0) res.removeHeader(name)
}
