// Watches a project's files, for `serve --watch`.

import { readdirSync, watch, type FSWatcher } from 'node:fs'
import { join } from 'node:path'
import { messageOf } from '../../errors/problem.js'

const SOURCE = /\.(ttl|trig|n[3tq]|json(ld)?|[cm]?[jt]sx?|rq|sparql)$|^[^.]+$/i
/** How long to wait after a change, since an editor saves a file in several steps. */
const SETTLE_MS = 80

/**
 * Calls `reload` after a source file has changed, one call at a time. Returns a function that stops
 * watching.
 */
export function watchSources(dir: string, reload: () => Promise<void>): () => void {
  let watchers: FSWatcher[] = []
  let timer: NodeJS.Timeout | undefined
  let turn = Promise.resolve()

  const stop = (): void => {
    clearTimeout(timer)
    for (const watcher of watchers) watcher.close()
  }
  const changed = (_event: string, name: string | null): void => {
    if (!SOURCE.test(name ?? '') || /^(LOG|CURRENT|MANIFEST)/.test(name ?? '')) return
    clearTimeout(timer)
    timer = setTimeout(() => {
      start()
      turn = turn.then(reload).then(
        () => console.log('Reloaded.'),
        (error) => console.error(`${messageOf(error)}\n\nThe last good API keeps serving.`),
      )
    }, SETTLE_MS)
  }
  // Watch each folder on its own. A recursive watcher would walk node_modules, and loses a file
  // that is saved by renaming.
  const start = (): void => {
    stop()
    watchers = foldersIn(dir).map((folder) => watch(folder, changed).on('error', () => undefined))
  }
  start()
  return stop
}

function foldersIn(dir: string): string[] {
  const inner = readdirSync(dir, { withFileTypes: true }).filter(
    (entry) => entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name),
  )
  return [dir, ...inner.flatMap(({ name }) => foldersIn(join(dir, name)))]
}
