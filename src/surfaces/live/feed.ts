import { formatLink } from '../../http/headers.js'
import type { Model } from '../../model/model.js'
import type { Settings } from '../../server/options.js'
import type { ChangedResource, WatchableStore } from '../../stores/watching.js'
import type { Hub } from './hub.js'

export const HUB_PATH = '.well-known/mercure'

export const hubLink = (base: string): string => formatLink(base + HUB_PATH, 'mercure')

/** A site's hub, which costs nothing until its first subscriber. With Redis it starts at once, for the other replicas' sake. */
export class LiveFeed {
  #hub: Promise<Hub> | undefined
  #unwatch: (() => void) | undefined

  constructor(
    private readonly model: Model,
    private readonly store: WatchableStore,
    private readonly settings: Settings,
  ) {
    if (settings.redis) void this.hub()
  }

  hub(): Promise<Hub> {
    const { redis, logger } = this.settings
    const hub = (this.#hub ??= import('./hub.js').then(({ Hub }) =>
      Hub.open(this.model.base, redis, logger),
    ))
    const parts: (readonly ChangedResource[])[] = []
    this.#unwatch ??= this.store.watch((part, hasMore) => {
      parts.push(part)
      if (hasMore) return
      const touched = parts.splice(0).flat()
      hub
        .then((open) => open.publish(touched))
        .catch((err: unknown) => logger.error({ err }, 'A live update failed'))
    })
    return hub
  }

  endStreams(): void {
    void this.#hub?.then((hub) => hub.endStreams())
  }

  close(): void {
    this.#unwatch?.()
    void this.#hub?.then((hub) => hub.close())
  }
}
