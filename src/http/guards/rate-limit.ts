// Limits how many requests one client may make.

import ipaddr from 'ipaddr.js'
import { LRUCache } from 'lru-cache'
import { limitHint } from '../../errors/limits.js'
import { Problem } from '../../errors/problem.js'

const MINUTE_MS = 60_000
const CLIENTS_KEPT = 100_000

/** Counts each client's requests by the minute, in this process. */
export class RateLimit {
  readonly #windows = new LRUCache<string, { ends: number; count: number }>({ max: CLIENTS_KEPT })

  constructor(private readonly perMinute: number) {}

  count(address: string | undefined): void {
    const [client, now] = [clientOf(address ?? ''), Date.now()]
    const known = this.#windows.get(client)
    const window = known && known.ends > now ? known : { ends: now + MINUTE_MS, count: 0 }
    this.#windows.set(client, window)
    if (++window.count <= this.perMinute) return
    throw new Problem(
      'rate-limited',
      `There were more than ${this.perMinute} requests from you in a minute.`,
      {
        hint: limitHint('requestsPerMinute'),
        headers: { 'Retry-After': String(Math.ceil((window.ends - now) / 1000)) },
      },
    )
  }
}

/**
 * Returns what one client's requests are counted under: its IPv4 address, or the /64 that an IPv6
 * client can send from.
 */
function clientOf(address: string): string {
  if (!address.includes(':') || !ipaddr.isValid(address)) return address
  const parsed = ipaddr.process(address)
  return parsed instanceof ipaddr.IPv6 ? parsed.parts.slice(0, 4).join(':') : parsed.toString()
}
