import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { folder } from '../support/cleanup.js'
import { run, served } from '../support/cli.js'
import { endpoint } from '../support/endpoint.js'
import { canonical, parse, PREFIXES, quads } from '../support/rdf.js'
import { one } from '../support/shop.js'
import { ON_SERVICES } from '../support/stores.js'
import { virtuoso } from '../support/virtuoso.js'

const BASE = 'http://localhost:9000/'
const users = (more) => `ex:User box:collection </users> ; ${more} .`
const FIRST = users(`${one('ex:password', 'string', 'hydra:readable false')} ;
  sh:property [ sh:path ex:name ], [ sh:path ex:mail ], [ sh:path ex:shoe ]`)
const DATA = `</users/1> a ex:User ; ex:password "hush" ; ex:name "Ann"@en, "Anna"@de ; ex:mail "a" ; ex:shoe 5 .
  </users/2> a ex:User ; ex:password "hush" ; ex:mail "a" .`

/** A project whose store has been filled under the first description. */
async function project(store, data = DATA, description = FIRST) {
  const cwd = folder({ 'api/api.ttl': PREFIXES + description, 'in.ttl': PREFIXES + data })
  const boxturtle = (...args) => run([...args, ...store], { cwd })
  const imported = await boxturtle('import', 'in.ttl')
  assert.equal(imported.status, 0, imported.stderr)
  const describeAs = (turtle) => writeFileSync(join(cwd, 'api/api.ttl'), PREFIXES + turtle)
  return { cwd, boxturtle, describeAs }
}

const sparql = async () => ['--sparql', (await (ON_SERVICES ? virtuoso() : endpoint())).url]

for (const [name, flags] of Object.entries(
  ON_SERVICES ? { Virtuoso: sparql } : { embedded: async () => [], oxigraph: sparql },
)) {
  describe(`stored data, on ${name}`, () => {
    it('is audited by check, with a count and an example and no value', async () => {
      const { boxturtle, describeAs } = await project(await flags())
      const check = () => boxturtle('check', '--store', '--base', BASE)
      assert.equal((await check()).status, 0)
      describeAs(
        users(`sh:property [ sh:path ex:name ; sh:maxCount 1 ], [ sh:path ex:town ; sh:minCount 1 ] ;
          ${one('ex:mail', 'string', 'box:unique true')}`),
      )
      const { status, stdout, stderr } = await check()
      assert.equal(status, 1)
      for (const expected of [
        /ex:password is stored in User.*stays hidden.*2 resources, such as <\/users\/\d>/,
        /ex:shoe is stored in User.*served as it is.*1 resource, such as <\/users\/1>/,
        /name: .*1 resource, such as <\/users\/1>/,
        /town: .*2 resources/,
        /unique field "mail".*1 resource/,
      ])
        assert.match(stdout + stderr, expected)
      assert.doesNotMatch(stdout + stderr, /hush/)
      describeAs(FIRST.replace('ex:User', 'ex:Member'))
      const renamed = await check()
      assert.match(renamed.stdout + renamed.stderr, /ex:User is no class of the API.*2 resources/)
    })

    for (const format of ['trig', 'nq', 'ttl', 'jsonld']) {
      it(`takes what was hidden along to another store, as ${format}`, async () => {
        const { cwd, boxturtle, describeAs } = await project(await flags())
        describeAs(users('sh:property [ sh:path ex:name ]'))
        assert.equal((await boxturtle('export', '--output', `out.${format}`)).status, 0)
        const copy = ['--data', join(cwd, 'copy')]
        const imported = await run(['import', `out.${format}`, ...copy], { cwd })
        assert.equal(imported.status, 0, imported.stderr)
        assert.match((await run(['export', ...copy], { cwd })).stdout, /hush/)
        const { get } = await served([cwd, '--base', BASE, ...copy])
        const { body } = await get('/users/1')
        assert.deepEqual([body.mail, body.password], ['a', undefined])
      })
    }

    it('takes what was hidden along in an export that seeds another project', async () => {
      const { boxturtle } = await project(await flags())
      const cwd = folder({
        'api/api.ttl': PREFIXES + users('sh:property [ sh:path ex:name ]'),
        'store/users.trig': (await boxturtle('export', '--base', BASE, '--format', 'trig')).stdout,
      })
      const { body } = await (await served([cwd, '--base', BASE], { cwd })).get('/users/1')
      assert.deepEqual([body.mail, body.password], ['a', undefined])
    })

    it('is judged on import by the links that the input brings', async () => {
      const bosses = users(
        'sh:property [ sh:path ex:boss ], [ sh:path [ sh:inversePath ex:boss ] ; box:key "staff" ; sh:minCount 1 ]',
      )
      const { cwd, boxturtle } = await project(
        await flags(),
        '</users/1> a ex:User ; ex:boss </users/2> . </users/2> a ex:User ; ex:boss </users/1> .',
        bosses,
      )
      writeFileSync(
        join(cwd, 'more.ttl'),
        `${PREFIXES} </users/3> a ex:User ; ex:boss </users/1> .`,
      )
      assert.match(
        (await boxturtle('import', 'more.ttl')).stderr,
        /users\/3.*staff: A value is required/,
      )
    })

    if (name !== 'embedded') {
      it('is exported with a word on the instances that have no graph of their own', async () => {
        const store = await flags()
        const { boxturtle } = await project(store)
        assert.doesNotMatch((await boxturtle('export')).stderr, /no graph of their own/)
        const update = `INSERT DATA { GRAPH <urn:shared> { <${BASE}users/9> a <http://example.org/User> } }`
        await fetch(store[1], { method: 'POST', body: new URLSearchParams({ update }) })
        assert.match(
          (await boxturtle('export')).stderr,
          /Left out 1 resources that have no graph.*users\/9/,
        )
      })
    }

    it('is exported whole under any base', async () => {
      const outside = '<https://v.example/d/a> a ex:User ; ex:name "Far" .'
      const { boxturtle } = await project(await flags(), DATA + outside)
      for (const base of [BASE, 'https://v.example/']) {
        const { stdout } = await boxturtle('export', '--base', base)
        assert.match(stdout, /Far/)
        assert.match(stdout, /Anna/)
      }
    })

    it('keeps carriage returns, and the languages in a sheet that comes back', async () => {
      const data =
        '</users/1> a ex:User, ex:Other ; ex:name "Hut"@de, "Hut"@lb, "hat"@en ; ex:mail """a\r\nb""" ; ex:shoe 05 .'
      const description = FIRST.replace(/sh:property \[ sh:path ex:password[^\]]*\] ;/, '')
      const store = await flags()
      const { cwd, boxturtle } = await project(store, data, description)
      const server = await served([cwd, '--base', BASE, ...store], { cwd })
      const sheet = (await server.get('/users', { accept: 'text/csv' })).text
      await server.stop()
      writeFileSync(join(cwd, 'users.csv'), sheet)
      assert.equal((await boxturtle('import', 'users.csv', '--class', 'User')).status, 0)
      const { stdout } = await boxturtle('export', '--format', 'nq')
      assert.equal(canonical(parse(stdout, 'N-Quads')), canonical(quads(data, BASE)))
    })
  })
}
