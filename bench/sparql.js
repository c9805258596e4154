// Times single requests on a SPARQL endpoint, beside queries written by hand, and runs two replicas.
import { join } from 'node:path'
import { client } from '../test/support/server.ts'
import { BASE, bookTurtle, idOf, isbnOf, PREFIXES } from './data.js'
import { median, startServe } from './harness.js'

const PROJECT = join(import.meta.dirname, 'endpoint')
const SPARQL_PREFIXES = PREFIXES.replaceAll('@prefix', 'PREFIX').replaceAll('> .', '>')
const graphOf = (n) => `<${BASE}books/${idOf(n)}>`

/** Loads books as another tool would, each in its own graph. */
export async function loadBooks(engine, size) {
  for (let first = 0; first < size; first += 100) {
    const graphs = Array.from(
      { length: 100 },
      (_, n) => `GRAPH ${graphOf(first + n)} { ${bookTurtle(first + n)} }`,
    )
    await engine.send({ update: `${SPARQL_PREFIXES} INSERT DATA { ${graphs.join(' ')} }` })
  }
}

async function startReplica({ url }) {
  const server = await startServe(PROJECT, '--sparql', url)
  return { ...server, ...client(`http://127.0.0.1:${server.port}/`) }
}

async function checked(answer, test = () => true) {
  const { status, body, text } = await answer
  if (status >= 300 || !test(body))
    throw new Error(`A wrong answer, with ${status}: ${text.slice(0, 300)}`)
  return body
}

/** Returns the median milliseconds of each kind of work. They take turns, one request at a time. */
export async function measureLatency(engine, size, turns = 21) {
  const { get, post, patch, stop } = await startReplica(engine)
  const hand = client(engine.url, {
    accept: 'application/sparql-results+json',
    'content-type': 'application/x-www-form-urlencoded',
  })
  const ask = (kind, text) =>
    checked(hand.post('/', `${new URLSearchParams({ [kind]: SPARQL_PREFIXES + text })}`))
  // Two queries, since Virtuoso plans the join of both badly.
  async function page(pattern) {
    const members = `SELECT DISTINCT ?m { GRAPH ?m { ?m a s:Book ${pattern} } } ORDER BY ?m LIMIT 30`
    const { bindings } = (await ask('query', members)).results
    const graphs = bindings.map(({ m }) => `<${m.value}>`).join(' ')
    if (graphs) await ask('query', `SELECT * { VALUES ?m { ${graphs} } GRAPH ?m { ?s ?p ?o } }`)
  }
  const hasOne = (body) => body['hydra:totalItems'] === 1
  let made = size
  const WORK = {
    GET: (n) => checked(get(`/books/${idOf(n)}`)),
    'GET by hand': (n) => ask('query', `SELECT * { GRAPH ${graphOf(n)} { ?s ?p ?o } }`),
    'lookup by string': (n) => checked(get(`/books?isbn=${isbnOf(n)}`), hasOne),
    'lookup by link': (n) => checked(get(`/books?sameAs=http://library.example/${n}`), hasOne),
    POST: () => checked(post('/books', { name: 'New' })),
    'POST, unique': () => checked(post('/books', { name: 'New', isbn: isbnOf(made++) })),
    'first page': () => checked(get('/books')),
    'first page by hand': () => page(''),
    'q=': (n) => checked(get(`/books?q=${1000 + (n % 9000)}`)),
    'q= by hand': (n) =>
      page(`; s:name|s:description ?text FILTER(CONTAINS(LCASE(?text), "${1000 + (n % 9000)}"))`),
    PATCH: (n) => checked(patch(`/books/${idOf(n)}`, { numberOfPages: 1 })),
    'PATCH by hand': (n) =>
      ask(
        'update',
        `WITH ${graphOf(n)} DELETE { ?m s:numberOfPages ?old } INSERT { ?m s:numberOfPages 2 } WHERE { ?m s:numberOfPages ?old }`,
      ),
  }
  const times = Object.fromEntries(Object.keys(WORK).map((name) => [name, []]))
  let n = 0
  for (let turn = -turns; turn < turns; turn++) {
    for (const [name, work] of Object.entries(WORK)) {
      const began = performance.now()
      await work((n = (n + 7919) % size))
      if (turn >= 0) times[name].push(performance.now() - began)
    }
  }
  await stop()
  return Object.fromEntries(Object.entries(times).map(([name, own]) => [name, median(own)]))
}

/** Runs clients side by side, spread over replicas. Returns the count of each status. */
async function crowd(replicas, clients, seconds, work) {
  const counts = {}
  const end = Date.now() + seconds * 1000
  let n = 0
  const run = async (_, at) => {
    while (Date.now() < end) {
      const { status } = await work(replicas[at % replicas.length], n++)
      counts[status] = (counts[status] ?? 0) + 1
    }
  }
  await Promise.all(Array.from({ length: clients }, run))
  return counts
}

const edit =
  (size) =>
  ({ patch }, n) =>
    patch(`/books/${idOf((n * 7919) % size)}`, { numberOfPages: Date.now() % 1e6 })

/** Returns the writes a second, each to another resource, from so many clients. */
export async function measureWrites(engine, size, clients) {
  const replica = await startReplica(engine)
  await crowd([replica], clients, 2, edit(size))
  const counts = await crowd([replica], clients, 5, edit(size))
  await replica.stop()
  return (counts[200] ?? 0) / 5
}

/** Sends two replicas mixed reads and writes from 16 clients. Returns the count of each status. */
export async function soak(engine, size, seconds) {
  const replicas = [await startReplica(engine), await startReplica(engine)]
  const read = ({ get }, n) => get(`/books/${idOf((n * 7919) % size)}`)
  const mix = [
    ...Array(5).fill(read),
    ({ get }, n) => get(`/books?page=${1 + (n % 50)}`),
    ({ get }, n) => get(`/books?isbn=${isbnOf(n % size)}`),
    edit(size),
    edit(20),
    ({ post }, n) => post('/books', { name: 'New', isbn: isbnOf(10 * size + n) }),
  ]
  const counts = await crowd(replicas, 16, seconds, (replica, n) => mix[n % mix.length](replica, n))
  for (const { stop } of replicas) await stop()
  return counts
}
