import { Problem } from '../errors/problem.js'
import type { Model } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import { digest } from '../rdf/digest.js'

/** The headers of the same names, as they were sent. */
export interface Preconditions {
  readonly ifMatch?: string
  readonly ifNoneMatch?: string
}

/** The entity tags of an If-Match or If-None-Match header, without any `W/`. */
export function parseTags(header: string): string[] {
  return header.trim() === '*' ? ['*'] : (header.match(/"[^"]*"/g) ?? [])
}

/** What an ETag of ours says: the version of its resource, and a fingerprint of what that embeds. */
export function parseState(tag: string): { version: string; embedded: string } | undefined {
  const [, version, embedded = ''] = /^"([\w-]+)(?:~([\w-]+))?\.[\w-]+"$/.exec(tag) ?? []
  return version === undefined ? undefined : { version, embedded }
}

/**
 * Names a resource's revision in an ETag. Empty where the store does not hold it. A revision may
 * end in a digest of the triples, against which hidden values could be guessed, so it is hashed whole.
 */
export function versionOf(
  { hidesFields }: Model,
  { revision = '' }: Pick<Resource, 'revision'>,
): string {
  return hidesFields && revision ? digest(revision) : revision
}

/** The first part of an ETag. */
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
