import { execFileSync } from 'node:child_process'
import { existsSync, renameSync } from 'node:fs'
import { join } from 'node:path'
import { freePort, startService } from './services.js'

// prettier-ignore
const JARS = [
  'jena-arq', 'jena-base', 'jena-core', 'jena-iri', 'jena-tdb2', 'jena-dboe-base', 'jena-dboe-index',
  'jena-dboe-storage', 'jena-dboe-trans-data', 'jena-dboe-transaction', 'commons-compress',
  'commons-lang3', 'guava', 'jsonld-java', 'thrift', 'slf4j-api', 'slf4j-nop',
].map((name) => `/usr/share/java/${name}.jar`)

const XERCES = 'org/apache/jena/ext/xerces'

/** A new Jena TDB2 from Debian on loopback, in memory or on disk. */
export async function startJena({ onDisk = false } = {}) {
  if (!JARS.every((jar) => existsSync(jar)))
    throw new Error('Jena is not installed. .ci/run installs it on Debian.')
  const port = await freePort()
  const service = await startService('java', /Jena is ready/, (dir) => {
    // Debian's jena-core looks for its messages at another path than it has them.
    execFileSync('jar', ['xf', JARS[2], XERCES], { cwd: dir })
    renameSync(join(dir, XERCES), join(dir, 'xerces'))
    const source = join(import.meta.dirname, 'JenaEndpoint.java')
    return ['-cp', [dir, ...JARS].join(':'), source, port, ...(onDisk ? [join(dir, 'data')] : [])]
  })
  const origin = `http://127.0.0.1:${port}`
  async function send(parameters) {
    const response = await fetch(`${origin}/sparql`, {
      method: 'POST',
      body: new URLSearchParams(parameters),
    })
    if (!response.ok) throw new Error(await response.text())
    return response.status === 204 ? [] : JSON.parse(await response.text()).results.bindings
  }
  return {
    ...service,
    url: `${origin}/sparql`,
    send,
    clear: () => fetch(`${origin}/reset`, { method: 'POST' }),
  }
}

let shared

/** One Jena for the whole run, emptied for each caller. */
export async function jena() {
  const server = await (shared ??= startJena())
  await server.clear()
  return server
}
