import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { freePort, startService } from './services.js'

const settings = (sql, http, isolation, buffers) => `
[Database]
DatabaseFile = data.db
ErrorLogFile = errors.log
TransactionFile = data.trx
xa_persistent_file = data.pxa
TempStorage = TempDatabase
[TempDatabase]
DatabaseFile = temp.db
TransactionFile = temp.trx
[Parameters]
ServerPort = 127.0.0.1:${sql}
DisableUnixSocket = 1
NumberOfBuffers = ${buffers}
MaxDirtyBuffers = ${buffers * 0.6}
CaseMode = 2
DefaultIsolation = ${isolation}
[HTTPServer]
ServerPort = 127.0.0.1:${http}
ServerThreads = 40
[SPARQL]
ResultSetMaxRows = 10000
`

/** A new Virtuoso on loopback, with updates allowed. */
export async function startVirtuoso(isolation = 8, buffers = 20_000) {
  const [sql, http] = [await freePort(), await freePort()]
  const service = await startService('virtuoso-t', /Server online/, (dir) => {
    writeFileSync(join(dir, 'virtuoso.ini'), settings(sql, http, isolation, buffers))
    return ['+foreground', '+configfile', 'virtuoso.ini']
  })
  execFileSync('isql-vt', [
    `127.0.0.1:${sql}`,
    'dba',
    'dba',
    'exec=GRANT SPARQL_UPDATE TO "SPARQL";',
  ])
  const url = `http://127.0.0.1:${http}/sparql`

  async function send(parameters) {
    const headers = { accept: 'application/sparql-results+json' }
    const response = await fetch(url, {
      method: 'POST',
      headers,
      body: new URLSearchParams(parameters),
    })
    if (!response.ok) throw new Error(await response.text())
    return JSON.parse(await response.text()).results.bindings
  }
  // With DISTINCT in place of GROUP BY, Virtuoso never answers once it has a thousand graphs.
  const all = async () =>
    (await send({ query: 'SELECT ?g { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g' })).map(
      ({ g }) => g.value,
    )
  const builtIn = new Set(await all())
  const graphs = async () => (await all()).filter((name) => !builtIn.has(name))

  async function clear() {
    for (let names; (names = (await graphs()).slice(0, 50)).length > 0;) {
      await send({ update: names.map((name) => `CLEAR GRAPH <${name}>`).join(';') })
    }
  }
  return { ...service, url, send, graphs, clear }
}

let shared

/** One Virtuoso for the whole run, emptied for each caller. */
export async function virtuoso() {
  const server = await (shared ??= startVirtuoso())
  await server.clear()
  return server
}
