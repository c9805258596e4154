import { execFileSync, fork, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Parser } from 'n3'
import rdf from 'rdf-ext'
import { BASE, bookTurtle, PREFIXES } from './data.js'
import { openQuadstore } from './quadstore.js'

export const ROUNDS = 5
const SECONDS = 2
const scratch = mkdtempSync(join(tmpdir(), 'boxturtle-bench-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]
export const freshFolder = () => mkdtempSync(join(scratch, 'data-'))

function child(script, args = []) {
  const process = fork(join(import.meta.dirname, script), args, { execArgv: [] })
  const died = once(process, 'exit').then(() => Promise.reject(new Error(`${script} ended`)))
  const reply = async () => (await Promise.race([once(process, 'message'), died]))[0]
  const stop = () => (process.kill(), died.catch(() => {}))
  return { reply, stop, ask: (message) => (process.send(message), reply()) }
}

export const load = child('load.js')

/** A server on a copy of the data, so that no run sees another's writes. */
export async function start(kind, data = freshFolder()) {
  const copy = data.startsWith('http') ? data : freshFolder()
  if (copy !== data) cpSync(data, copy, { recursive: true })
  const began = performance.now()
  const server = child('servers/main.js', [kind, copy])
  const { port } = await server.reply()
  return {
    port,
    bootMs: performance.now() - began,
    stop: server.stop,
    megabytes: async () => (await server.ask('rss')).rss / 2 ** 20,
    /** The longest that its event loop was held since this was last asked. */
    stallMs: async () => (await server.ask('stall')).stall,
  }
}

/** `boxturtle serve` itself, on a copy of the data. */
export function startCommand(data) {
  const copy = freshFolder()
  cpSync(data, copy, { recursive: true })
  return startServe(import.meta.dirname, '--data', copy)
}

export async function startServe(project, ...store) {
  const flags = [...store, '--base', BASE, '--port', '0', '--log-level', 'warn']
  const server = spawn(
    process.execPath,
    [join(import.meta.dirname, '../dist/cli/main.js'), 'serve', project, ...flags],
    { stdio: ['ignore', 'pipe', 'inherit'] },
  )
  process.on('exit', () => server.kill())
  const [line] = await once(server.stdout, 'data')
  return {
    port: /:(\d+)\s*$/.exec(line)[1],
    stop: () => (server.kill(), once(server, 'exit')),
    megabytes: () => execFileSync('ps', ['-o', 'rss=', '-p', server.pid]) / 1024,
  }
}

/** Warms each contender up, then has them take turns. Gives each one's medians. */
export async function race(contenders, { rounds = ROUNDS, seconds = SECONDS } = {}) {
  const run = ({ server, workload, size }, more) =>
    load.ask({ port: server.port, workload, size, seconds, ...more })
  const entries = Object.entries(contenders).map(([name, contender]) => ({
    name,
    contender,
    runs: [],
  }))
  for (const { contender } of entries)
    await run(contender, { seconds: SECONDS, ...contender.warmUp })
  for (let round = 0; round < rounds; round++)
    for (const { contender, runs } of entries) runs.push(await run(contender))
  const results = {}
  for (const { name, contender, runs } of entries) {
    const [rate, p99] = ['rate', 'p99'].map((key) => median(runs.map((one) => one[key])))
    results[name] = { rate, p99, megabytes: await contender.server.megabytes?.() }
  }
  return results
}

function turtleFile(size) {
  const file = join(scratch, `${size}.ttl`)
  if (!existsSync(file))
    writeFileSync(file, PREFIXES + Array.from({ length: size }, (_, n) => bookTurtle(n)).join(''))
  return file
}

/** The whole command, with its start-up, parsing and validation. Gives the seconds that it took. */
export function importBooks(size, ...flags) {
  const args = ['import', turtleFile(size), '--dir', import.meta.dirname, '--base', BASE, ...flags]
  const began = performance.now()
  execFileSync(process.execPath, [join(import.meta.dirname, '../dist/cli/main.js'), ...args])
  return (performance.now() - began) / 1000
}

/** Fills a plain quadstore. Gives the seconds spent in multiPut alone. */
export async function multiPutBooks(size, path) {
  const store = await openQuadstore(path)
  let ms = 0
  for (let first = 0; first < size; first += 200) {
    const turtle = PREFIXES + Array.from({ length: 200 }, (_, n) => bookTurtle(first + n)).join('')
    const quads = new Parser({ factory: rdf })
      .parse(turtle)
      .map((q) => rdf.quad(q.subject, q.predicate, q.object, q.subject))
    const began = performance.now()
    await store.multiPut(quads)
    ms += performance.now() - began
  }
  // hydra-box serves POST only on a stored resource.
  const [collection, type, shop] = [
    `${BASE}books`,
    'http://www.w3.org/1999/02/22-rdf-syntax-ns#type',
    'http://schema.org/BookStore',
  ].map(rdf.namedNode)
  await store.put(rdf.quad(collection, type, shop, collection))
  await store.close()
  return ms / 1000
}
