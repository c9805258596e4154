// Live updates, by the Mercure protocol. The hub's code is loaded by the first subscriber.

import { parse as parseCookies } from 'cookie'
import type { Request } from 'express'
import { answerOtherMethod } from '../../http/allow.js'
import type { HttpContext } from '../../http/http-context.js'
import type { Settings } from '../../http/settings.js'
import { RESERVED } from '../../model/reserved-parameters.js'
import { createContext } from '../../operations/create-context.js'
import type { ChangedResource } from '../../stores/contract.js'
import type { ApiInstance } from '../../stores/resources.js'
import type { Answer, MountedSurface, Surface } from '../surface.js'
import type { Hub } from './hub.js'

const HUB_PATH = '.well-known/mercure'

/**
 * Serves a hub for each API that has a collection. `redis` is the URL of a Redis that joins the
 * hubs of replicas.
 */
export function liveSurface(redis: string | undefined): Surface {
  return {
    readToken,
    mount: (api, settings) =>
      [...api.model.classes.values()].some(({ collection }) => collection !== undefined)
        ? new LiveFeed(api, settings, redis)
        : undefined,
  }
}

/** Finds a subscriber's token where Mercure has it, since an EventSource can send no header. */
function readToken({ url, headers: { cookie = '' } }: Request): string | undefined {
  const [path = '', query = ''] = url.includes(HUB_PATH) ? url.split(/\?(.*)/s) : []
  if (!path.endsWith(`/${HUB_PATH}`)) return undefined
  const given = new URLSearchParams(query).get(RESERVED.token.name)
  return given ?? (parseCookies(cookie)['mercureAuthorization'] || undefined)
}

/** Feeds the store's commits to a hub, which costs nothing until it is opened. */
class LiveFeed implements MountedSurface {
  readonly links: { readonly mercure: string }
  #hub: Promise<Hub> | undefined
  #unwatch: (() => void) | undefined

  constructor(
    private readonly api: ApiInstance,
    private readonly settings: Settings,
    private readonly redis: string | undefined,
  ) {
    this.links = { mercure: `${api.model.base}${HUB_PATH}` }
    // The other replicas' subscribers need this one's commits, though it has none of its own.
    if (redis) void this.#open()
  }

  claim(http: HttpContext): Answer | false {
    return http.address.iri === this.links.mercure && (() => this.#subscribe(http))
  }

  endStreams(): void {
    void this.#hub?.then((hub) => hub.endStreams())
  }

  close(): void {
    this.#unwatch?.()
    void this.#hub?.then((hub) => hub.close())
  }

  async #subscribe(http: HttpContext): Promise<void> {
    if (http.method !== 'GET') return answerOtherMethod(http, ['GET'])
    const hub = await this.#open()
    // Each update is a response of its own, with its own budget and record.
    hub.subscribe(http, () => createContext(this.api, this.settings, http.context.agent))
  }

  #open(): Promise<Hub> {
    const { model, store } = this.api
    const { logger } = this.settings
    const hub = (this.#hub ??= import('./hub.js').then(({ Hub }) =>
      Hub.open(model.base, this.redis, logger),
    ))
    const parts: (readonly ChangedResource[])[] = []
    this.#unwatch ??= store.capabilities?.watch?.((part, hasMore) => {
      parts.push(part)
      if (hasMore) return
      const changed = parts.splice(0).flat()
      hub
        .then((open) => open.publish(changed))
        .catch((err: unknown) => logger.error({ err }, 'A live update failed'))
    })
    return hub
  }
}
