import type { Response } from 'express'
import { LRUCache } from 'lru-cache'
import { ProtectionNotes } from '../access/remembered.js'
import type { Api } from '../description/api.js'
import { compile, type LoadedDescription } from '../description/compile.js'
import { retiredProperties } from '../description/retired.js'
import { AuthoringError, formatDiagnostic } from '../errors/diagnostics.js'
import { messageOf, Problem } from '../errors/problem.js'
import { Purger } from '../http/caching/purger.js'
import { ResponseCache } from '../http/caching/response-cache.js'
import { Recorder, staleTags } from '../http/caching/tags.js'
import { formatLink } from '../http/headers.js'
import type { Model } from '../model/model.js'
import { localName, PENDING_BASE, rebase } from '../rdf/iri.js'
import { hydra } from '../rdf/namespaces.js'
import { rebaseQuads } from '../rdf/parse/files.js'
import { dataset, namedNode } from '../rdf/terms.js'
import { BaseStore } from '../stores/base-store.js'
import type { ResourceStore } from '../stores/contract.js'
import { EmbeddedStore } from '../stores/embedded/embedded-store.js'
import { toResourceStore } from '../stores/rdfjs/adapter.js'
import type { ApiInstance } from '../stores/resources.js'
import { SparqlStore } from '../stores/sparql/sparql-store.js'
import { watchable, type ChangedResource, type WatchableStore } from '../stores/watching.js'
import { hubLink, LiveFeed } from '../surfaces/live/feed.js'
import type { Settings } from './options.js'

/** A site, with the objects that its handlers see. */
export interface MountedApi extends ApiInstance {
  readonly api: Api
  /** The Link header that names the documentation and the hub. */
  readonly link: string
  readonly userStore: Settings['store']
  readonly cache: ResponseCache | undefined
  readonly live: LiveFeed | undefined
  readonly unwatch: (() => void) | undefined
}

const BASES_KEPT = 16
const DEFAULT_CACHE_BYTES = 32 * 1024 * 1024

