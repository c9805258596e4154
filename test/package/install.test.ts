import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { folder } from '../support/cleanup.js'
import { eventually, ROOT, served } from '../support/cli.js'
import { exec, pack } from '../support/packing.js'
import { PREFIXES } from '../support/rdf.js'
import { listen } from '../support/server.js'

const APP = `
const store = await openEmbeddedStore()
const app = express().use(hydraBox(Api.fromFile('api/api.ttl', { codePath: '.' }), store))
const server = app.listen(0, '127.0.0.1', async () => {
  const response = await fetch('http://127.0.0.1:' + server.address().port + '/hello')
  console.log(await response.text())
  process.exit()
})`

const FILES = {
  'package.json': '{}',
  'api/api.ttl': `${PREFIXES} </hello> a ex:T . ex:T hydra:supportedOperation
    [ hydra:method "GET" ; code:implementedBy [ a code:EcmaScript ; code:link <file:hello.mts#get> ] ] .`,
  'store.test.mjs': `import { it } from 'node:test'
    import { openEmbeddedStore } from 'boxturtle'
    import { testStore } from 'boxturtle/testing'
    testStore(it, (baseIri) => openEmbeddedStore({ baseIri }))`,
  'hello.mts': `import express, { type RequestHandler } from 'express'
    import { testStore } from 'boxturtle/testing'
    import hydraBox, { Api, openEmbeddedStore } from 'boxturtle'
    export const get: RequestHandler = (req, res) => void res.send('types: ' + req.hydra.resource.types.size)
    export const mount = async (): Promise<RequestHandler> => hydraBox(new Api(), await openEmbeddedStore())
    export const app = async () => express().use(await mount())
    export const suite = () => testStore(() => {}, () => openEmbeddedStore())
    // @ts-expect-error a number is no store
    export const wrong = () => hydraBox(new Api(), 5)`,
  'app.mjs': `import express from 'express'\nimport hydraBox, { Api, openEmbeddedStore } from 'boxturtle'\n${APP}`,
  'app.cjs': `const express = require('express')
    const { middleware: hydraBox, Api, openEmbeddedStore } = require('boxturtle')
    ;(async () => {${APP}})()`,
}

const SOURCES = {
  'npm pack, with Express 5': () => [pack(), 'express@5', '@types/express@5'],
  'a git URL, with Express 4': () => {
    const dir = folder()
    const files = exec(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
    for (const file of files.split('\0').filter(Boolean)) cpSync(join(ROOT, file), join(dir, file))
    exec(dir, 'git', 'init')
    exec(dir, 'git', 'add', '.')
    exec(
      dir,
      'git',
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.org',
      'commit',
      '-m',
      'Copy',
    )
    return [`git+${pathToFileURL(dir).href}`, 'express@4', '@types/express@4']
  },
}

describe('the package', () => {
  it('passes publint', () => {
    assert.match(exec(ROOT, 'npx', 'publint', '--strict'), /All good/)
  })
  for (const [source, prepare] of Object.entries(SOURCES)) {
    it(`works as a command and as a typed library when installed from ${source}`, async () => {
      const cwd = folder(FILES)
      exec(cwd, 'npm', 'install', '--prefer-offline', ...prepare())
      const packages = exec(cwd, 'npm', 'ls', '--all', '--parseable').trim().split('\n').length - 1
      const megabytes = parseInt(exec(cwd, 'du', '-sm', 'node_modules'))
      assert.ok(packages <= 250 && megabytes <= 90, `${packages} packages in ${megabytes} MB`)
      console.log(`      ${packages} packages in ${megabytes} MB`)
      assert.match(
        exec(cwd, process.execPath, '--test-reporter=tap', 'store.test.mjs'),
        /# pass [1-9]\d+\n# fail 0/,
      )
      for (const app of ['app.mjs', 'app.cjs'])
        assert.equal(exec(cwd, process.execPath, app), 'types: 1\n')
      exec(
        cwd,
        join(ROOT, 'node_modules/.bin/tsc'),
        '--noEmit',
        '--strict',
        '--module',
        'nodenext',
        'hello.mts',
      )
      const main = join(cwd, 'node_modules/.bin/boxturtle')
      const { get } = await served([], { cwd, main })
      assert.equal((await get('/hello')).text, 'types: 1')
      assert.equal((await get('/api/explorer/swagger-ui.css')).status, 200)
      exec(cwd, 'npx', 'boxturtle', 'init', 'new')
      assert.match(exec(cwd, 'npx', 'boxturtle', 'check', 'new'), /tasks/)

      // What the build has copied in: schema.org, the SHACL engine, and the clients of Redis and Prometheus.
      exec(cwd, 'npx', 'boxturtle', 'init', 'events', '--from', 'schema:Event')
      const redis = (
        await listen(createServer().on('connection', (socket) => socket.destroy()))
      ).replace('http', 'redis')
      const events = await served(['events', '--redis', redis, '--metrics'], { cwd, main })
      assert.match((await events.get('/metrics')).text, /nodejs_eventloop_lag/)
      assert.match((await events.post('/events', {})).body.detail, /name: A value is required/)
      await eventually(() => assert.match(events.output.stderr, /Redis cannot be reached/))
    })
  }
})
