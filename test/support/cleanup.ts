import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

const tasks = []

/** Runs after the current test, in reverse order. */
export const afterTest = (task) => void tasks.push(task)

/** Mocha runs these around every test of every file, since `.mocharc.json` requires this one. */
export const mochaHooks = {
  async afterEach() {
    while (tasks.length > 0) await tasks.pop()()
  },
}

/** A scratch folder with these files in it. */
export function folder(files = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'boxturtle-'))
  afterTest(() => rmSync(dir, { recursive: true, force: true }))
  for (const [name, content] of Object.entries<string | Buffer>(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true })
    writeFileSync(join(dir, name), content)
  }
  return dir
}
