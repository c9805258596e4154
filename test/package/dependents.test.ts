import assert from 'node:assert/strict'
import { once } from 'node:events'
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import express from 'express'
import oxigraph from 'oxigraph'
import { folder } from '../support/cleanup.js'
import { ROOT, start } from '../support/cli.js'
import { exec, pack } from '../support/packing.js'
import { canonical, parse } from '../support/rdf.js'
import { client, listen, TURTLE } from '../support/server.js'

const APP = join(import.meta.dirname, 'dependents')
const PACKAGES = {
  '@hydrofoil/labyrinth': '0.13.12',
  'hydra-box-web-access-control': '1.2.1',
  express: '4',
  'express-rdf-request': '1.1.2',
}

function install(hydraBox) {
  const manifest = {
    dependencies: { ...PACKAGES, 'hydra-box': hydraBox },
    overrides: { 'hydra-box': '$hydra-box' },
  }
  const cwd = folder({ 'package.json': JSON.stringify(manifest) })
  cpSync(APP, cwd, { recursive: true })
  exec(cwd, 'npm', 'install', '--prefer-offline')
  return cwd
}

/** Oxigraph with the orchard's data, for queries of every form. */
function startEndpoint() {
  const store = new oxigraph.Store()
  store.load(readFileSync(join(APP, 'data.ttl'), 'utf8'), { format: 'text/turtle' })
  return listen(
    express().use(express.urlencoded(), (req, res) => {
      const query = req.query.query ?? req.body.query
      const type = /^\s*(DESCRIBE|CONSTRUCT)/im.test(query)
        ? 'application/n-triples'
        : 'application/sparql-results+json'
      res
        .setHeader('Content-Type', type)
        .end(store.query(query, { results_format: type, base_iri: 'http://orchard.example/' }))
    }),
  )
}

const NAME = '<> a <http://example.org/Tree> ; <http://example.org/name> "Discovery" .'
const [ANN, BOB] = ['ann', 'bob'].map((name) => ({ 'x-user': name }))

/** Each request, with its status and a text that its answer must have. */
const REQUESTS = {
  open: [
    ['GET /trees/1', 200, /"shown"/],
    ['GET /trees/2', 200, /row/],
    ['GET /trees', 200, /next> <[^>]*page=2/],
    ['GET /trees?page=2', 200, /Bosc/],
    ['GET /trees?fruit=pear', 200, /totalItems> "1"/],
    ['GET /trees?name=B', 200, /totalItems> "2"/],
    ['PUT /trees/1', 200, /"received"/, TURTLE, NAME],
    ['PUT /trees/1', 400, undefined, TURTLE, 'no Turtle'],
    ['DELETE /trees/1', 409],
    ['POST /trees/1', 405],
    ['GET /trees/9', 404],
  ],
  guarded: [
    ['GET /trees/1', 200, /Bramley/],
    ['GET /trees/2', 401],
    ['GET /trees/2', 403, undefined, BOB],
    ['GET /trees/2', 200, /Bosc/, ANN],
    ['PUT /trees/1', 401, undefined, TURTLE, NAME],
    ['PUT /trees/1', 200, /Discovery/, { ...TURTLE, ...ANN }, NAME],
    ['GET /trees?fruit=pear', 403, undefined, ANN],
    ['GET /trees/9', 404],
  ],
} as const

async function answersOf(cwd, endpoint, kind) {
  const { child, output, exited } = start([endpoint, kind], { cwd, main: 'app.cjs' })
  await Promise.race([once(child.stdout, 'data'), exited])
  const { send } = client(`http://127.0.0.1:${parseInt(output.stdout)}/`, {
    host: 'orchard.example',
    accept: 'application/n-triples',
  })
  const answers = []
  for (const [line, status, expected, headers, body] of REQUESTS[kind]) {
    const [method, path] = line.split(' ')
    const answer = await send(method, path, body, headers)
    assert.equal(answer.status, status, `${line}: ${answer.text} ${output.stderr}`)
    if (expected) assert.match(answer.text, expected)
    answers.push([line, expected && canonical(parse(answer.text))])
  }
  return answers
}

describe("in hydra-box's place", () => {
  it('gives labyrinth and Web Access Control the same statuses and triples, and has its types', async () => {
    const [theirs, ours] = [install('0.6.6'), install(`file:${pack()}`)]
    const required =
      "require('hydra-box/package.json').name + ' ' + require('hydra-box/StoreResourceLoader').name"
    assert.equal(exec(ours, process.execPath, '-p', required), 'boxturtle StoreResourceLoader\n')
    assert.doesNotMatch(exec(ours, 'npm', 'ls', 'hydra-box'), /hydra-box@0\.6/)
    const endpoint = await startEndpoint()
    for (const kind of Object.keys(REQUESTS))
      assert.deepEqual(
        await answersOf(ours, endpoint, kind),
        await answersOf(theirs, endpoint, kind),
      )
    const tsc = join(ROOT, 'node_modules/.bin/tsc')
    for (const module of ['nodenext', 'node16'])
      exec(ours, tsc, '--noEmit', '--strict', '--skipLibCheck', '--module', module, 'typed.cts')
  })
})
