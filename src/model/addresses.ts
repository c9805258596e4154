// The URLs at which resources are requested, which are not always their IRIs.

import { rebase, resolveLink } from '../rdf/iri.js'
import type { Model } from './model.js'
import { RESERVED } from './reserved-parameters.js'

type Addressing = Pick<Model, 'base' | 'documentationUrl'>

/** Matches a path that no request can have: clients cut or rewrite these parts. */
const UNREQUESTABLE = /[?#]|^\/|(^|\/)(\.|%2e){1,2}(\/|$)/i

/** Match the paths at which the server has things of its own. */
const SERVER_PATHS = /^(graphql|health\/(live|ready)|\.well-known\/mercure)$/
const BELOW_DOCUMENTATION = /^(\/(docs|context|openapi\.json|resource|(contexts|explorer)\/.*))?$/

/** Returns the URL that serves any resource, given its IRI in the query. */
export const lookupUrlOf = ({ documentationUrl }: Addressing): string =>
  `${documentationUrl}/resource`

/** Whether a request for this IRI would reach the API as it is. */
export function isRequestable({ base, documentationUrl }: Addressing, iri: string): boolean {
  if (!iri.startsWith(base)) return `${iri}/` === base
  const path = iri.slice(base.length)
  const isDocumentation =
    iri.startsWith(documentationUrl) && BELOW_DOCUMENTATION.test(iri.slice(documentationUrl.length))
  return !isDocumentation && !SERVER_PATHS.test(path) && !UNREQUESTABLE.test(path)
}

/** Returns the URL of a resource: its IRI if that can be requested, and else `/api/resource?iri=…`. */
export function urlFor(model: Addressing, iri: string): string {
  const start = `${lookupUrlOf(model)}?${RESERVED.iri.name}=`
  return isRequestable(model, iri) || iri.startsWith(start)
    ? iri
    : start + encodeURIComponent(iri.toWellFormed())
}

/** Returns the IRI that a URL made by `urlFor` stands for. Any other is returned as it is. */
export function iriAt(model: Addressing, url: string): string {
  const start = `${lookupUrlOf(model)}?`
  if (!url.startsWith(start)) return url
  return new URLSearchParams(url.slice(start.length)).get(RESERVED.iri.name) ?? url
}

/** Returns a URL with more parameters in its query. */
export function withParameters(url: string, query: string): string {
  return query ? `${url}${url.includes('?') ? '&' : '?'}${query}` : url
}

/**
 * Returns the served IRI that a client means. It may give one that is relative to the base, under the
 * store base, or made by `urlFor`.
 */
export function resolveReference(
  model: Addressing & Pick<Model, 'storeBase'>,
  reference: string,
): string {
  const { base, storeBase } = model
  const iri = iriAt(model, resolveLink(reference, base))
  return storeBase && !iri.startsWith(base) ? rebase(iri, storeBase, base) : iri
}

/** Returns a URL with `_format`, if one is given. */
export function withFormat(url: string, format: string | undefined): string {
  return format === undefined ? url : withParameters(url, `${RESERVED.format.name}=${format}`)
}
