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

/** One IPv6 client has a whole /64 to send from. */
function clientOf(address: string): string {
  if (!address.includes(':') || address.includes('.')) return address
  const [head = [], tail = []] = address.split('::').map((part) => part.split(':').filter(Boolean))
  const zeros = Array.from({ length: 8 - head.length - tail.length }, () => '0')
  return [...head, ...zeros, ...tail].slice(0, 4).join(':')
}
