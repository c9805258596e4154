// Signs requests to an endpoint: by a bearer token, or by a password as Basic or Digest.

import { createHash, randomBytes } from 'node:crypto'
import { OperatorError } from '../../../errors/operator-error.js'

export interface Secrets {
  readonly user?: string | undefined
  readonly password?: string | undefined
  readonly token?: string | undefined
}

type Challenge = Readonly<Record<string, string | undefined>>

const HASHES: Readonly<Record<string, string>> = {
  MD5: 'md5',
  'SHA-256': 'sha256',
  'SHA-512-256': 'sha512-256',
}

const hashOf = ({ algorithm = 'MD5' }: Challenge): string | undefined =>
  HASHES[algorithm.toUpperCase().replace(/-SESS$/, '')]

const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`

/** The credentials for one URL. A password goes as Basic until the endpoint asks for Digest. */
export class Credentials {
  readonly #secrets: Secrets
  #challenge: Challenge | undefined
  #uses = 0

  constructor(secrets: Secrets) {
    if (secrets.token && !/^[!-~]+$/.test(secrets.token))
      throw new OperatorError(
        'The SPARQL token holds spaces or other characters that a header cannot.',
      )
    this.#secrets = secrets
  }

  get hasPassword(): boolean {
    return Boolean(this.#secrets.user) && !this.#secrets.token
  }

  /** Returns the Authorization of a POST, if there are credentials. */
  authorization(url: URL): string | undefined {
    const { user, password = '', token } = this.#secrets
    if (token) return `Bearer ${token}`
    if (!user) return undefined
    if (this.#challenge) return this.#digest(this.#challenge, user, password, url)
    return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`
  }

  /** Takes the Digest challenge of a 401, and returns whether another try could then succeed. */
  accept(header: string | null): boolean {
    const challenge = parseChallenges(header ?? '').find((one) => one['nonce'] && hashOf(one))
    if (!challenge || !this.hasPassword) return false
    if (challenge['nonce'] !== this.#challenge?.['nonce']) this.#uses = 0
    this.#challenge = challenge
    return true
  }

  /** Answers a challenge as in RFC 7616. */
  #digest(challenge: Challenge, user: string, password: string, url: URL): string {
    const { realm = '', nonce = '', opaque, algorithm, qop } = challenge
    const hash = (...parts: string[]): string =>
      createHash(hashOf(challenge) ?? '')
        .update(parts.join(':'))
        .digest('hex')
    const uri = url.pathname + url.search
    const [count, cnonce] = [
      (++this.#uses).toString(16).padStart(8, '0'),
      randomBytes(16).toString('hex'),
    ]
    const secret = hash(user, realm, password)
    const key = /-sess$/i.test(algorithm ?? '') ? hash(secret, nonce, cnonce) : secret
    const response = hash(key, nonce, ...(qop ? [count, cnonce, 'auth'] : []), hash('POST', uri))
    const name = /^[ -~]*$/.test(user)
      ? `username=${quoted(user)}`
      : `username*=UTF-8''${encodeURIComponent(user)}`
    return [
      `Digest ${name}`,
      ...Object.entries({ realm, nonce, uri, response, opaque }).flatMap(([part, value]) =>
        value === undefined ? [] : `${part}=${quoted(value)}`,
      ),
      ...(algorithm ? [`algorithm=${algorithm}`] : []),
      ...(qop ? ['qop=auth', `nc=${count}`, `cnonce=${quoted(cnonce)}`] : []),
    ].join(', ')
  }
}

/** Returns the parameters of each Digest challenge in a WWW-Authenticate header. */
function parseChallenges(header: string): Challenge[] {
  const challenges: Record<string, string>[] = []
  let current: Record<string, string> = {}
  for (const [, name = '', text, token] of header.matchAll(
    /([\w*-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g,
  )) {
    const value = text?.replace(/\\(.)/g, '$1') ?? token
    if (value !== undefined) current[name.toLowerCase()] = value
    else if (/^digest$/i.test(name)) challenges.push((current = {}))
    else current = {}
  }
  return challenges
}
