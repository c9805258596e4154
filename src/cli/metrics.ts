// `/metrics`, for Prometheus. The build inlines the client library into this file.

import type { IncomingMessage, ServerResponse } from 'node:http'
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client'
import type { ResponseCache } from '../http/caching/response-cache.js'
import type { ResourceStore } from '../stores/contract.js'
import { TimedStore } from '../stores/timed-store.js'

const BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10]

/** The measurements of one `serve`. No label holds anything that a client can choose freely. */
export class Metrics {
  readonly #registry = new Registry()
  readonly #requests = new Counter({
    name: 'boxturtle_http_requests_total',
    help: 'Requests, by method and status. One that its client left has the status 499.',
    labelNames: ['method', 'status'],
    registers: [this.#registry],
  })
  readonly #latency = new Histogram({
    name: 'boxturtle_http_request_duration_seconds',
    help: 'The time from a request to the end of its answer. Live subscriptions are left out.',
    labelNames: ['method'],
    buckets: BUCKETS,
    registers: [this.#registry],
  })
  readonly #storeCalls = new Histogram({
    name: 'boxturtle_store_call_duration_seconds',
    help: 'The time of each call that a request makes to the store.',
    labelNames: ['call', 'outcome'],
    buckets: BUCKETS,
    registers: [this.#registry],
  })

  constructor(currentCache: () => ResponseCache | undefined) {
    const registers = [this.#registry]
    // These include the event loop's lag, memory and garbage collection.
    collectDefaultMetrics({ register: this.#registry })
    new Counter({
      name: 'boxturtle_cache_lookups_total',
      help: 'Lookups in the response cache, by result.',
      labelNames: ['result'],
      registers,
      collect(): void {
        this.reset()
        for (const result of ['hit', 'miss'] as const)
          this.inc({ result }, currentCache()?.lookups[result] ?? 0)
      },
    })
    new Gauge({
      name: 'boxturtle_cache_bytes',
      help: 'The size of the response cache.',
      registers,
      collect(): void {
        this.set(currentCache()?.bytes ?? 0)
      },
    })
  }

  /** Answers `/metrics` and returns true, or else starts to measure the request. */
  serve(req: IncomingMessage, res: ServerResponse): boolean {
    const { method = '', url = '' } = req
    if (/^\/metrics(\?|$)/.test(url) && (method === 'GET' || method === 'HEAD')) {
      void this.#send(res)
      return true
    }
    const stop = this.#latency.startTimer({ method })
    res.on('close', () => {
      this.#requests.inc({ method, status: res.headersSent ? res.statusCode : 499 })
      if (!url.includes('/.well-known/mercure')) stop()
    })
    return false
  }

  readonly timeStore = (store: ResourceStore): ResourceStore =>
    new TimedStore(store, (call) => {
      const stop = this.#storeCalls.startTimer({ call })
      return (outcome) => void stop({ outcome })
    })

  async #send(res: ServerResponse): Promise<void> {
    const text = await this.#registry.metrics()
    res.writeHead(200, {
      'Content-Type': this.#registry.contentType,
      'Cache-Control': 'no-store',
      'X-Content-Type-Options': 'nosniff',
    })
    res.end(text)
  }
}
