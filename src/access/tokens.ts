// Verifies and issues JSON Web Tokens.

import type { JWTPayload, JWTVerifyGetKey } from 'jose'
import { OperatorError } from '../errors/operator-error.js'
import { codeOf, messageOf, Problem } from '../errors/problem.js'
import type { Agent } from './agent.js'

/** How bearer tokens are verified: by a shared secret, or by a provider's public keys. */
export interface JwtOptions {
  /** For HS256 tokens: at least 32 bytes. */
  readonly secret?: string
  /** For an OpenID provider's tokens. It needs `issuer` and `audience`. */
  readonly jwksUrl?: string
  readonly issuer?: string
  readonly audience?: string
  /** The claim that holds the roles: a name, or a dotted path. By default, `roles`. */
  readonly rolesClaim?: string
}

export interface TokenContent {
  readonly sub: string
  readonly roles?: readonly string[]
  /** In seconds. By default, an hour. */
  readonly expiresIn?: number
}

const PUBLIC_KEY_ALGORITHMS = [
  ...['RS', 'PS', 'ES'].flatMap((kind) => [`${kind}256`, `${kind}384`, `${kind}512`]),
  'EdDSA',
  'Ed25519',
]
const CLOCK_TOLERANCE_SECONDS = 5

/** Verifies bearer tokens by one kind of key, so that a token cannot choose a weaker one. */
export class Tokens {
  readonly #secret: Uint8Array | undefined
  #keySet: JWTVerifyGetKey | undefined

  constructor(private readonly options: JwtOptions) {
    const { secret, jwksUrl, issuer, audience } = options
    if ((secret === undefined) === (jwksUrl === undefined))
      throw new OperatorError('Give either a JWT secret or a JWKS URL.')
    if (jwksUrl !== undefined && !(URL.canParse(jwksUrl) && issuer && audience)) {
      throw new OperatorError(
        "A JWKS URL must be a URL, and needs an issuer and an audience, or any of the provider's tokens would do.",
      )
    }
    this.#secret = secret === undefined ? undefined : Buffer.from(secret)
    if (this.#secret && this.#secret.length < 32) {
      throw new OperatorError(
        'The JWT secret is shorter than 32 bytes. Make one with: openssl rand -hex 32',
      )
    }
  }

  async verify(token: string): Promise<Agent> {
    const { createRemoteJWKSet, jwtVerify } = await import('jose')
    const { jwksUrl = '', issuer, audience } = this.options
    const secret = this.#secret
    const key = secret
      ? (): Uint8Array => secret
      : (this.#keySet ??= createRemoteJWKSet(new URL(jwksUrl)))
    const { payload } = await jwtVerify(token, key, {
      algorithms: secret ? ['HS256'] : PUBLIC_KEY_ALGORITHMS,
      issuer,
      audience,
      requiredClaims: ['sub', 'exp'],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    }).catch((error: unknown) => Promise.reject(refusalFor(error)))
    if (typeof payload.sub !== 'string' || payload.sub === '' || !payload.sub.isWellFormed())
      throw invalidToken('its "sub" is not a name')
    return { sub: payload.sub, roles: this.#rolesIn(payload), claims: payload }
  }

  async issue({ sub, roles = [], expiresIn = 3600 }: TokenContent): Promise<string> {
    if (!this.#secret)
      throw new OperatorError('Only the provider behind the JWKS URL can issue tokens.')
    const { SignJWT } = await import('jose')
    const { issuer: iss, audience: aud, rolesClaim = 'roles' } = this.options
    const exp = Math.floor(Date.now() / 1000) + expiresIn
    return new SignJWT({ [rolesClaim]: roles, sub, iss, aud, exp })
      .setProtectedHeader({ alg: 'HS256' })
      .setIssuedAt()
      .sign(this.#secret)
  }

  #rolesIn(payload: JWTPayload): string[] {
    const { rolesClaim = 'roles' } = this.options
    const step = (holder: unknown, key: string): unknown =>
      holder instanceof Object ? Reflect.get(holder, key) : undefined
    const roles = payload[rolesClaim] ?? rolesClaim.split('.').reduce(step, payload)
    if (typeof roles === 'string') return roles.split(' ').filter(Boolean)
    return Array.isArray(roles) ? roles.filter((role) => typeof role === 'string') : []
  }
}

function refusalFor(error: unknown): Problem {
  if (
    /^ERR_(JWT|JWS|JOSE_ALG|JOSE_NOT_SUPPORTED|JWKS_NO_MATCHING|JWKS_MULTIPLE)/.test(
      String(codeOf(error)),
    )
  ) {
    return invalidToken(codeOf(error) === 'ERR_JWT_EXPIRED' ? 'it has expired' : messageOf(error))
  }
  // The key provider failed. Answer 503, since a 401 would make the client sign out.
  return new Problem('keys-unavailable', 'The keys to verify the token cannot be fetched.', {
    cause: error,
    headers: { 'Retry-After': '5' },
  })
}

function invalidToken(reason: string): Problem {
  return new Problem('invalid-token', `The token is not valid: ${reason}.`, {
    headers: { 'WWW-Authenticate': 'Bearer error="invalid_token"' },
  })
}
