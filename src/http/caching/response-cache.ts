// The in-process cache of responses.

import { LRUCache } from 'lru-cache'
import type { Representation } from '../representation.js'

/** A response that can be sent again as it is. */
export interface Cached {
  readonly representation: Representation
  readonly headers: Readonly<Record<string, string>>
  /** The links to other pages, each with its relation. */
  readonly pageLinks: readonly (readonly [rel: string, iri: string])[]
  readonly tags: readonly string[]
}

/** What an entry and each of its tags cost beside their text. */
const [ENTRY_BYTES, TAG_BYTES] = [600, 150]

/**
 * Caches the responses to anonymous GETs. It is bounded in bytes, and entries are dropped by tag.
 */
export class ResponseCache {
  /**
   * Counts commits. A response is not cached if this changed while it was made, since it may be
   * stale already.
   */
  epoch = 0
  /** How many lookups have found a response, and how many have not. */
  readonly lookups = { hit: 0, miss: 0 }
  readonly #entries: LRUCache<string, Cached>
  /** The entries that have each tag. A single key is kept without a set, to save memory. */
  readonly #keysByTag = new Map<string, string | Set<string>>()

  constructor(maxBytes: number) {
    this.#entries = new LRUCache({
      maxSize: maxBytes,
      maxEntrySize: Math.ceil(maxBytes / 8),
      sizeCalculation: ({ representation, tags, pageLinks }, key) =>
        representation.length +
        key.length * (1 + pageLinks.length) +
        ENTRY_BYTES +
        tags.length * TAG_BYTES,
      dispose: ({ tags }, key) => tags.forEach((tag) => this.#unlink(tag, key)),
    })
  }

  get bytes(): number {
    return this.#entries.calculatedSize
  }

  /** Returns the response under a key or, failing that, under a narrower one. */
  get(key: string, narrower?: () => string): Cached | undefined {
    const cached = this.#entries.get(key) ?? (narrower && this.#entries.get(narrower()))
    this.lookups[cached ? 'hit' : 'miss']++
    return cached
  }

  set(key: string, cached: Cached, epoch: number): void {
    if (epoch !== this.epoch || !this.#entries.set(key, cached).has(key)) return
    for (const tag of cached.tags) {
      const keys = this.#keysByTag.get(tag)
      this.#keysByTag.set(
        tag,
        keys === undefined ? key : (typeof keys === 'string' ? new Set([keys]) : keys).add(key),
      )
    }
  }

  drop(tags: Iterable<string>): void {
    this.epoch++
    for (const tag of tags) {
      const keys = this.#keysByTag.get(tag) ?? []
      for (const key of typeof keys === 'string' ? [keys] : keys) this.#entries.delete(key)
    }
  }

  clear(): void {
    this.epoch++
    this.#entries.clear()
  }

  #unlink(tag: string, key: string): void {
    const keys = this.#keysByTag.get(tag)
    if (keys === key || (keys instanceof Set && keys.delete(key) && keys.size === 0))
      this.#keysByTag.delete(tag)
  }
}