/** An API is compiled for a base. With no base given, each one that requests name gets its own. */
export class MountCache {
  readonly #byBase = new LRUCache<string, MountedApi>({
    max: BASES_KEPT,
    dispose({ unwatch, cache, live }) {
      live?.close()
      unwatch?.()
      cache?.clear()
    },
  })
  readonly #store: WatchableStore
  readonly #cache: ResponseCache | undefined
  readonly #purgers: readonly Purger[]
  readonly #loaded: Promise<{ source: LoadedDescription; checked: Model } | undefined>
  readonly #remembered: ProtectionNotes | undefined
  /** The withheld properties that the compiled sites were made for. */
  #withheld = ''

  constructor(
    private readonly api: Api,
    private readonly settings: Settings,
  ) {
    const {
      store,
      baseIri,
      middleware,
      loader,
      cacheBytes = DEFAULT_CACHE_BYTES,
      purge = [],
      logger,
    } = settings
    this.#store =
      store instanceof BaseStore ? store : watchable(store ? toResourceStore(store) : NO_STORE)
    // Any other store may change unseen, and user code must see every request.
    const cacheable = store instanceof EmbeddedStore && !middleware && !loader && cacheBytes > 0
    this.#cache = cacheable ? new ResponseCache(Math.ceil(cacheBytes)) : undefined
    this.#purgers = purge.map((url) => new Purger(url, logger))
    if (store instanceof EmbeddedStore) store.base ??= baseIri
    if (middleware?.operations) api.allowClashes = true
    this.#remembered =
      store instanceof BaseStore
        ? new ProtectionNotes(store, store instanceof SparqlStore, logger)
        : undefined
    // The caller may still add files to the description in this tick.
    this.#loaded = Promise.resolve().then(() => this.#load())
    // A store that is not up yet is asked again by the first request.
    if (baseIri)
      this.open(baseIri).catch(
        (error: unknown) => error instanceof AuthoringError && this.#reject(error),
      )
  }

  ready(base: string): MountedApi | undefined {
    return this.#remembered?.isStale ? undefined : this.#byBase.get(base)
  }

  async open(base: string): Promise<MountedApi> {
    const loaded = await this.#loaded
    if (!loaded)
      throw new Problem('internal-error', 'The API description has an error. The log names it.')
    if (this.#remembered?.isStale) await this.#recall(this.#remembered, loaded.checked)
    return this.#byBase.get(base) ?? this.#compile(loaded.source, base)
  }

  /** Hears from the store what descriptions have protected, and drops the sites that were compiled without that. */
  async #recall(remembered: ProtectionNotes, checked: Model): Promise<void> {
    await remembered.refresh(checked)
    const retired = retiredProperties(checked, remembered.properties ?? [])
    const named = retired.map(({ type, property }) => {
      const owner = checked.classes.get(type)?.name ?? localName(type)
      return property ? `<${rebase(property, checked.base, '/')}> of ${owner}` : `all of ${owner}`
    })
    const names = [...new Set(named)].sort().join(', ')
    if (names === this.#withheld) return
    this.#withheld = names
    this.#byBase.clear()
    if (names)
      this.settings.logger.warn(
        {},
        `An earlier description hid or guarded ${names}. Any stored values stay hidden and unwritable until that class itself is declared with them.`,
      )
  }

  endStreams(): void {
    for (const { live } of this.#byBase.values()) live?.endStreams()
  }

  close(): void {
    this.#byBase.clear()
  }

  async #load(): Promise<{ source: LoadedDescription; checked: Model } | undefined> {
    const { logger, baseIri } = this.settings
    try {
      const { source, checked } = await this.api.load()
      for (const warning of checked.warnings) logger.warn({}, formatDiagnostic(warning))
      for (const warning of this.api.optionWarnings ?? []) logger.warn({}, warning)

      if (
        baseIri &&
        this.#store instanceof EmbeddedStore &&
        (await this.#store.holdsAbsolute(baseIri))
      ) {
        logger.warn(
          {},
          `The store holds IRIs under ${baseIri} that were written under another base, and queries will miss them. Export it under that base, and import it under this one.`,
        )
      }
      return { source, checked }
    } catch (error) {
      return this.#reject(error)
    }
  }

  #reject(error: unknown): undefined {
    this.settings.logger.error({}, `The API description cannot be used.\n${messageOf(error)}`)
  }

  #compile(source: LoadedDescription, base: string): MountedApi {
    const model = compile(source, base, this.#remembered?.properties)
    const own = this.#store instanceof EmbeddedStore ? this.#store.at(base) : undefined
    const store = own ?? this.#store
    const cache = this.#cache
    const forget = (touched: readonly ChangedResource[]): void => {
      const tags = staleTags(model, touched)
      cache?.drop(tags)
      for (const purger of this.#purgers) purger.purge(tags)
    }
    const readable = [...model.classes.values()].some(({ collection }) => collection !== undefined)
    const live =
      this.settings.live && readable ? new LiveFeed(model, store, this.settings) : undefined
    const mounted = {
      live,
      model,
      store,
      cache,
      unwatch: cache || this.#purgers.length > 0 ? store.watch(forget) : undefined,
      userStore: own ?? this.settings.store,
      api: apiAt(this.api, model),
      link: documentationLink(this.api, base) + (live ? `, ${hubLink(base)}` : ''),
    }
    this.#byBase.set(base, mounted)
    return mounted
  }
}

export function documentationLink({ term, path }: Api, base: string): string {
  return formatLink(term?.value ?? base + path.slice(1), hydra.apiDocumentation)
}

/** The site for one GET: its reads are noted, and an endpoint's are cancelled when the client leaves. */
export function forReading(mounted: MountedApi, res: Response): MountedApi {
  let { store } = mounted
  if (store instanceof SparqlStore) {
    const controller = new AbortController()
    res.on('close', () => res.writableFinished || controller.abort())
    store = store.until(controller.signal)
  }
  return { ...mounted, store: new Recorder(mounted.model, store) }
}

/** The Api itself, unless its `term` or its relative IRIs depend on the base. */
function apiAt(api: Api, { base, documentation }: Model): Api {
  const relative = [...api.dataset].some((q) =>
    [q.subject, q.predicate, q.object].some((term) => term.value.startsWith(PENDING_BASE)),
  )
  if (api.term && !relative) return api
  return Object.assign(Object.create(api) as Api, {
    term: namedNode(documentation),
    dataset: relative ? dataset(rebaseQuads(api.dataset, PENDING_BASE, base)) : api.dataset,
  })
}

const needsStore = (): Promise<never> =>
  Promise.reject(
    new Problem('not-implemented', 'This operation needs a store, and the API has only a loader.'),
  )

const NO_STORE: ResourceStore = {
  read: () => Promise.resolve(new Map()),
  linksTo: () => Promise.resolve([]),
  members: needsStore,
  commit: needsStore,
}
