// Watches a project's files, for `serve --watch`.

import { fstatSync, readdirSync, statSync, watch, type FSWatcher } from 'node:fs'
import { basename, join } from 'node:path'
import { messageOf } from '../../errors/problem.js'

const SOURCE = /\.(ttl|trig|n[3tq]|json(ld)?|rdf|owl|xml|csv|[cm]?[jt]sx?|rq|sparql)$/i
/** How long to wait after a change, since an editor saves a file in several steps. */
const SETTLE_MS = 80

/**
 * Calls `reload` after a source file has changed, one call at a time. Returns a function that stops
 * watching.
 */
export function watchSources(dir: string, reload: () => Promise<void>): () => void {
  let watchers: FSWatcher[] = []
  let folders: string[] = []
  let timer: NodeJS.Timeout | undefined
  let turn = Promise.resolve()

  const stop = (): void => {
    clearTimeout(timer)
    for (const watcher of watchers) watcher.close()
  }
  const changed = (path: string): void => {
    if (!isSource(path) && !isFolder(path) && !folders.includes(path)) return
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
    folders = foldersIn(dir)
    watchers = folders.map((folder) =>
      watch(folder, (_event, name) => changed(join(folder, name ?? ''))).on(
        'error',
        () => undefined,
      ),
    )
  }
  start()
  return stop
}

const isIgnored = (name: string): boolean => /^(\.|node_modules$)/.test(name)

const isFolder = (path: string): boolean =>
  !isIgnored(basename(path)) && (statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false)

/** Whether a file is a source. The server's own output is not, even in `log.json`. */
function isSource(path: string): boolean {
  const file = SOURCE.test(path) && statSync(path, { throwIfNoEntry: false })
  if (!file) return file === undefined
  return [1, 2]
    .map((fd) => fstatSync(fd))
    .every(({ dev, ino }) => dev !== file.dev || ino !== file.ino)
}

function foldersIn(dir: string): string[] {
  const inner = readdirSync(dir, { withFileTypes: true }).filter(
    (entry) => entry.isDirectory() && !isIgnored(entry.name),
  )
  return [dir, ...inner.flatMap(({ name }) => foldersIn(join(dir, name)))]
}
