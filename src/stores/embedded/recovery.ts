// Brings LevelDB back after a failed write, as on a full disk.

import { link, mkdir, readdir, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { ClassicLevel } from 'classic-level'
import { codeOf, Problem } from '../../errors/problem.js'
import type { Level } from './level.js'

const DATA_FILE = /^(CURRENT|MANIFEST-\d+|\d+\.(log|ldb|sst))$/

/**
 * Closes LevelDB and opens it again after a failed write. Such a write may leave half a record in
 * the log, and LevelDB would go on appending records that it can never replay. Opening starts a new
 * log.
 */
export class Recovery {
  /** Whether a write has failed since LevelDB was last opened. Nothing may be written meanwhile. */
  needed = false
  /** Settles when LevelDB, which is closed at present, has opened or failed to. */
  reopening: Promise<void> | undefined

  constructor(
    private readonly level: Level,
    /** Absent for a store in memory. */
    private readonly path: string | undefined,
  ) {}

  /**
   * Reopens LevelDB, or rejects with a 503 while the disk has no room. Call it under the write
   * lock.
   */
  async run(): Promise<void> {
    try {
      if (this.path !== undefined) {
        if (this.level.status === 'open') await tryOpeningCopy(this.path)
        await (this.reopening = this.level.close().then(() => this.level.open()))
      }
      this.needed = false
    } catch (cause) {
      throw new Problem('store-unavailable', 'The store cannot write to its disk. Is it full?', {
        cause,
        headers: { 'Retry-After': '2' },
      })
    } finally {
      this.reopening = undefined
    }
  }
}

/**
 * Opens a copy of the database, made of hard links, and throws if that fails. Opening needs room,
 * and a database that was closed and cannot open again would not even answer reads.
 */
async function tryOpeningCopy(path: string): Promise<void> {
  const copy = join(path, 'recovery')
  await rm(copy, { recursive: true, force: true })
  try {
    await mkdir(copy)
    for (const name of await readdir(path)) {
      if (DATA_FILE.test(name)) await link(join(path, name), join(copy, name))
    }
    const level = new ClassicLevel(copy, { createIfMissing: false })
    await level.open()
    await level.close()
  } catch (error) {
    // Without hard links there is no copy to try, so go on and reopen the database itself.
    if (!['EPERM', 'ENOTSUP', 'ENOSYS'].includes(String(codeOf(error)))) throw error
  } finally {
    await rm(copy, { recursive: true, force: true })
  }
}
