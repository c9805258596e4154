// Carries live events between replicas through Redis. The build inlines the client into this file.

import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { createClient } from '@redis/client'
import { messageOf } from '../../errors/problem.js'
import { toLine } from '../../formats/triples/n-triples.js'
import { parseTurtle } from '../../rdf/parse/turtle.js'
import type { Logger } from '../../util/logger.js'
import type { LiveEvent } from './event-log.js'

/** An event in a message. `sender` lets a replica tell its own. */
type Sent = Omit<LiveEvent, 'quads'> & { readonly quads: string; readonly sender?: string }

/** How long a replica's own events wait to come back, before its subscribers get them anyway. */
const ECHO_MS = 1000
const ANSWER_MS = 2000
const PAUSE_MS = 500

/**
 * One replica's link to Redis. Its own events also come back through Redis, so that all replicas
 * have one order and a client may resume at any. While Redis is down, they go straight to `receive`.
 */
export class Relay {
  readonly #channel: string
  readonly #sender = randomUUID()
  /** The commits that have been published and have not come back, by their first event's id. */
  readonly #waiting = new Map<string, readonly LiveEvent[]>()
  #publish: ((message: string) => Promise<unknown>) | undefined
  #isClosed = false
  #hasComplained = false

  constructor(
    private readonly url: string,
    base: string,
    private readonly logger: Logger,
    private readonly receive: (events: readonly LiveEvent[]) => void,
  ) {
    this.#channel = `boxturtle:1:${base}`
  }

  /** Connects, and does so again whenever that fails. Resolves after the first try. */
  open(): Promise<void> {
    return new Promise((tried) => void this.#keepConnected(tried))
  }

  send(events: readonly LiveEvent[]): void {
    const id = events[0]?.id
    if (!this.#publish || id === undefined) return this.receive(events)
    const sent = events.map((event): Sent => {
      return { ...event, quads: event.quads.map(toLine).join(''), sender: this.#sender }
    })
    this.#waiting.set(id, events)
    setTimeout(() => this.#deliver(id), ECHO_MS).unref()
    this.#publish(JSON.stringify(sent)).catch((error: unknown) => {
      this.#complain(error)
      this.#deliver(id)
    })
  }

  close(): void {
    this.#isClosed = true
  }

  async #keepConnected(tried: () => void): Promise<void> {
    while (!this.#isClosed) {
      // RESP3 lets one connection both publish and subscribe.
      const client = createClient({ url: this.url, RESP: 3, socket: { reconnectStrategy: false } })
      client.on('error', () => undefined).unref()
      try {
        await inTime(client.connect())
        await inTime(client.subscribe(this.#channel, (message) => this.#hear(message)))
        this.#publish = (message) => client.publish(this.#channel, message)
        this.#hasComplained = false
        tried()
        // A frozen Redis keeps its socket open, so only a ping shows that it is gone.
        for (; !this.#isClosed; await pause()) await inTime(client.ping())
      } catch (error) {
        this.#complain(error)
      }
      this.#publish = undefined
      for (const id of this.#waiting.keys()) this.#deliver(id)
      if (client.isOpen) client.destroy()
      tried()
      await pause()
    }
  }

  #hear(message: string): void {
    try {
      const events = JSON.parse(message) as Sent[]
      if (events[0]?.sender === this.#sender) return this.#deliver(events[0].id)
      this.receive(
        events.map((sent) => ({ ...sent, quads: parseTurtle(sent.quads, { syntax: 'N-Quads' }) })),
      )
    } catch (err) {
      this.logger.error({ err }, `A message on the Redis channel ${this.#channel} is not an update`)
    }
  }

  /** Gives one of this replica's commits to its subscribers, unless they have had it. */
  #deliver(id: string): void {
    const events = this.#waiting.get(id)
    this.#waiting.delete(id)
    if (events) this.receive(events)
  }

  #complain(error: unknown): void {
    if (!this.#hasComplained && !this.#isClosed)
      this.logger.warn(
        {},
        `Redis cannot be reached, so live updates stay within this replica: ${messageOf(error)}`,
      )
    this.#hasComplained = true
  }
}

const pause = (): Promise<void> => sleep(PAUSE_MS, undefined, { ref: false })

function inTime(answer: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error('It does not answer.')), ANSWER_MS).unref()
    void answer.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
