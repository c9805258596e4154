// Opens and scans LevelDB.

import type { AbstractLevel } from 'abstract-level'
import { ClassicLevel } from 'classic-level'
import { MemoryLevel } from 'memory-level'
import { OperatorError } from '../../errors/operator-error.js'
import { codeOf, messageOf } from '../../errors/problem.js'
import { FORMAT_VERSION, keys } from './disk-format.js'

export type Level = AbstractLevel<string | Buffer | Uint8Array, string, string>

export const SYNC = { sync: true } as object

/** Opens LevelDB in a folder, or in memory, and checks that this version can read it. */
export async function openLevel(path: string | undefined): Promise<Level> {
  const level = (path === undefined
    ? new MemoryLevel()
    : new ClassicLevel(path)) as unknown as Level
  try {
    await level.open()
  } catch (error) {
    const cause = error instanceof Error ? (error.cause ?? error) : error
    throw new OperatorError(
      codeOf(cause) === 'LEVEL_LOCKED'
        ? `The store in ${path} is in use by another process. Stop that one, or use another folder.`
        : `The store in ${path} cannot be opened: ${messageOf(cause)}`,
    )
  }
  const fault = await checkVersion(level)
  if (!fault) return level
  await level.close()
  throw new OperatorError(`The store in ${path} ${fault}`)
}

async function checkVersion(level: Level): Promise<string | undefined> {
  const version = await level.get(keys.version)
  if (version === undefined) {
    const [foreign] = await level.keys({ limit: 1 }).all()
    if (foreign !== undefined) return 'was not written by Boxturtle. Use an empty folder.'
    await level.put(keys.version, String(FORMAT_VERSION), SYNC)
  } else if (!(Number(version) <= FORMAT_VERSION)) {
    return `has format version ${version}, and this Boxturtle reads up to ${FORMAT_VERSION}. Upgrade Boxturtle.`
  }
  return undefined
}

const SCAN_BATCH = 1000

/**
 * Yields, in batches, the entries under a prefix that ends in NUL. The prefix is cut from their
 * keys.
 */
export async function* scan(level: Level, prefix: string): AsyncIterable<[string, string][]> {
  const iterator = level.iterator({ gte: prefix, lt: `${prefix.slice(0, -1)}\u0001` })
  try {
    for (;;) {
      const entries = await iterator.nextv(SCAN_BATCH)
      if (entries.length === 0) return
      yield entries.map(([key, value]) => [key.slice(prefix.length), value])
    }
  } finally {
    await iterator.close()
  }
}

export async function scanKeys(level: Level, prefix: string): Promise<string[]> {
  const found: string[] = []
  for await (const entries of scan(level, prefix)) for (const [key] of entries) found.push(key)
  return found
}
