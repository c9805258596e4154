// Makes the state part of ETags, and checks If-Match and If-None-Match against it.

import { Problem } from '../errors/problem.js'
import type { Model } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import { digest } from '../rdf/digest.js'

/** The values of the If-Match and If-None-Match headers. */
export interface Preconditions {
  readonly ifMatch?: string
  readonly ifNoneMatch?: string
}

/** Returns the entity tags of an If-Match or If-None-Match header, without any `W/`. */
export function parseTags(header: string): string[] {
  return header.trim() === '*' ? ['*'] : (header.match(/"[^"]*"/g) ?? [])
}

/**
 * Splits one of our ETags into its resource's version and the fingerprint of what it embeds.
 * Returns undefined for any other tag.
 */
export function parseState(tag: string): { version: string; embedded: string } | undefined {
  const [, version, embedded = ''] = /^"([\w-]+)(?:~([\w-]+))?\.[\w-]+"$/.exec(tag) ?? []
  return version === undefined ? undefined : { version, embedded }
}

/**
 * Returns a resource's revision as an ETag names it, or '' if it is not stored. If the API hides
 * fields it is hashed, since a revision may end in a digest of the triples, against which hidden
 * values could be guessed.
 */
export function versionOf(
  { hidesFields }: Model,
  { revision = '' }: Pick<Resource, 'revision'>,
): string {
  return hidesFields && revision ? digest(revision) : revision
}

/**
 * Returns the first part of an ETag: the version, and the fingerprint of the embedded resources.
 */
export function stateOf(model: Model, resource: Resource, embedded: string): string {
  return versionOf(model, resource) + (embedded && `~${embedded}`)
}

/**
 * Throws 412 if If-Match or If-None-Match fails on a resource of this version, or on none. Only
 * versions are compared, so a tag of any format will do, also one that a proxy has made weak.
 * Returns the matching tags' fingerprints of embedded resources.
 */
export function checkPreconditions(
  { ifMatch, ifNoneMatch }: Preconditions,
  version: string | undefined,
): string[] {
  const matching = (header: string): string[] =>
    parseTags(header).filter(
      (tag) => version !== undefined && (tag === '*' || parseState(tag)?.version === version),
    )
  if (ifNoneMatch?.trim() && parseTags(ifNoneMatch).length === 0)
    throw new Problem('bad-request', 'If-None-Match holds no entity tag.', { hint: UNQUOTED })
  if (ifNoneMatch !== undefined && matching(ifNoneMatch).length > 0)
    throw new Problem('precondition-failed', 'The resource matches If-None-Match.')
  if (ifMatch === undefined) return []
  const tags = matching(ifMatch)
  if (tags.length > 0)
    return tags.includes('*') ? [] : tags.map((tag) => parseState(tag)?.embedded ?? '')
  if (version === undefined)
    throw new Problem('precondition-failed', 'There is no resource here to match.')
  if (parseTags(ifMatch).length > 0) throw changed('The resource')
  throw new Problem('precondition-failed', 'If-Match holds no entity tag.', { hint: UNQUOTED })
}

const UNQUOTED = 'Send the ETag as it was given, with its quotes.'

export function changed(what: string): Problem {
  return new Problem(
    'precondition-failed',
    `${what} has changed since the ETag in If-Match was given.`,
    {
      hint: 'Read it again, and apply your change to that.',
    },
  )
}
