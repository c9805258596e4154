// Accepts subscriptions, and passes each commit on to them.

import { resolveReference } from '../../model/addresses.js'
import { randomUUID } from 'node:crypto'
import { limitExceeded, limitHint } from '../../errors/limits.js'
import { Problem } from '../../errors/problem.js'
import { parsePairs } from '../../formats/form.js'
import type { HttpContext } from '../../http/http-context.js'
import { RESERVED } from '../../model/reserved-parameters.js'
import type { OperationContext } from '../../operations/operation-context.js'
import type { ChangedResource } from '../../stores/contract.js'
import type { Logger } from '../../util/logger.js'
import { hasScheme } from '../../rdf/iri.js'
import { EventLog, type LiveEvent } from './event-log.js'
import type { Relay } from './redis.js'
import { Subscription } from './subscription.js'
import { selectorFor } from './topics.js'

/** The subscriber's side of the Mercure protocol, for one base. Commits are its only publisher. */
export class Hub {
  readonly #log = new EventLog()
  readonly #subscriptions = new Set<Subscription>()
  #relay: Relay | undefined

  static async open(base: string, redis: string | undefined, logger: Logger): Promise<Hub> {
    const hub = new Hub()
    if (!redis) return hub
    const { Relay } = await import('./redis.js')
    hub.#relay = new Relay(redis, base, logger, (events) => hub.#append(events))
    await hub.#relay.open()
    return hub
  }

  publish(touched: readonly ChangedResource[]): void {
    const events = touched
      .filter(({ iri }) => iri !== '')
      .map(({ iri, before, after }) => ({
        id: `urn:uuid:${randomUUID()}`,
        iri,
        quads: after.length > 0 ? after : before,
        deleted: after.length === 0,
      }))
    if (this.#relay) this.#relay.send(events)
    else this.#append(events)
  }

  subscribe({ req, res, address, context }: HttpContext, newContext: () => OperationContext): void {
    const { limits, model } = context
    const pairs = parsePairs(address.query, 'bad-parameter')
    const topics = pairs.filter(([name]) => name === 'topic').map(([, topic]) => topic)
    if (topics.length === 0)
      throw new Problem('bad-parameter', 'A subscription needs a topic.', {
        hint: 'Give ?topic= an IRI, a URI template or *. The parameter "match" is not read.',
      })
    if (!context.agent && pairs.some(([name]) => name === RESERVED.token.name))
      throw new Problem('bad-parameter', 'This API does not sign anyone in by "authorization".')
    // A page of a listed origin may send its cookies. Browsers refuse that beside `*`.
    if ((res.getHeader('Access-Control-Allow-Origin') ?? '*') !== '*')
      res.setHeader('Access-Control-Allow-Credentials', 'true')
    if (topics.length > limits.filters) throw limitExceeded(limits, 'filters')
    if (this.#subscriptions.size >= limits.subscribers) {
      throw new Problem('hub-full', `There are ${limits.subscribers} subscribers already.`, {
        hint: limitHint('subscribers'),
        headers: { 'Retry-After': '30' },
      })
    }
    const interest = {
      selectors: topics.map((topic) =>
        selectorFor(hasScheme(topic) ? resolveReference(model, topic) : topic, model.base),
      ),
      named: new Set(topics.map((topic) => resolveReference(model, topic))),
    }

    const lastId =
      req.get('Last-Event-ID') ?? pairs.find(([name]) => /^last-?event-?id$/i.test(name))?.[1]
    const resumed = lastId === undefined ? this.#log.end : this.#log.after(lastId)
    // Answer `earliest` if the id is gone, by which a client can tell that it has missed events.
    if (lastId !== undefined)
      res.setHeader('Last-Event-ID', resumed === undefined ? 'earliest' : lastId)
    res.writeHead(200, {
      'Content-Type': 'text/event-stream',
      'Cache-Control': 'private, no-store, no-transform',
      'X-Accel-Buffering': 'no',
    })
    if (req.method === 'HEAD' || res.destroyed) return void res.end()

    const subscription = new Subscription(
      res,
      newContext,
      interest,
      this.#log,
      resumed ?? this.#log.start,
    )
    this.#subscriptions.add(subscription)
    res.on('close', () => this.#subscriptions.delete(subscription))
    subscription.catchUp()
  }

  endStreams(): void {
    for (const subscription of this.#subscriptions) subscription.end()
  }

  close(): void {
    this.endStreams()
    this.#relay?.close()
  }

  #append(events: readonly LiveEvent[]): void {
    this.#log.append(events)
    for (const subscription of this.#subscriptions) subscription.catchUp()
  }
}
