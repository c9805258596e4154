// npm run bench [-- section...]. It exits with 1 if a target is missed. docs/performance.md has the method.
import { cpus } from 'node:os'
import {
  freshFolder,
  importBooks,
  load,
  median,
  multiPutBooks,
  race,
  ROUNDS,
  start,
  startCommand,
} from './harness.js'
import { loadBooks, measureLatency, measureWrites, soak } from './sparql.js'
import { heavyData, measureStalls } from './stalls.js'

const [SMALL, IMPORTED, LARGE] = [10_000, 30_000, 100_000]
const stores = new Map()

function books(size) {
  if (!stores.has(size))
    importBooks(size, '--data', stores.set(size, freshFolder()).get(size), '--no-validate')
  return stores.get(size)
}

async function peerBooks() {
  if (!stores.has('peer')) await multiPutBooks(SMALL, stores.set('peer', freshFolder()).get('peer'))
  return stores.get('peer')
}

function show(results) {
  for (const [name, { rate, p99, megabytes }] of Object.entries(results)) {
    const memory = megabytes ? `${megabytes.toFixed(0).padStart(5)} MB` : ''
    console.log(
      `  ${name.padEnd(34)}${rate.toFixed(0).padStart(7)} req/s   p99 ${p99.toFixed(1).padStart(6)} ms${memory}`,
    )
  }
  return results
}

function judge(what, value, { least = -Infinity, most = Infinity } = {}) {
  const target =
    least > -Infinity ? `at least ${least}` : most < Infinity ? `at most ${most}` : undefined
  const isMet = value >= least && value <= most
  if (!isMet) process.exitCode = 1
  const verdict = target ? `  ${isMet ? 'met' : 'MISSED'}: ${target}` : ''
  console.log(`> ${what}: ${value.toFixed(2)}${verdict}`)
}

async function using(starts, work) {
  const servers = []
  for (const args of starts) servers.push(await start(...args))
  await work(...servers)
  await Promise.all(servers.map((server) => server.stop()))
}

const on = (server, workload, size = SMALL, warmUp = {}) => ({ server, workload, size, warmUp })

