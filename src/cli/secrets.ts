// Finds the key for a project's tokens.

import { randomBytes } from 'node:crypto'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { JwtOptions } from '../access/tokens.js'
import { OperatorError } from '../errors/operator-error.js'
import { codeOf, messageOf } from '../errors/problem.js'
import type { JwtFlags } from './flags.js'

/**
 * Returns the JWT options. With no key given, the project gets a random secret, which `serve` and
 * `token` share.
 */
export function jwtOptions(dir: string, flags: JwtFlags): JwtOptions {
  const { jwksUrl, jwtIssuer: issuer, jwtAudience: audience, jwtRolesClaim: rolesClaim } = flags
  const secret = hasJwtKey(flags)
    ? process.env['BOXTURTLE_JWT_SECRET']
    : projectSecret(join(dir, '.data'))
  return { secret, jwksUrl, issuer, audience, rolesClaim }
}

export function hasJwtKey({ jwksUrl }: JwtFlags): boolean {
  return (jwksUrl ?? process.env['BOXTURTLE_JWT_SECRET']) !== undefined
}

function projectSecret(folder: string): string {
  const file = join(folder, 'jwt-secret')
  try {
    mkdirSync(folder, { recursive: true })
    writeFileSync(file, randomBytes(32).toString('hex'), { flag: 'wx', mode: 0o600 })
  } catch (error) {
    if (codeOf(error) !== 'EEXIST')
      throw new OperatorError(
        `Set BOXTURTLE_JWT_SECRET, since none can be kept here: ${messageOf(error)}`,
      )
  }
  return readFileSync(file, 'utf8')
}
