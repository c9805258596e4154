// Compiles the description for each base that requests name.

import { LRUCache } from 'lru-cache'
import { ProtectionNotes } from '../access/protection-notes.js'
import { compile } from '../description/compile.js'
import type { Loaded } from '../description/description-loader.js'
import { retiredProperties } from '../description/retired.js'
import { AuthoringError, formatDiagnostic, newDiagnostics } from '../errors/diagnostics.js'

import { localName, rebase } from '../rdf/iri.js'
import type { ResourceStore } from '../stores/contract.js'
import type { CurrentDescription } from './current-description.js'
import { Mount, type MountParts } from './mount.js'

const BASES_KEPT = 16

/** The mounts of one middleware, by base. With a fixed base there is only one. */
export class MountCache {
  readonly #byBase = new LRUCache<string, Mount>({
    max: BASES_KEPT,
    dispose: (mount) => mount.close(),
  })
  /** The description that the present mounts were compiled from. */
  #loaded: Loaded | undefined
  readonly #notes: ProtectionNotes | undefined
  /** The withheld properties that the present mounts were compiled for, as the log names them. */
  #withheld = ''

  constructor(
    private readonly description: CurrentDescription,
    private readonly parts: MountParts,
  ) {
    const { baseIri, logger } = parts.settings
    this.#notes = ProtectionNotes.of(parts.store, logger)
    if (parts.storeBase === undefined) this.#adoptBase()
    // Any other failure is that of a store which is not up yet, and the first request asks it
    // again.
    if (baseIri)
      this.open(baseIri, false).catch(
        (error: unknown) => error instanceof AuthoringError && description.report(error),
      )
  }

  /** Returns the mount for a base if it can serve at once. Otherwise `open` is needed. */
  ready(base: string): Mount | undefined {
    return this.description.isStale || this.#notes?.isStale ? undefined : this.#byBase.get(base)
  }

  /** Returns the mount for a base, and compiles it if there is none. */
  async open(base: string, isRequest = true): Promise<Mount> {
    const loaded = await this.description.get(base, isRequest)
    const isNew = loaded !== this.#loaded
    if (isNew) this.#byBase.clear()
    if (this.#notes && (isNew || this.#notes.isStale)) await this.#refreshNotes(this.#notes, loaded)
    this.#loaded = loaded
    const storeBase = this.parts.storeBase ?? loaded.checked.storeBase
    const store = await this.#storeAt(base, storeBase)
    if (!this.description.is(loaded)) return this.open(base, isRequest)
    const mount =
      this.#byBase.get(base) ??
      new Mount(compile(loaded.source, base, this.#notes?.properties, storeBase), {
        ...this.parts,
        store,
      })
    this.#byBase.set(base, mount)
    return mount
  }

  /** Returns the store with the IRIs that its data has under a base, or under the store base. */
  async #storeAt(base: string, storeBase: string | undefined): Promise<ResourceStore> {
    const { store } = this.parts
    const view = storeBase
      ? await store.capabilities?.atStoreBase?.(storeBase)
      : store.capabilities?.atBase?.(base)
    return view ?? store
  }

  /** Gives a store that keeps relative IRIs the fixed base, and warns if its data does not suit that. */
  #adoptBase(): void {
    const {
      store,
      settings: { baseIri, logger },
    } = this.parts
    if (baseIri)
      store.capabilities?.adoptBase?.(baseIri).then(
        (warning) => warning && logger.warn({}, warning),
        (err: unknown) => logger.error({ err }, 'The store could not be checked against the base'),
      )
  }

  endStreams(): void {
    for (const { surfaces } of this.#byBase.values())
      for (const surface of surfaces) surface.endStreams?.()
  }

  close(): void {
    this.#byBase.clear()
  }

  /**
   * Reads what descriptions have protected on this store, and drops the mounts that were compiled
   * without knowing it.
   */
  async #refreshNotes(notes: ProtectionNotes, { source, checked }: Loaded): Promise<void> {
    await notes.refresh(checked)
    const named = retiredProperties(checked, notes.properties ?? []).map(({ type, property }) => {
      const owner = checked.classes.get(type)?.name ?? localName(type)
      return property ? `<${rebase(property, checked.base, '/')}> of ${owner}` : `all of ${owner}`
    })
    const names = [...new Set(named)].sort().join(', ')
    if (names === this.#withheld) return
    this.#withheld = names
    this.#byBase.clear()
    if (!names) return
    const { logger } = this.parts.settings
    logger.warn(
      {},
      `An earlier description hid or guarded ${names}. Any stored values stay hidden and unwritable until that class itself is declared with them. One that a constraint still names needs hydra:readable true.`,
    )
    const { warnings } = compile(source, checked.base, notes.properties)
    for (const warning of newDiagnostics(warnings, checked.warnings))
      logger.warn({}, formatDiagnostic(warning))
  }
}
