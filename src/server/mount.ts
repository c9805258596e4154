// An API at one base: its compiled model, its view of the store, its surfaces and the upkeep of its
// caches.

import type { Purger } from '../http/caching/purger.js'
import type { ResponseCache } from '../http/caching/response-cache.js'
import { staleTags } from '../http/caching/tags.js'
import { formatLink } from '../http/headers.js'
import type { MountedApi } from '../http/http-context.js'
import type { Settings } from '../http/settings.js'
import type { Model } from '../model/model.js'
import type { ResourceStore } from '../stores/contract.js'
import { servedStore } from '../stores/rebased-store.js'
import type { MountedSurface, Surface } from '../surfaces/surface.js'

/** What all mounts of one middleware share. */
export interface MountParts {
  readonly store: ResourceStore
  /** The option, which replaces the description's `box:storeBase`. */
  readonly storeBase: string | undefined
  readonly surfaces: readonly Surface[]
  readonly settings: Settings
  readonly cache: ResponseCache | undefined
  readonly purgers: readonly Purger[]
}

/** An API that is ready to serve under one base. Close it when it is replaced. */
export class Mount implements MountedApi {
  readonly store: ResourceStore
  readonly cache: ResponseCache | undefined
  readonly surfaces: readonly MountedSurface[]
  readonly links: Readonly<Record<string, string>>
  /** The Link header that every response gets, before and after the description is compiled. */
  readonly linkHeaders: readonly [early: string, late: string]
  readonly #unwatch: (() => void) | undefined

  constructor(
    readonly model: Model,
    { store, surfaces, settings, cache, purgers }: MountParts,
  ) {
    this.store = servedStore(store, model)
    this.cache = cache
    this.surfaces = surfaces.flatMap(
      (surface) => surface.mount({ model, store: this.store }, settings) ?? [],
    )
    this.links = Object.fromEntries(
      this.surfaces.flatMap(({ links = {} }) => Object.entries(links)),
    )
    this.linkHeaders = [earlyLinkHeader(surfaces, model.base), toLinkHeader(this.links)]
    if (!cache && purgers.length === 0) return
    this.#unwatch = this.store.capabilities?.watch?.((changed) => {
      const tags = staleTags(model, changed)
      cache?.drop(tags)
      for (const purger of purgers) purger.purge(tags)
    })
  }

  close(): void {
    for (const surface of this.surfaces) surface.close?.()
    this.#unwatch?.()
    this.cache?.clear()
  }
}

/** Returns the links that the surfaces know without a compiled description. */
export function earlyLinkHeader(surfaces: readonly Surface[], base: string): string {
  return toLinkHeader(
    Object.fromEntries(surfaces.flatMap(({ linksAt }) => Object.entries(linksAt?.(base) ?? {}))),
  )
}

function toLinkHeader(links: Readonly<Record<string, string>>): string {
  return Object.entries(links)
    .map(([rel, url]) => formatLink(url, rel))
    .join(', ')
}
