// The latest commits, from which subscribers read and resume.

import type { Quad } from '@rdfjs/types'
import { sizeOf } from '../../errors/limits.js'

/** One resource after a commit or, if that deleted it, before. */
export interface LiveEvent {
  readonly id: string
  readonly iri: string
  readonly quads: readonly Quad[]
  readonly deleted: boolean
}

const MAX_EVENTS = 1000
const MAX_CHARACTERS = 16_000_000

const weigh = ({ quads }: LiveEvent): number => quads.reduce((sum, quad) => sum + sizeOf(quad), 0)

/** The latest events. Each subscriber reads it at its own pace, so none has a queue of its own. */
export class EventLog {
  /** The position of the oldest event that is kept. */
  start = 0
  readonly #events: LiveEvent[] = []
  #characters = 0

  get end(): number {
    return this.start + this.#events.length
  }

  at(position: number): LiveEvent | undefined {
    return this.#events[position - this.start]
  }

  /** Returns the position after an event, or undefined if it has been dropped. */
  after(id: string): number | undefined {
    const index = this.#events.findIndex((event) => event.id === id)
    return index === -1 ? undefined : this.start + index + 1
  }

  /**
   * Adds a commit's events, and drops the oldest. All those of this commit are kept, however many
   * they are.
   */
  append(events: readonly LiveEvent[]): void {
    for (const event of events) {
      this.#events.push(event)
      this.#characters += weigh(event)
    }
    while (
      this.#events.length > events.length &&
      (this.#events.length > MAX_EVENTS || this.#characters > MAX_CHARACTERS)
    ) {
      this.#characters -= weigh(this.#events.shift() as LiveEvent)
      this.start++
    }
  }
}
