// Lets Node import TypeScript, through tsx.

import { createRequire } from 'node:module'
import { once } from '../../util/once.js'

/**
 * Teaches this process to load TypeScript. Modules then go in Node's own cache, so handlers share
 * them with each other and with the app.
 */
export const enableTypeScript: () => Promise<void> = once(async () => {
  const [esm, cjs] = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')])
  const { extensions } = createRequire(import.meta.url)
  const { '.js': js, '.mjs': mjs } = extensions
  esm.register()
  cjs.register()
  // Leave JavaScript to Node. tsx would turn a required ES module into a second, CommonJS copy.
  Object.assign(extensions, { '.js': js, '.mjs': mjs ?? js })
})

let generations = 0

/**
 * Returns a function that imports modules anew, for a reload. All that it imports share one copy of
 * each module.
 */
export async function freshImporter(parent: string): Promise<(url: string) => Promise<unknown>> {
  const [esm, cjs] = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')])
  const namespace = `boxturtle-${generations++}`
  cjs.register({ namespace })
  const scope = esm.register({ namespace })
  return (url) => scope.import(url, parent)
}
