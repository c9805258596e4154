import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import {
  appendFileSync,
  mkdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { folder } from '../support/cleanup.js'
import { eventually, ROOT, run, served } from '../support/cli.js'
import { PREFIXES } from '../support/rdf.js'
import { serve } from '../support/server.js'
import { one, SHOP } from '../support/shop.js'

async function initialized(...args) {
  const cwd = folder()
  const outcome = await run(['init', ...args], { cwd })
  assert.equal(outcome.status, 0, outcome.stderr)
  assert.equal((await run(['check'], { cwd })).stderr, '')
  return { cwd, ...(await served(['--memory'], { cwd })) }
}

describe('boxturtle init', () => {
  it('never overwrites', async () => {
    const cwd = folder({ 'api/api.ttl': 'mine' })
    const { status, stderr } = await run(['init'], { cwd })
    assert.deepEqual([status, readFileSync(join(cwd, 'api/api.ttl'), 'utf8')], [1, 'mine'])
    assert.match(stderr, /Nothing was written/)
  })

  it('drafts from schema.org', async () => {
    const { post } = await initialized('--from', 'schema:Event,schema:Place')
    const place = await post('/places', { name: 'Hall', latitude: 51.5 })
    const { body } = await post('/events', {
      name: 'Gig',
      startDate: '2030-01-01T20:00:00Z',
      location: place.body['@id'],
    })
    assert.equal(body.location, place.body['@id'])
    assert.match(
      (await run(['init', folder(), '--from', 'schema:Evnt'])).stderr,
      /Did you mean "Event"/,
    )
  })

  it('drafts from data, and serves it', async () => {
    const data = `@base <https://old.example/> . <cats/tom> a <Cat> ; <age> 3 ; <toy> "ball", "a \\"b\\"\\n" ; <home> [ <city> "Oslo"@no ] ; <friend> <cats/tom> .`
    const { get, base } = await initialized(
      '--from',
      join(folder({ 'data.ttl': data }), 'data.ttl'),
    )
    const [{ age, toy, home, friend }] = (await get('/cats?age[gt]=2')).body['hydra:member']
    assert.deepEqual(
      [age, toy.toSorted(), home.city, friend],
      [3, ['a "b"\n', 'ball'], { '@value': 'Oslo', '@language': 'no' }, `${base}cats/tom`],
    )
  })

  it('adopts a Hydra documentation', async () => {
    const original = await serve(
      `schema:Book box:collection </books> ; ${one('schema:name', 'string', 'sh:minCount 1')} .`,
    )
    const { text } = await original.get('/api')
    const {
      post,
      get,
      delete: remove,
    } = await initialized('--from', join(folder({ 'docs.jsonld': text }), 'docs.jsonld'))
    assert.equal((await post('/books', {})).status, 422)
    const { body } = await post('/books', { name: 'Emma' })
    assert.equal((await get('/books')).body['hydra:totalItems'], 1)
    assert.equal((await remove(body['@id'])).status, 204)
  })
})

describe('boxturtle check', () => {
  const FIRST_LINE = `${PREFIXES.replaceAll('\n', ' ')}\n`
  const check = (description, files = {}) =>
    run(['check'], { cwd: folder({ 'api/a.ttl': FIRST_LINE + description, ...files }) })

  it('reports every error at once, each with its place and a suggestion', async () => {
    const description = `ex:A box:colection </a> .
ex:B box:collection </b> ; hydra:titel "B" ; sh:property [ sh:path ex:name ; sh:minCont 1 ], [ sh:path schema:name ] ;
  hydra:supportedOperation [ hydra:method "POST" ; code:implementedBy [ a code:EcmaScriptModule ; code:link <file:./a.mjs#pubish> ] ] .`
    const { status, stderr } = await check(description, {
      'a.mjs': 'export function publish() {}',
      'store/s.ttl': '<a> <b> .',
    })
    assert.equal(status, 1)
    assert.match(
      stderr,
      /a\.ttl:2:6: error: box:colection .*\n {2}\| ex:A box:colection <\/a> \.\n {2}\| {6}\^\n {2}Did you mean box:collection\?/,
    )
    for (const expected of [
      /mean hydra:title/,
      /mean sh:minCount/,
      /mean "publish"/,
      /key "name"/,
      /store\/s\.ttl:1/,
    ])
      assert.match(stderr, expected)
  })

  it('finds ambiguous operations, unreachable classes and seeds that break their shapes', async () => {
    const get =
      'hydra:supportedOperation [ hydra:method "GET" ; code:implementedBy "() => {}"^^code:EcmaScript ]'
    const description = `ex:A box:collection </a> ; ${one('ex:n', 'integer')} ; ${get} . ex:B box:collection </b> ; ${get} . ex:Lost a hydra:Class .`
    const { status, stderr } = await check(description, {
      'store/s.ttl': `${FIRST_LINE}</a/1> a ex:A, ex:B ;\n ex:n "x" .`,
    })
    assert.equal(status, 1)
    for (const expected of [
      /GET is ambiguous .* A and B/,
      /reach the class "Lost"/,
      /s\.ttl:3:7: warning: <\/a\/1> breaks its shape\. n: /,
    ])
      assert.match(stderr, expected)
  })

  it('notes a class that gave its name up to another, and still passes', async () => {
    const { status, stderr } = await check(`</api> a hydra:ApiDocumentation .
      ex:Event box:collection </a> . schema:Event box:collection </b> .`)
    assert.match(stderr, /^note: <\S+schema.org\/Event> is named "Event2"/)
    assert.equal(status, 0)
  })

  it('prints the routes of a sound project', async () => {
    const { status, stdout } = await run(['check'])
    assert.equal(status, 0)
    assert.match(
      stdout,
      /^POST +\/books\/\{id\} +file:\.\/operations\/books\.js#publish +role editor$/m,
    )
  })
})

describe('boxturtle serve --watch', () => {
  const MODULES = {
    mjs: [
      "import word from './word.mjs'; export const get = (req, res) => res.send(word)",
      'export default',
    ],
    cjs: [
      "const word = require('./word.cjs'); exports.get = (req, res) => res.send(word)",
      'module.exports =',
    ],
    ts: [
      "import word from './word.js'; export const get = (req: any, res: any) => res.send(word)",
      'export default',
    ],
  }
  for (const [type, [handler, exporting]] of Object.entries(MODULES)) {
    it(`follows the description and what a .${type} handler imports, and outlives a broken edit`, async () => {
      const link = `code:implementedBy [ a code:EcmaScript ; code:link <file:./operations/a.${type}#get> ]`
      const cwd = folder({
        'api/a.ttl': `${PREFIXES} </a> a ex:A . ex:A hydra:supportedOperation [ hydra:method "GET" ; ${link} ] .`,
        [`operations/a.${type}`]: handler,
        [`operations/word.${type}`]: `${exporting} 'one'`,
      })
      const { get, output } = await served(['--memory', '--watch'], { cwd })
      for (const word of ['two', 'three']) {
        writeFileSync(join(cwd, 'operations/saving.tmp'), `${exporting} '${word}'`)
        renameSync(join(cwd, 'operations/saving.tmp'), join(cwd, `operations/word.${type}`))
        await eventually(async () => assert.equal((await get('/a')).text, word))
      }
      appendFileSync(join(cwd, 'api/a.ttl'), ' ex:B box:collection </b> .')
      await eventually(async () => assert.equal((await get('/b')).status, 200))
      appendFileSync(join(cwd, 'api/a.ttl'), ' broken')
      await eventually(() => assert.match(output.stderr, /a\.ttl:\d+.*error[^]*keeps serving/))
      assert.equal((await get('/a')).text, 'three')
    })
  }

  it('follows a new folder, and not a log', async () => {
    const cwd = folder({ 'api/a.ttl': `${PREFIXES} ex:A box:collection </a> .` })
    const { get, output } = await served(['--memory', '--watch'], { cwd })
    writeFileSync(join(cwd, 'log'), 'a line')
    // No event marks a reload that does not happen.
    await new Promise((resolve) => setTimeout(resolve, 500))
    assert.doesNotMatch(output.stdout, /Reloaded/)
    renameSync(folder({ 'b.ttl': `${PREFIXES} ex:B box:collection </b> .` }), join(cwd, 'api/more'))
    await eventually(async () => assert.equal((await get('/b')).status, 200))
  })
})

describe('boxturtle types', () => {
  it('gives types that a handler compiles against, and that catch a mistake', async () => {
    const cwd = folder({
      'api/a.ttl': PREFIXES + SHOP,
      'handler.mts': `import type { HydraRequest } from 'boxturtle'
import type { Book, BookInput } from './types.mjs'
export async function copy({ hydra }: { hydra: HydraRequest }): Promise<number> {
  const book = (await hydra.resources.read<Book>(hydra.term))!
  const body: BookInput = { title: book.title.trim(), genre: book.genre, author: { name: 'New' } }
  const wrong: BookInput = { title: 'Odes', genre: ['poetry'] }
  return (await hydra.resources.create<Book>('/books', body)).price ?? 0
}`,
    })
    mkdirSync(join(cwd, 'node_modules'))
    symlinkSync(ROOT, join(cwd, 'node_modules/boxturtle'))
    await run(['types', '--output', 'types.mts'], { cwd })
    const { stdout } = spawnSync(
      join(ROOT, 'node_modules/.bin/tsc'),
      ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', 'handler.mts'],
      { cwd, encoding: 'utf8' },
    )
    assert.match(stdout, /^handler\.mts\(6,\d+\): error .*"poetry".*\n$/)
  })
})
