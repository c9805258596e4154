import { execFileSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { folder } from './cleanup.js'
import { ROOT } from './cli.js'

/** Runs a command, and returns its output. A failure has that in its message. */
export function exec(cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' })
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error })
  }
}

/** Packs the project, and returns the tarball's path. */
export function pack() {
  const dir = folder()
  exec(ROOT, 'npm', 'pack', '--pack-destination', dir)
  return join(dir, readdirSync(dir)[0])
}
