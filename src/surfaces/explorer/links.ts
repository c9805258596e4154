// Makes links that are safe to follow.

import { urlFor } from '../../model/addresses.js'
import type { Model } from '../../model/model.js'
import { toUri } from '../../rdf/iri.js'
import { html, type Child, type Html } from './html.js'

/**
 * Returns the href for an IRI, or undefined if its scheme is unsafe. The API's own IRIs become
 * paths, and so stay on the page's host.
 */
export function hrefOf({ base }: Model, iri: string): string | undefined {
  const own = iri.startsWith(base) && iri[base.length] !== '/'
  if (own) return new URL(base).pathname + toUri(iri.slice(base.length))
  return /^(https?|mailto):/i.test(iri) ? toUri(iri) : undefined
}

export function shortIri({ base }: Model, iri: string): string {
  return iri.startsWith(base) ? iri.slice(base.length - 1) : iri
}

export function link(model: Model, iri: string, text: Child = shortIri(model, iri)): Html {
  const href = hrefOf(model, iri)
  return href === undefined ? html`<span>${text}</span>` : html`<a href="${href}">${text}</a>`
}

/** Links to the page of a stored resource, wherever its IRI points. */
export function resourceLink(model: Model, iri: string, text: Child = shortIri(model, iri)): Html {
  return link(model, urlFor(model, iri), text)
}

/**
 * Returns a URL without the parameters that start with one of `dropped`, and with another added.
 */
export function withQuery(url: string, dropped: readonly string[], added: string): string {
  const [path, query = ''] = url.split(/\?(.*)/s)
  const kept = query
    .split('&')
    .filter(
      (pair) =>
        pair !== '' && !dropped.some((start) => pair.replace(/%5B/gi, '[').startsWith(start)),
    )
  return `${path}?${[...kept, added].filter(Boolean).join('&')}`
}