const SECTIONS = {
  async reads(rounds = 25) {
    const starts = [
      ['express'],
      ['hydra-box', await peerBooks()],
      ...['boxturtle', 'uncached', 'handler'].map((kind) => [kind, books(SMALL)]),
    ]
    await using(starts, async (express, peer, warm, uncached, handler) => {
      const results = show(
        await race(
          {
            'bare Express': on(express, 'fixed'),
            'hydra-box': on(peer, 'get'),
            'built-in, warm': on(warm, 'get', SMALL, { seconds: 60, requests: 8 * SMALL }),
            'built-in, caches off': on(uncached, 'get'),
            'the same handler': on(handler, 'get'),
            'filtered, sorted page, caches off': on(uncached, 'filteredSorted'),
          },
          // A shared machine's speed drifts, and these ratios are close to their targets.
          { rounds, seconds: 1 },
        ),
      )
      const [bare, theirs, hot, cold, handled, page] = Object.values(results).map(
        ({ rate }) => rate,
      )
      judge('bare Express / hydra-box', bare / theirs)
      judge('warm GET / hydra-box', hot / theirs, { least: 7 })
      judge('uncached GET / hydra-box', cold / theirs, { least: 4 })
      judge('the same handler / hydra-box', handled / theirs, { least: 3.5 })
      judge('page / uncached GET', page / cold, { least: 0.2 })
    })
  },

  async writes(rounds = ROUNDS) {
    await using(
      [
        ['hydra-box', await peerBooks()],
        ['boxturtle', books(SMALL)],
      ],
      async (peer, ours) => {
        const results = show(
          await race(
            {
              'hydra-box, not synced': on(peer, 'post'),
              'built-in, synced': on(ours, 'post'),
            },
            { rounds },
          ),
        )
        const [theirs, own] = Object.values(results).map(({ rate }) => rate)
        judge('POST / hydra-box', own / theirs, { least: 2 })
      },
    )
  },

  async scale() {
    await using(
      [
        ['uncached', books(SMALL)],
        ['uncached', books(LARGE)],
      ],
      async (small, large) => {
        for (const workload of [
          'get',
          'first',
          'last',
          'sorted',
          'exact',
          'range',
          'q',
          'partial',
          'post',
        ]) {
          const results = await race({
            [`${workload} at 10,000`]: on(small, workload),
            [`${workload} at 100,000`]: on(large, workload, LARGE),
          })
          const [few, many] = Object.values(show(results)).map(({ rate }) => rate)
          judge(`${workload}: time at 100,000 / at 10,000`, few / many, {
            most: ['q', 'partial'].includes(workload) ? 10 : 2,
          })
        }
      },
    )
  },

  async stalls() {
    await using([['heavy', heavyData()]], async (server) => {
      const stalls = await measureStalls(server)
      judge('longest hold of the event loop, ms', Math.max(...stalls), { most: 250 })
    })
  },

  async boot() {
    const times = [[], []]
    for (let round = 0; round < ROUNDS; round++) {
      for (const [at, data] of [freshFolder(), books(LARGE)].entries()) {
        await using([['boxturtle', data]], ({ bootMs }) => times[at].push(bootMs))
      }
    }
    const [empty, full] = times.map(median)
    console.log(`  empty ${empty.toFixed(0)} ms, 100,000 resources ${full.toFixed(0)} ms`)
    judge('boot at 100,000 / empty', full / empty, { most: 2 })
  },

  async import() {
    const rates = { multiPut: [], 'import --no-validate': [], import: [] }
    for (let round = 0; round < 3; round++) {
      rates.multiPut.push(IMPORTED / (await multiPutBooks(IMPORTED, freshFolder())))
      rates['import --no-validate'].push(
        IMPORTED / importBooks(IMPORTED, '--data', freshFolder(), '--no-validate'),
      )
      rates.import.push(IMPORTED / importBooks(IMPORTED, '--data', freshFolder()))
    }
    for (const [name, runs] of Object.entries(rates))
      console.log(`  ${name.padEnd(34)}${median(runs).toFixed(0).padStart(7)} resources/s`)
    judge('import / multiPut', median(rates.import) / median(rates.multiPut), { least: 0.5 })
  },

  async soak() {
    const servers = {
      'boxturtle serve': () => startCommand(books(LARGE)),
      "in an app, with V8's defaults": () => start('boxturtle', books(LARGE)),
    }
    for (const [name, begin] of Object.entries(servers)) {
      const { port, megabytes, stop } = await begin()
      const samples = []
      while (samples.length < 30) {
        await load.ask({ port, workload: 'mixed', size: LARGE, seconds: 10 })
        samples.push(await megabytes())
      }
      await stop()
      const minutes = [0, 1, 2, 3, 4].map((minute) =>
        median(samples.slice(6 * minute, 6 * minute + 6)),
      )
      console.log(
        `  ${name}, MB by the minute: ${minutes.map((value) => value.toFixed(0)).join(', ')}`,
      )
      judge('most resident MB at 100,000', Math.max(...samples), { most: 350 })
      judge('last minute / second minute', minutes[4] / minutes[1], { most: 1.1 })
    }
  },

  async virtuoso() {
    const { startVirtuoso } = await import('../test/support/virtuoso.js')
    const { url, stop } = await startVirtuoso()
    importBooks(SMALL, '--sparql', url, '--no-validate')
    await using([['boxturtle', url]], async (ours) => {
      const bare = { port: new URL(url).port }
      show(
        await race({
          'bare query, one graph': on(bare, 'bareGraph'),
          GET: on(ours, 'get'),
          'bare query, a page': on(bare, 'barePage'),
          'filtered, sorted page': on(ours, 'filteredSorted'),
        }),
      )
    })
    stop()
  },

  async sparql() {
    for await (const { name, engine, size } of filledEngines()) {
      const ms = await measureLatency(engine, size)
      console.log(`  ${name}, ${size} books`)
      for (const [work, time] of Object.entries(ms))
        console.log(`    ${work}: ${time.toFixed(1)} ms`)
      for (const [work, measure, most] of SPARQL_TARGETS)
        judge(`${name}, ${work} / ${measure}`, ms[work] / ms[measure], { most })
      for (const clients of [1, 16])
        console.log(
          `    writes a second from ${clients}: ${await measureWrites(engine, size, clients)}`,
        )
      engine.stop()
    }
  },

  async replicas() {
    const engine = await (await import('../test/support/virtuoso.js')).startVirtuoso()
    await loadBooks(engine, SMALL)
    const { 200: ok, 201: created, ...failed } = await soak(engine, SMALL, 600)
    console.log(`  ${ok + created} requests succeeded. Other statuses: ${JSON.stringify(failed)}`)
    judge(
      'failed requests',
      Object.values(failed).reduce((sum, count) => sum + count, 0),
      { most: 0 },
    )
    engine.stop()
  },
}

const SPARQL_TARGETS = [
  ['lookup by string', 'GET', 3],
  ['lookup by link', 'GET', 3],
  ['POST, unique', 'POST', 2],
  ['GET', 'GET by hand', 1.5],
  ['first page', 'first page by hand', 1.5],
  ['q=', 'q= by hand', 1.5],
  ['PATCH', 'PATCH by hand', 4],
]

async function* filledEngines() {
  const virtuoso = await (await import('../test/support/virtuoso.js')).startVirtuoso(8, 170_000)
  await loadBooks(virtuoso, LARGE)
  yield { name: 'Virtuoso', engine: virtuoso, size: LARGE }
  const jena = await (await import('../test/support/jena.js')).startJena({ onDisk: true })
  await loadBooks(jena, SMALL)
  yield { name: 'Jena', engine: jena, size: SMALL }
}

/** The sections that compare with hydra-box, with fewer turns and the same targets. */
async function quick() {
  await SECTIONS.reads(7)
  await SECTIONS.writes(3)
}

const RUNS = { ...SECTIONS, quick }
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS)
const unknown = chosen.find((name) => !Object.hasOwn(RUNS, name))
if (unknown) {
  console.error(`There is no section "${unknown}". There are: ${Object.keys(RUNS).join(', ')}.`)
  process.exitCode = 1
}
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`)
for (const name of unknown ? [] : chosen) {
  console.log(`\n${name}`)
  await RUNS[name]()
}
await load.stop()
