import { Problem } from '../errors/problem.js'
import type { Resource } from '../routing/locate.js'

/** The headers of the same names, as they were sent. */
export interface Preconditions {
  readonly ifMatch?: string
  readonly ifNoneMatch?: string
}

/** The entity tags of an If-Match or If-None-Match header. */
export function parseTags(header: string): string[] {
  return header.trim() === '*' ? ['*'] : (header.match(/(W\/)?"[^"]*"/g) ?? [])
}

/** The first part of an ETag: the resource's revision, and a fingerprint of what it embeds. */
export function stateOf({ revision = '' }: Resource, embedded: string): string {
  return embedded ? `${revision}~${embedded}` : revision
}

/** Judges by revision, so a tag of any format will do. Gives what the matching tags say was embedded. */
export function checkPreconditions(
  { ifMatch, ifNoneMatch }: Preconditions,
  current: Resource | undefined,
): string[] {
  const matching = (tags: string[]): string[] =>
    tags.filter(
      (tag) => current && (tag === '*' || /^"([\w-]+)[~.]/.exec(tag)?.[1] === current.revision),
    )
  const weakened = (tag: string): string => tag.replace(/^W\//, '')
  if (ifNoneMatch !== undefined && matching(parseTags(ifNoneMatch).map(weakened)).length > 0) {
    throw new Problem('precondition-failed', 'The resource matches If-None-Match.')
  }
  if (ifMatch === undefined) return []
  const tags = matching(parseTags(ifMatch))
  if (tags.length === 0)
    throw current
      ? changed('The resource')
      : new Problem('precondition-failed', 'There is no resource here to match.')
  return tags.flatMap((tag) => /~([\w-]+)\./.exec(tag)?.[1] ?? [])
}

export function changed(what: string): Problem {
  return new Problem(
    'precondition-failed',
    `${what} has changed since the ETag in If-Match was given.`,
    {
      hint: 'Read it again, and apply your change to that.',
    },
  )
}
