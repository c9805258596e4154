// An identity provider's public keys, kept through its outages and followed through its rotations.

import { setTimeout as sleep } from 'node:timers/promises'
import { createRemoteJWKSet, type JWTVerifyGetKey, type RemoteJWKSet } from 'jose'
import { codeOf, withCauses } from '../errors/problem.js'
import type { Logger } from '../util/logger.js'

/** How long keys are used without asking whether one has been withdrawn. */
const FRESH_MS = 10 * 60_000
/** How long they outlast an outage. */
const KEPT_MS = 24 * 3_600_000
/** The least time between two fetches, so that forged tokens cannot flood the provider. */
const PAUSE_MS = 1000

/** Finds the key for a token. */
export class KeySet {
  readonly #remote: RemoteJWKSet
  #fetchedAt = -Infinity
  #triedAt = -Infinity
  #isDown = false
  #fetching: Promise<void> | undefined

  constructor(
    url: string,
    private readonly logger: Logger | undefined,
  ) {
    // jose fetches and picks keys. When to fetch is decided here.
    this.#remote = createRemoteJWKSet(new URL(url), {
      cacheMaxAge: Infinity,
      cooldownDuration: Infinity,
    })
  }

  readonly find: JWTVerifyGetKey = async (header, token) => {
    const asked = Date.now()
    const age = asked - this.#fetchedAt
    if (age > KEPT_MS) await this.#fetch()
    else if (age > FRESH_MS) {
      const [waits, fetching] = [!this.#isDown, this.#fetch().catch(() => undefined)]
      if (waits) await fetching
    }
    try {
      return await this.#remote(header, token)
    } catch (error) {
      if (codeOf(error) !== 'ERR_JWKS_NO_MATCHING_KEY') throw error
      // The key may be new. Only a fetch that began after the token arrived can tell.
      while (this.#fetchedAt < asked) await this.#fetch()
      return this.#remote(header, token)
    }
  }

  #fetch(): Promise<void> {
    return (this.#fetching ??= this.#reload().finally(() => (this.#fetching = undefined)))
  }

  async #reload(): Promise<void> {
    const pause = Math.min(this.#triedAt + PAUSE_MS - Date.now(), PAUSE_MS)
    if (pause > 0) await sleep(pause)
    this.#triedAt = Date.now()
    try {
      await this.#remote.reload()
      this.#fetchedAt = this.#triedAt
      this.#isDown = false
    } catch (error) {
      if (!this.#isDown && this.#fetchedAt > 0)
        this.logger?.warn(
          {},
          `The identity provider's keys cannot be fetched. The last ones stay in use for up to a day. ${withCauses(error)}`,
        )
      this.#isDown = true
      throw error
    }
  }
}
