// Reads the claims of a token, in the shapes that identity providers give them.

import type { JWTPayload } from 'jose'

/**
 * Returns the claim at a dotted path. A step may have dots in its own name, as the client does in
 * `resource_access.api.shop.example.roles`.
 */
export function claimAt(holder: unknown, path: string): unknown {
  if (!(holder instanceof Object)) return undefined
  const entries = Object.entries(holder as Record<string, unknown>)
  return (
    entries.find(([name]) => name === path)?.[1] ??
    entries
      .filter(([name]) => path.startsWith(`${name}.`))
      .map(([name, inner]) => claimAt(inner, path.slice(name.length + 1)))
      .find((found) => found !== undefined)
  )
}

/** Returns the roles in a list, in a text with spaces, or in an object's keys. */
export function toRoles(claim: unknown): string[] {
  if (typeof claim === 'string') return claim.split(' ').filter(Boolean)
  if (Array.isArray(claim)) return claim.filter((role) => typeof role === 'string')
  if (!(claim instanceof Object)) return []
  // Zitadel gives each role an object of organizations. A list or a text there is not a grant.
  const isGrant = (value: unknown): boolean =>
    value === true ||
    (value instanceof Object && Object.values(value).every(isText) && !Array.isArray(value))
  return Object.entries(claim).flatMap(([role, value]) => (isGrant(value) ? role : []))
}

const isText = (value: unknown): boolean => typeof value === 'string'

/** Returns whom a token is for. Cognito's access tokens name only their client. */
export function audiencesOf({ aud, client_id: client }: JWTPayload): unknown[] {
  return [aud ?? client ?? []].flat()
}
