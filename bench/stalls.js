// The heaviest requests that the default limits let in, each with the longest time that it holds the event loop.
import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { BASE } from './data.js'
import { freshFolder } from './harness.js'

const [TRIPLES, LINKS] = [19_900, 50_000]
const EX = 'http://example.org/'
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n))
const prose = (bytes) => 'Call me Ishmael, and mind the gap. '.repeat(bytes / 35)

/** One bag that 50,000 items link to, and a page's worth of texts. */
export function heavyData() {
  const [data, file] = [freshFolder(), join(freshFolder(), 'data.ttl')]
  const resources = [
    '</bags/hub> a :Bag . </bags/small> a :Bag .',
    ...times(
      LINKS,
      (n) => `</items/${n}> a :Item ; :name "item ${(n * 7919) % LINKS}" ; :in </bags/hub> .`,
    ),
    ...times(1000, (n) => `</texts/${n}> a :Text ; :body "${prose(3500)}" .`),
  ]
  writeFileSync(file, `@prefix : <${EX}> .\n${resources.join('\n')}`)
  const project = join(import.meta.dirname, 'servers/heavy')
  const flags = ['--dir', project, '--data', data, '--base', BASE, '--no-validate']
  execFileSync(process.execPath, [
    join(import.meta.dirname, '../dist/cli/main.js'),
    'import',
    file,
    ...flags,
  ])
  return data
}

const FORMATS = ['ld+json', 'json', 'hal+json', 'vnd.api+json', 'yaml', 'rdf+xml', 'n-triples']
  .map((name) => `application/${name}`)
  .concat('text/turtle', 'text/csv', 'text/html')

export async function measureStalls(server) {
  async function send(
    method,
    path,
    body,
    type = 'application/json',
    accept = 'application/ld+json',
  ) {
    const response = await fetch(`http://127.0.0.1:${server.port}${path}`, {
      method,
      headers: { accept, ...(body && { 'content-type': type }) },
      body: typeof body === 'object' ? JSON.stringify(body) : body,
    })
    const text = await response.text()
    return { status: response.status, text }
  }
  const get = (path, accept) => send('GET', path, undefined, undefined, accept)
  const stalls = []
  async function measure(name, expected, request) {
    if (process.env.BOXTURTLE_BENCH_ONLY && !RegExp(process.env.BOXTURTLE_BENCH_ONLY).test(name))
      return
    await server.stallMs()
    const began = performance.now()
    const { status, text } = await request()
    const [ms, stall] = [performance.now() - began, await server.stallMs()]
    if (status !== expected || text.startsWith('{"errors"'))
      throw new Error(`${name}: ${status} ${text.slice(0, 300)}`)
    stalls.push(stall)
    console.log(
      `  ${name.padEnd(62)}${ms.toFixed(0).padStart(6)} ms, held for ${stall.toFixed(0).padStart(4)}`,
    )
  }
  const graphql = (query) => send('POST', '/graphql', { query }, undefined, 'application/json')

  // Each format's code is loaded by its first request, once in a process's life.
  for (const accept of FORMATS) await get('/bags/small', accept)
  await send('PUT', '/bags/small', { '@context': { '@vocab': EX }, tag: 'a' })
  await graphql('{ __typename }')

  const tag = times(TRIPLES, (n) => `tag ${n}`)
  const part = times(Math.floor(TRIPLES / 3), (n) => ({ n, code: `code ${n}` }))
  const bodies = {
    values: { tag },
    'nested values': { part },
    'a list': { any: { '@list': tag.slice(0, TRIPLES / 2) } },
    links: { item: times(TRIPLES, (n) => `/items/${n}`) },
  }
  for (const [name, body] of Object.entries(bodies)) {
    const path = `/bags/${name.replace(' ', '-')}`
    await measure(`PUT 19,900 triples of ${name}`, 201, () => send('PUT', path, body))
    for (const type of ['application/json', 'text/turtle']) {
      const { text } = await get(path, type)
      await measure(`PUT them back as ${type}`, 200, () => send('PUT', path, text, type))
    }
    for (const accept of name === 'links' ? [] : FORMATS)
      await measure(`GET ${name} as ${accept}`, 200, () => get(path, accept))
    await measure(`PUT ${name} with a context of its own`, 201, () =>
      send('PUT', `${path}-2`, { '@context': { '@vocab': EX }, ...body }),
    )
    for (const gone of [path, `${path}-2`])
      await measure(`DELETE ${name}`, 204, () => send('DELETE', gone))
  }
  await measure('POST 19,900 invalid values', 422, () =>
    send('POST', '/bags', { any: 1, item: times(TRIPLES, (n) => `/none/${n}`) }),
  )
  await measure('POST 19,900 unknown keys', 422, () =>
    send('POST', '/bags', Object.fromEntries(tag.map((_, n) => [`key${n}`, n]))),
  )
  await measure('POST 19,900 keys to a class with no fields', 201, () =>
    send('POST', '/opens', Object.fromEntries(tag.map((_, n) => [`key${n}`, n]))),
  )
  await measure('POST a form of 19,900 values', 201, () =>
    send(
      'POST',
      '/bags',
      tag.map((one) => `tag=${one}`).join('&'),
      'application/x-www-form-urlencoded',
    ),
  )
  await measure('POST 4 MB of text', 201, () =>
    send('POST', '/bags', { tag: times(3, (n) => n + prose(1_350_000)) }),
  )
  await measure('PUT a parent with 5,000 new children', 201, () =>
    send('PUT', '/bags/parent', { lines: times(5000, (n) => ({ name: `line ${n}` })) }),
  )
  await measure('DELETE it, and unlink them', 204, () => send('DELETE', '/bags/parent'))

  await measure('GET a sorted page of 50,000, loading its index', 200, () =>
    get('/items?order[name]=desc&itemsPerPage=1000'),
  )
  await measure('GET a search of 50,000', 200, () => get('/items?q=item+9&itemsPerPage=1000'))
  for (const accept of FORMATS)
    await measure(`GET a page of 3.5 MB as ${accept}`, 200, () =>
      get('/texts?itemsPerPage=1000', accept),
    )
  for (const accept of FORMATS.slice(0, -1))
    await measure(`GET 50,000 inverse links as ${accept}`, 200, () => get('/bags/hub', accept))
  await measure('GET their resource without them', 200, () => get('/bags/hub?properties[]=tag'))
  await measure('GraphQL, their resource without them', 200, () =>
    graphql('{ bag(id: "/bags/hub") { tag } }'),
  )
  const aliases = times(44, (n) => `a${n}: name`).join(' ')
  await measure('GraphQL, 47,000 fields', 200, () =>
    graphql(`{ items(first: 1000) { edges { node { ${aliases} } } } }`),
  )
  await measure('DELETE with a cascade over 50,000', 204, () => send('DELETE', '/bags/hub'))
  return stalls
}
