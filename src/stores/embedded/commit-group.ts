// Checks a group of commits against each other, and computes what they write.

import { randomUUID } from 'node:crypto'
import type { Quad } from '@rdfjs/types'
import { valueKey } from '../../rdf/datatypes/literal-values.js'
import { withoutFragment } from '../../rdf/iri.js'
import { inGraph, tripleKey, typesOf } from '../../rdf/terms.js'
import { mapPaced, pause } from '../../util/pacing.js'
import { valuesAt } from '../conditions.js'
import type { Change, ChangedResource, CommitResult, Guard } from '../contract.js'
import { encodeRecord, indexEntries, keys, type StoredRecord } from './disk-format.js'
import type { Patch } from './quads.js'

type Unused = Guard & { is: 'unused' }

/**
 * Commits that go to disk in one synced batch. Each is checked against the state that the earlier
 * ones leave.
 */
export class CommitGroup {
  /** The new state of each changed resource. No quads mean deleted. */
  readonly changed = new Map<string, StoredRecord>()

  constructor(
    /** What is on disk, for every resource that the commits change or require. */
    private readonly stored: ReadonlyMap<string, StoredRecord>,
    /** The resources on disk that break a guard. */
    private readonly usersOnDisk: (guard: Unused) => readonly string[],
  ) {}

  async add(changes: readonly Change[], guards: readonly Guard[]): Promise<CommitResult> {
    const own = new Set(changes.map(({ iri }) => iri))
    const holds = (guard: Guard): boolean =>
      guard.is === 'stored'
        ? this.#revisionOf(guard.iri) !== null
        : this.#usersOf(guard).every((iri) => own.has(iri))
    const current = ({ iri, expected }: Change): boolean =>
      expected === undefined || expected === this.#revisionOf(iri)
    if (!changes.every(current) || (await mapPaced(guards, holds)).includes(false))
      return 'conflict'

    const revisions = new Map<string, string>()
    await mapPaced(changes, ({ iri, quads }) => {
      // Use only the first and last part of a UUID, which are all random.
      const revision = randomUUID().replace(/-.*-/, '')
      this.changed.set(iri, { revision, quads })
      if (quads.length > 0) revisions.set(iri, revision)
    })
    return revisions
  }

  /** Returns what must be written to take the disk to the state after every accepted commit. */
  async patch(): Promise<Patch> {
    const patch: Patch = { removed: [], added: [], entries: new Map() }
    for (const [iri, record] of this.changed) {
      const before = this.stored.get(iri)?.quads ?? []
      await pause()
      for (const q of without(before, record.quads)) patch.removed.push(q)
      await pause()
      for (const q of inGraph(without(record.quads, before), iri)) patch.added.push(q)
      await pause()
      const stale = indexEntries(iri, before)
      for (const [key, value] of indexEntries(iri, record.quads)) {
        if (stale.get(key) !== value) patch.entries.set(key, value)
        stale.delete(key)
      }
      for (const key of stale.keys()) patch.entries.set(key, undefined)
      await pause()
      patch.entries.set(keys.record(iri), toRecordText(iri, record))
      if (iri.includes('#')) patch.entries.set(keys.document(withoutFragment(iri)), '')
    }
    return patch
  }

  /** Whether the records that `read` gives are the ones that this group wrote. */
  isOnDisk(read: (iri: string) => string | undefined): boolean {
    return [...this.changed].every(([iri, record]) => read(iri) === toRecordText(iri, record))
  }

  touched(): ChangedResource[] {
    return Array.from(this.changed, ([iri, { quads }]) => ({
      iri,
      before: this.stored.get(iri)?.quads ?? [],
      after: quads,
    }))
  }

  #revisionOf(iri: string): string | null {
    const changed = this.changed.get(iri)
    if (!changed) return this.stored.get(iri)?.revision ?? null
    return changed.quads.length > 0 ? changed.revision : null
  }

  #usersOf(guard: Unused): string[] {
    const users = this.usersOnDisk(guard).filter((iri) => !this.changed.has(iri))
    const wanted = valueKey(guard.value)
    for (const [iri, { quads }] of this.changed) {
      const uses = valuesAt(quads, iri, guard.path).some((value) => valueKey(value) === wanted)
      const fits = (): boolean => typesOf({ iri, quads }).some((type) => guard.types.includes(type))
      if (uses && (guard.types.length === 0 || fits())) users.push(iri)
    }
    return users
  }
}

/** Returns a record's text, or undefined for a deleted resource. */
function toRecordText(iri: string, record: StoredRecord): string | undefined {
  return record.quads.length > 0 ? encodeRecord(iri, record) : undefined
}

function without(quads: readonly Quad[], others: readonly Quad[]): readonly Quad[] {
  if (quads.length === 0 || others.length === 0) return quads
  const excluded = new Set(others.map(tripleKey))
  return quads.filter((q) => !excluded.has(tripleKey(q)))
}
