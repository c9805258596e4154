// What programs written against a release rely on. `npm run snapshots` writes the files anew:
// read their diff, since only additions and corrections are allowed.
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildClientSchema, getIntrospectionQuery, printSchema } from 'graphql'
import { box } from '../../src/rdf/namespaces.js'
import { ROOT, run, served } from '../support/cli.js'
import { publicTypes } from '../support/public-types.js'

function assertSnapshot(name, text) {
  const file = join(import.meta.dirname, 'snapshots', name)
  if (process.env.BOXTURTLE_WRITE_SNAPSHOTS && !process.env.CI) writeFileSync(file, text)
  assert.equal(text, readFileSync(file, 'utf8'))
}

describe('the snapshot', () => {
  it('of the public types holds', () => {
    assertSnapshot('types.txt', publicTypes(join(ROOT, 'dist/index.d.ts')))
  })

  it('of the commands and their flags holds', async () => {
    const help = async (...args) => (await run([...args, '--help'])).stdout
    const main = await help()
    const commands = Array.from(main.matchAll(/^ {2}(?!help)([a-z]+) /gm), ([, name]) => name)
    const pages = await Promise.all(commands.map((name) => help(name)))
    assertSnapshot('flags.txt', [main, ...pages].join('\n'))
  })

  it('of the box: terms holds', () => {
    assertSnapshot('terms.txt', `${Object.values(box).sort().join('\n')}\n`)
  })

  it("of the example's Hydra documentation, OpenAPI and GraphQL schema holds", async () => {
    const { get, post } = await served([ROOT, '--memory', '--base', 'http://example.org/'], {
      env: { BOXTURTLE_JWT_SECRET: 'x'.repeat(32) },
    })
    const pretty = async (path) => `${JSON.stringify((await get(path)).body, undefined, 2)}\n`
    assertSnapshot('documentation.jsonld', await pretty('/api'))
    assertSnapshot('openapi.json', await pretty('/api/openapi.json'))
    const query = getIntrospectionQuery()
    const { body } = await post('/graphql', { query }, { 'content-type': 'application/json' })
    assertSnapshot('schema.graphql', `${printSchema(buildClientSchema(body.data))}\n`)
  })
})
