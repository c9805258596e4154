// Verifies and issues JSON Web Tokens.

import type { JWTPayload, JWTVerifyGetKey } from 'jose'
import { OperatorError } from '../errors/operator-error.js'
import { codeOf, messageOf, Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import type { Logger } from '../util/logger.js'
import { once } from '../util/once.js'
import type { Agent } from './agent.js'
import { audiencesOf, claimAt, toRoles } from './claims.js'

/** How bearer tokens are verified: by a shared secret, or by a provider's public keys. */
export interface JwtOptions {
  /** For HS256 tokens: at least 32 bytes. */
  readonly secret?: string
  /** For an OpenID provider's tokens. It needs `issuer` and `audience`. */
  readonly jwksUrl?: string
  /** The `iss` that a token must have, or several. */
  readonly issuer?: string | readonly string[]
  /** The `aud` that it must have, or several. A token with none goes by its `client_id`. */
  readonly audience?: string | readonly string[]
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
  readonly #keySet = once(async (): Promise<JWTVerifyGetKey> => {
    const { KeySet } = await import('./key-set.js')
    return new KeySet(this.options.jwksUrl ?? '', this.logger).find
  })
  #hasWarnedOfRoles = false

  constructor(
    private readonly options: JwtOptions,
    private readonly logger?: Logger,
  ) {
    const { secret, jwksUrl, issuer, audience } = options
    if ((secret === undefined) === (jwksUrl === undefined))
      throw new OperatorError('Give either a JWT secret or a JWKS URL.')
    if (
      jwksUrl !== undefined &&
      !(/^https?:/i.test(jwksUrl) && URL.canParse(jwksUrl) && issuer?.length && audience?.length)
    ) {
      throw new OperatorError(
        "A JWKS URL must be a URL with https:// or http://, and needs an issuer and an audience, or any of the provider's tokens would do.",
      )
    }
    if (jwksUrl !== undefined && (new URL(jwksUrl).username || new URL(jwksUrl).password))
      throw new OperatorError('A JWKS URL cannot hold a user or a password.')
    this.#secret = secret === undefined ? undefined : Buffer.from(secret)
    if (this.#secret && this.#secret.length < 32) {
      throw new OperatorError(
        'The JWT secret is shorter than 32 bytes. Make one with: openssl rand -hex 32',
      )
    }
  }

  async verify(token: string): Promise<Agent> {
    const { decodeJwt, jwtVerify } = await import('jose')
    const secret = this.#secret
    const key: JWTVerifyGetKey = async (...given) => {
      // Before the key is looked for, so that a token meant for another service costs no fetch.
      this.#checkParties(decodeJwt(token))
      return secret ?? (await this.#keySet())(...given)
    }
    const { payload } = await jwtVerify(token, key, {
      algorithms: secret ? ['HS256'] : PUBLIC_KEY_ALGORITHMS,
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
    const { issuer, audience, rolesClaim = 'roles' } = this.options
    const [[iss], [aud]] = [[issuer].flat(), [audience].flat()]
    const exp = Math.floor(Date.now() / 1000) + expiresIn
    return new SignJWT({ [rolesClaim]: roles, sub, iss, aud, exp })
      .setProtectedHeader({ alg: 'HS256' })
      .setIssuedAt()
      .sign(this.#secret)
  }

  #checkParties(payload: JWTPayload): void {
    const { issuer, audience } = this.options
    const check = (claim: string, found: unknown[], wanted: JwtOptions['issuer']): void => {
      if (!wanted || [wanted].flat().some((one) => found.includes(one))) return
      const has = found.length > 0 ? `is ${quote(found.map(String).join(', '))}` : 'is missing'
      throw invalidToken(`its "${claim}" claim ${has}, which this API does not accept`)
    }
    check('iss', payload.iss === undefined ? [] : [payload.iss], issuer)
    check('aud', audiencesOf(payload), audience)
  }

  #rolesIn(payload: JWTPayload): string[] {
    const { rolesClaim = 'roles', jwksUrl } = this.options
    const claim = claimAt(payload, rolesClaim)
    const roles = toRoles(claim)
    const isEmpty = claim === '' || (claim instanceof Object && Object.keys(claim).length === 0)
    if (jwksUrl && roles.length === 0 && !isEmpty && !this.#hasWarnedOfRoles) {
      this.#hasWarnedOfRoles = true
      this.logger?.warn(
        {},
        `A token has no roles in the claim ${quote(rolesClaim)}. If it should have, name the claim with --jwt-roles-claim or "rolesClaim". It has: ${Object.keys(payload).join(', ')}.`,
      )
    }
    return roles
  }
}

function refusalFor(error: unknown): Problem {
  if (error instanceof Problem) return error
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
