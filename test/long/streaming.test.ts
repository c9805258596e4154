import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { folder } from '../support/cleanup.js'
import { run } from '../support/cli.js'
import { PREFIXES } from '../support/rdf.js'
import { SHOP } from '../support/shop.js'

const project = (files = {}) => folder({ 'api/shop.ttl': PREFIXES + SHOP, ...files })

describe('boxturtle import', () => {
  for (const format of ['ttl', 'jsonld']) {
    it(`streams ${format} in and out with a heap smaller than the data`, async function () {
      this.timeout(120_000)
      const dir = project()
      const name = 'x'.repeat(4000)
      const turtle = (n) => `</authors/${n}> a schema:Person ; schema:name "${name}${n}" .`
      const json = (n) =>
        JSON.stringify({ '@id': `/authors/${n}`, '@type': 'Person', name: name + n })
      const all = Array.from({ length: 20_000 }, (_, n) => (format === 'ttl' ? turtle(n) : json(n)))
      writeFileSync(
        join(dir, `in.${format}`),
        format === 'ttl'
          ? PREFIXES + all.join('\n')
          : `{"@context":"https://schema.org","@graph":[${all.join()}]}`,
      )
      const small = { cwd: dir, node: ['--max-old-space-size=64'] }
      assert.equal(
        (await run(['import', `in.${format}`], small)).stdout,
        'Imported 20000 resources.\n',
      )
      assert.equal(
        (await run(['export', '--output', `out.${format}`], small)).stderr,
        'Exported 20000 resources.\n',
      )
    })
  }
})
