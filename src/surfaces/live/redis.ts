// Carries live events between replicas through Redis. The build inlines the client into this file.

import { setTimeout as sleep } from 'node:timers/promises'
import { createClient } from '@redis/client'
import { messageOf } from '../../errors/problem.js'
import { toLine } from '../../formats/triples/n-triples.js'
import { parseTurtle } from '../../rdf/parse/turtle.js'
import type { Logger } from '../../util/logger.js'
import type { LiveEvent } from './event-log.js'

export interface Relay {
  send(events: readonly LiveEvent[]): void
  close(): void
}

type Sent = Omit<LiveEvent, 'quads'> & { readonly quads: string }

const FIRST_TRY_MS = 2000

/**
 * Connects to Redis. A replica's own events also come back through it, so that all replicas have
 * one order and a client may resume at any. While Redis is down, they go straight to `receive`.
 */
export async function openRelay(
  url: string,
  base: string,
  logger: Logger,
  receive: (events: readonly LiveEvent[]) => void,
): Promise<Relay> {
  const channel = `boxturtle:1:${base}`
  // RESP3 lets one connection both publish and subscribe.
  const client = createClient({
    url,
    RESP: 3,
    disableOfflineQueue: true,
    socket: { reconnectStrategy: 500 },
  })
  let complained = false
  client.on('ready', () => (complained = false))
  client.on('error', (error) => {
    if (!complained)
      logger.warn(
        {},
        `Redis cannot be reached, so live updates stay within this replica: ${messageOf(error)}`,
      )
    complained = true
  })

  const hear = (message: string): void => {
    try {
      receive(
        (JSON.parse(message) as Sent[]).map((sent) => ({
          ...sent,
          quads: parseTurtle(sent.quads, { syntax: 'N-Quads' }),
        })),
      )
    } catch (err) {
      logger.error({ err }, `A message on the Redis channel ${channel} is not an update`)
    }
  }
  let subscribed = false
  const started = client
    .connect()
    .then(() => client.subscribe(channel, hear))
    .then(
      () => (subscribed = true),
      (err: unknown) => client.isOpen && logger.error({ err }, 'Redis refused the subscription'),
    )
  client.unref()
  await Promise.race([started, sleep(FIRST_TRY_MS)])

  return {
    send(events) {
      if (!subscribed) return receive(events)
      const sent: Sent[] = events.map((event) => ({
        ...event,
        quads: event.quads.map(toLine).join(''),
      }))
      client.publish(channel, JSON.stringify(sent)).catch(() => receive(events))
    },
    close: () =>
      void (client.isReady
        ? client.close().catch(() => undefined)
        : client.isOpen && client.destroy()),
  }
}
