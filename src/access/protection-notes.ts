// The notes in which a store remembers which properties descriptions have hidden or guarded.

import { protectedProperties, retiredProperties } from '../description/retired.js'
import { withCauses } from '../errors/problem.js'
import type { Model, ProtectedProperty } from '../model/model.js'
import { PENDING_BASE, rebase } from '../rdf/iri.js'
import type { NoteStorage, ResourceStore } from '../stores/contract.js'
import type { Logger } from '../util/logger.js'

/** How long a replica may use its copy of the notes before it reads them again. */
const FRESH_MS = 10_000
/** Stands for the base in a note, so that the note holds under any. */
const RELATIVE = '~/'

/** Counts the changes that this process has made to any store's notes. */
let generation = 0

/**
 * Returns a note: a JSON array of the class, the path above the property with spaces between its
 * steps, and the property, and then a word for each trait.
 */
function toNote({
  type,
  above,
  property,
  hasWriteRules,
  isNested,
  isRefined,
  shapes,
}: ProtectedProperty): string {
  const relative = (iri: string): string => rebase(iri, PENDING_BASE, RELATIVE)
  return JSON.stringify([
    relative(type),
    above.map(relative).join(' '),
    relative(property),
    ...(hasWriteRules ? ['writeRules'] : []),
    ...(isNested ? ['nested'] : []),
    ...(isRefined ? ['refined'] : []),
    ...(shapes > 1 ? [`${shapes} shapes`] : []),
  ])
}

function fromNote(note: string): ProtectedProperty {
  const [type = '', above = '', property = '', ...traits] = JSON.parse(note) as string[]
  const absolute = (iri: string): string => rebase(iri, RELATIVE, PENDING_BASE)
  return {
    type: absolute(type),
    above: above.split(' ').filter(Boolean).map(absolute),
    property: absolute(property),
    hasWriteRules: traits.includes('writeRules'),
    isNested: traits.includes('nested'),
    isRefined: traits.includes('refined'),
    shapes: parseInt(traits.find((trait) => trait.endsWith(' shapes')) ?? '1'),
  }
}

export function isNote(text: string): boolean {
  try {
    return toNote(fromNote(text)) === text
  } catch {
    return false
  }
}

/** Reads the properties that descriptions have hidden or guarded on a store. */
export async function readRemembered(store: ResourceStore): Promise<ProtectedProperty[]> {
  return ((await store.capabilities?.notes?.list()) ?? []).filter(isNote).map(fromNote)
}

/**
 * Returns the notes for what a description protects. The model must be compiled for `PENDING_BASE`.
 */
export function notesOf(model: Model): string[] {
  return [...new Set(protectedProperties(model).map(toNote))]
}

/**
 * Adds notes to a store, and has the middleware of this process read them before its next answer.
 */
export async function addNotes(store: ResourceStore, notes: readonly string[]): Promise<void> {
  await store.capabilities?.notes?.update(notes, [])
  generation++
}

/**
 * Keeps a store's list of protected properties in step with one description. It adds what the
 * description hides or guards, and takes off what the description declares in the open.
 */
export class ProtectionNotes {
  /** Undefined until the store has answered once. */
  properties: readonly ProtectedProperty[] | undefined
  #generation = -1
  #freshUntil = 0
  #refreshing: Promise<void> | undefined
  #hasWritten = false
  #hasWarned = false

  private constructor(
    private readonly store: ResourceStore,
    private readonly storage: NoteStorage,
    private readonly logger: Logger,
  ) {}

  /** Returns undefined for a store that keeps no notes. */
  static of(store: ResourceStore, logger: Logger): ProtectionNotes | undefined {
    const storage = store.capabilities?.notes
    return storage && new ProtectionNotes(store, storage, logger)
  }

  get isStale(): boolean {
    return (
      this.#refreshing !== undefined ||
      this.#generation !== generation ||
      (this.#freshUntil < Infinity && Date.now() > this.#freshUntil)
    )
  }

  /**
   * Reads the notes and brings them up to date. It rejects only if they have never been read, since
   * nothing may be served without them.
   */
  refresh(model: Model): Promise<void> {
    return (this.#refreshing ??= this.#refresh(model).finally(() => (this.#refreshing = undefined)))
  }

  async #refresh(model: Model): Promise<void> {
    this.#generation = generation
    const known = await this.storage.list().catch((error: unknown) => {
      if (this.properties) return
      this.#generation = -1
      throw error
    })
    const isComplete = known !== undefined && (await this.#write(model, known))
    if (known) this.properties = known.filter(isNote).map(fromNote)

    this.#freshUntil =
      isComplete && this.store.capabilities?.seesEveryWrite ? Infinity : Date.now() + FRESH_MS
  }

  async #write(model: Model, known: readonly string[]): Promise<boolean> {
    const own = notesOf(model)
    const added = own.filter((note) => !known.includes(note))
    // Remove notes only once, or two descriptions on one store would undo each other for ever.
    const stale = this.#hasWritten
      ? []
      : known.filter((note) => isNote(note) && !own.includes(note))
    const retired = retiredProperties(model, known.filter(isNote).map(fromNote)).map(toNote)
    const removed = stale.filter((note) => !retired.includes(note))
    try {
      if (added.length + removed.length > 0 && !this.store.readOnly) {
        await this.storage.update(added, removed)
        if (this.#generation === generation++) this.#generation++
      }
      return (this.#hasWritten = true)
    } catch (error) {
      if (!this.#hasWarned)
        this.logger.warn(
          {},
          `The store cannot note which properties are hidden, so a later description could publish them. ${withCauses(error)}`,
        )
      this.#hasWarned = true
      return false
    }
  }
}
