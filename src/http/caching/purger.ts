// Purges stale responses from a caching proxy.

import { setTimeout as sleep } from 'node:timers/promises'
import { withCauses } from '../../errors/problem.js'
import type { Logger } from '../../util/logger.js'

const MAX_PATTERN_LENGTH = 4000
const MAX_TAGS = 5000
const TIMEOUT_MS = 5000
const RETRY_MS = [200, 2000]

/** Bans tags on one proxy, in the background. Tags that come meanwhile go in the next request. */
export class Purger {
  readonly #pending = new Set<string>()
  #working = false

  readonly #url: URL
  readonly #credentials: Record<string, string>

  constructor(
    url: string,
    private readonly logger: Logger,
  ) {
    // fetch refuses a URL with a password, in a message that repeats it.
    const { username, password } = new URL(url)
    const pair = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64')
    this.#credentials = username || password ? { Authorization: `Basic ${pair}` } : {}
    this.#url = Object.assign(new URL(url), { username: '', password: '' })
  }

  purge(tags: Iterable<string>): void {
    for (const tag of tags) if (this.#pending.size <= MAX_TAGS) this.#pending.add(tag)
    if (!this.#working) void this.#work()
  }

  async #work(): Promise<void> {
    this.#working = true
    while (this.#pending.size > 0) {
      // Some tags were dropped for being too many, so ban everything that has a tag.
      const patterns = this.#pending.size > MAX_TAGS ? ['.'] : toPatterns(this.#pending)
      this.#pending.clear()
      for (const pattern of patterns) await this.#ban(pattern)
    }
    this.#working = false
  }

  async #ban(pattern: string): Promise<void> {
    for (const pause of [...RETRY_MS, 0]) {
      try {
        const response = await fetch(this.#url, {
          method: 'PURGE',
          headers: { ...this.#credentials, 'Cache-Tags-Regex': pattern },
          signal: AbortSignal.timeout(TIMEOUT_MS),
        })
        await response.body?.cancel()
        if (response.ok) return
        throw new Error(`It answered ${response.status}.`)
      } catch (error) {
        if (pause) await sleep(pause, undefined, { ref: false })
        else
          this.logger.warn(
            {},
            `The cache at ${this.#url.host} was not purged. ${withCauses(error)}`,
          )
      }
    }
  }
}

function toPatterns(tags: Iterable<string>): string[] {
  const chunks: string[] = []
  for (const tag of tags) {
    const escaped = tag.replace(/[^\w/%-]/g, '\\$&')
    const last = chunks.at(-1)
    if (last !== undefined && last.length + escaped.length < MAX_PATTERN_LENGTH)
      chunks[chunks.length - 1] = `${last}|${escaped}`
    else chunks.push(escaped)
  }
  return chunks.map((chunk) => `(^|,)(${chunk})(,|$)`)
}
