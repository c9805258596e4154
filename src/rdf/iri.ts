// Checks, escapes, resolves and rebases IRIs.

/**
 * A placeholder for the base while files are parsed and checked. The real base may be known only
 * when a request arrives, and may have a path, which RFC 3986 would drop when it resolves
 * `</books>`.
 */
export const PENDING_BASE = 'http://base.boxturtle.invalid/'

// oxlint-disable-next-line no-control-regex -- RFC 3987 forbids exactly these
const FORBIDDEN = /[\u0000- <>"{}|\\^`\u007f-\u009f]|%(?![0-9a-f]{2})/gi

export function hasScheme(reference: string): boolean {
  return /^[a-z][a-z0-9+.-]*:/i.test(reference)
}

export function isWellFormedIri(reference: string): boolean {
  return reference.search(FORBIDDEN) === -1 && reference.isWellFormed()
}

/** Percent-encodes what no IRI may hold, so that it cannot break out of `<…>`. */
export function escapeIri(iri: string): string {
  return iri.replace(FORBIDDEN, encodeURIComponent)
}

/** Returns an IRI as an ASCII URI, for headers. */
export function toUri(iri: string): string {
  return escapeIri(iri.toWellFormed()).replace(/[^!-~]+/g, encodeURIComponent)
}

export function withoutFragment(iri: string): string {
  const hash = iri.indexOf('#')
  return hash === -1 ? iri : iri.slice(0, hash)
}

export function localName(iri: string): string {
  return iri.slice(Math.max(iri.lastIndexOf('#'), iri.lastIndexOf('/'), iri.lastIndexOf(':')) + 1)
}

export function namespaceOf(iri: string): string {
  return iri.slice(0, iri.length - localName(iri).length)
}

/** Moves an IRI from one base to another. An IRI outside `from` is returned as it is. */
export function rebase(iri: string, from: string, to: string): string {
  return iri.startsWith(from) ? to + iri.slice(from.length) : iri
}

/** Checks that a base is an absolute HTTP URL, and returns it with a final slash. */
export function parseBase(base: string): string {
  const url = URL.canParse(base) ? new URL(base) : undefined
  // This message leaves the base out, for the sake of the password.
  if (url ? url.username || url.password : base.includes('@'))
    throw new TypeError('A base cannot hold a user or a password.')
  if (!url || !/^https?:$/.test(url.protocol) || url.search || url.hash) {
    throw new TypeError(`The base "${base}" is not a URL such as https://example.org/shop/.`)
  }
  return url.origin + url.pathname.replace(/\/?$/, '/')
}

/**
 * Resolves a link from a client. It may be absolute, or relative to the base, with or without the
 * base's own path.
 */
export function resolveLink(reference: string, base: string): string {
  if (hasScheme(reference)) return reference
  if (reference.startsWith('//')) return base.slice(0, base.indexOf('//')) + reference
  const basePath = base.slice(base.indexOf('/', base.indexOf('//') + 2))
  if (reference.startsWith(basePath)) return base + reference.slice(basePath.length)
  return base + reference.replace(/^\.?\//, '')
}

/** Returns the percent-encodings under which a store may hold this IRI, the given one first. */
export function spellingsOf(iri: string, base: string): string[] {
  const path = iri.slice(base.length)
  if (!iri.startsWith(base) || /^[\w./~-]*$/.test(path) || /[?#]/.test(path)) return [iri]
  let segments: string[]
  try {
    segments = path.split('/').map(decodeURIComponent)
  } catch {
    return [iri]
  }
  const spell = (encode: (segment: string) => string): string =>
    base + segments.map(encode).join('/')
  const readable = spell((segment) => escapeIri(segment.replace(/[%/?#[\]]/g, encodeURIComponent)))
  const strict = spell((segment) => encodeURIComponent(segment.toWellFormed()))
  return [...new Set([iri, toUri(readable), readable, strict])]
}
