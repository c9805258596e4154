// Sends one subscriber its events.

import type { Response } from 'express'
import type { OperationContext } from '../../operations/operation-context.js'
import type { EventLog } from './event-log.js'
import { updateFor, type Interest } from './updates.js'

/** How often to send a comment, since proxies close a silent connection. */
const HEARTBEAT_MS = 25_000

/** One open stream of server-sent events. */
export class Subscription {
  #reading = false

  constructor(
    private readonly res: Response,
    private readonly newContext: () => OperationContext,
    private readonly interest: Interest,
    private readonly log: EventLog,
    private position: number,
  ) {
    const heartbeat = setInterval(
      () => (this.#hasExpired() ? this.end() : res.write(':\n\n')),
      HEARTBEAT_MS,
    )
    res.on('close', () => clearInterval(heartbeat)).on('drain', () => this.catchUp())
    res.write(':\n\n')
  }

  /**
   * Sends the events that are new. A client so slow that its next event has left the log is
   * disconnected.
   */
  catchUp(): void {
    if (this.position < this.log.start) this.res.destroy()
    else if (this.#hasExpired()) this.end()
    else if (!this.#reading) void this.#read()
  }

  end(): void {
    if (this.res.writableNeedDrain) this.res.destroy()
    else this.res.end()
  }

  #hasExpired(): boolean {
    return Number(this.newContext().agent?.claims?.['exp']) * 1000 <= Date.now()
  }

  async #read(): Promise<void> {
    const { res, log } = this
    this.#reading = true
    try {
      for (
        let event;
        !res.writableNeedDrain && !res.destroyed && (event = log.at(this.position));
        this.position++
      ) {
        const data = await updateFor(this.newContext(), this.interest, event)
        if (data && !res.writableEnded) res.write(`id: ${event.id}\ndata: ${data}\n\n`)
      }
    } catch (err) {
      // The client comes back with its last id, so nothing is skipped.
      this.newContext().logger.error({ err }, 'A live update failed')
      res.destroy()
    }
    this.#reading = false
  }
}
