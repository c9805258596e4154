// Works out which IRI a request asks for.

import type { Request } from 'express'
import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { pairsWithout, RESERVED } from '../model/reserved-parameters.js'
import { escapeIri } from '../rdf/iri.js'

import { expandQuery } from './header-budget.js'

/** What a request asks for. */
export interface Address {
  readonly base: string
  /** The base and the path, with no query. */
  readonly iri: string
  /** The query as it was sent, without the `?` and without `_format`. */
  readonly query: string
  readonly format?: string
  /** The address as it was sent, where that named this one's IRI in its query. */
  readonly requested?: Address
}

const FORMAT_PARAMETER = RegExp(`(?:^|&)${RESERVED.format.name}=([^&]*)`)
const PLAIN_PATH = /^\/[\w./~-]*$/

/** Returns the address of a request's URL, which is relative to the base. */
export function addressOf(url: string, base: string): Address {
  if (PLAIN_PATH.test(url)) return { base, iri: base + url.slice(1), query: '' }
  const target = url.replace(/^[a-z]+:\/\/[^/?]*|#.*/gi, '')
  const mark = target.indexOf('?')
  const path = mark === -1 ? target : target.slice(0, mark)
  const iri = base + escapeIri(path.slice(1)).replace(/[[\]]/g, encodeURIComponent)
  const query = mark === -1 ? '' : expandQuery(target.slice(mark + 1))
  const format = FORMAT_PARAMETER.exec(query)?.[1]
  if (format === undefined) return { base, iri, query }
  return { base, iri, query: pairsWithout(query, RESERVED.format).join('&'), format }
}

/** Returns the URL that was requested, without `_format`. */
export function urlOf(address: Address): string {
  const { iri, query } = address.requested ?? address
  return query ? `${iri}?${escapeIri(query)}` : iri
}

/** Returns the first value of a header, if a proxy that the app trusts has sent the request. */
export function trustedHeader(req: Request, name: string): string | undefined {
  const trusts = req.app.get('trust proxy fn') as (
    address: string | undefined,
    hop: number,
  ) => boolean
  return trusts(req.socket.remoteAddress, 0) ? req.get(name)?.split(',')[0]?.trim() : undefined
}

/** Returns the base that a request names, by its origin and the mount path. */
export function baseOf(req: Request): string {
  // Express 4 drops the port from req.host, so both versions are read alike here.
  const host =
    trustedHeader(req, 'X-Forwarded-Host') ??
    req.headers.host?.trim() ??
    `localhost:${req.socket.localPort}`
  // Middleware that rewrites the address leaves a colon after the scheme, and a slash after the path.
  const origin = `${req.protocol.replace(/:$/, '')}://${host}`
  if (!/^https?:\/\/[\w.:[\]-]+$/i.test(origin) || !URL.canParse(origin)) {
    throw new Problem('bad-request', `${quote(origin)} is not a valid origin.`)
  }
  return `${new URL(origin).origin}${escapeIri(req.baseUrl.replace(/\/{2,}/g, '/').replace(/\/$/, ''))}/`
}
