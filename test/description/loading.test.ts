import assert from 'node:assert/strict'
import { join } from 'node:path'
import rdf from 'rdf-ext'
import { Api } from '../../src/index.js'
import { folder } from '../support/cleanup.js'
import { ex, hydra, parse, PREFIXES, quads } from '../support/rdf.js'
import { describeApi, operation, says, serve } from '../support/server.js'

const codePath = join(import.meta.dirname, '../fixtures/modules')
const seed = '</a> a ex:T .'
const linking = (implementation) =>
  `ex:T hydra:supportedOperation [ hydra:method "GET" ; code:implementedBy ${implementation} ] .`
const link = (target, more = '') => `[ a code:EcmaScript ; code:link <${target}> ; ${more} ]`
const answerOf = async (api) => (await (await serve(api, { seed })).get('/a')).text

describe('linked code', () => {
  for (const [implementation, expected] of [
    [link('file:./common.cjs'), 'common default'],
    [link('file:common.cjs#named'), 'common named'],
    [link('file:./module.mjs'), 'module default'],
    ['[ a code:EcmaScriptModule ; code:link <file:./module.mjs#default> ]', 'module default'],
    [link('file:./module.mjs#group.inner'), 'module dotted'],
    [link('file:./module.mjs#chain'), 'second'],
    [link('file:./typed.ts#get'), 'typescript'],
    [`"(req, res) => res.send('literal')"^^code:EcmaScript`, 'literal'],
    [link('file:./module.mjs#factory', 'code:arguments ( "a" 1 ( true ) )'), '["a",1,[true]]'],
    [
      link('file:./module.mjs#factory', 'code:arguments [ code:name "n" ; code:value 2 ]'),
      '[{"n":2}]',
    ],
  ]) {
    it(`runs ${implementation}`, async () => {
      assert.equal(await answerOf(describeApi(linking(implementation), { codePath })), expected)
    })
  }

  it('finds a package from the code path, even one that can only be imported', async () => {
    for (const exports of ['./index.js', { import: './index.js' }]) {
      const dir = folder({
        'node_modules/shop/package.json': JSON.stringify({ type: 'module', exports }),
        'node_modules/shop/index.js': `export const get = (req, res) => res.send('package')`,
      })
      assert.equal(
        await answerOf(describeApi(linking(link('node:shop#get')), { codePath: dir })),
        'package',
      )
    }
  })
})

describe('a description', () => {
  const get = () => `ex:T ${operation('GET', says('ok'))} .`

  it('may be chained from several files and rebased, awaited or not', async () => {
    const dir = folder({
      'a.ttl': PREFIXES + get().replace('ex:T', '<urn:old:Base>'),
      'b.nt': '<urn:old:T> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:old:Base> .',
    })
    const api = await Promise.resolve(Api.fromFile(join(dir, 'a.ttl')))
    assert.equal(await answerOf(api.fromFile(join(dir, 'b.nt')).rebase('urn:old:', ex(''))), 'ok')
  })

  it('may be TriG or JSON-LD', async () => {
    const implementation = {
      '@value': `(req, res) => res.send('ok')`,
      '@type': 'https://code.described.at/EcmaScript',
    }
    const dir = folder({
      'api.trig': `${PREFIXES} ex:graph { ${get()} }`,
      'api.jsonld': JSON.stringify({
        '@context': 'http://www.w3.org/ns/hydra/context.jsonld',
        '@id': ex('T'),
        supportedOperation: {
          method: 'GET',
          'https://code.described.at/implementedBy': implementation,
        },
      }),
    })
    for (const file of ['api.trig', 'api.jsonld'])
      assert.equal(await answerOf(Api.fromFile(join(dir, file))), 'ok')
  })

  it('may be one graph of a dataset, with a term and a path of its own', async () => {
    const dataset = rdf.dataset(
      quads(`ex:api { ${get()} } ex:other { ex:T ${operation('GET', says('no'))} }`),
    )
    const api = new Api({
      dataset,
      graph: rdf.namedNode(ex('api')),
      term: rdf.namedNode(ex('doc')),
      path: '/docs',
    })
    const server = await serve(api, { seed })
    const { text, headers } = await server.get('/a')
    assert.equal(text, 'ok')
    assert.equal(headers.link, `<${ex('doc')}>; rel="${hydra('apiDocumentation')}"`)
    assert.equal((await server.get('/docs')).body['@id'], ex('doc'))
  })

  it('is published with an ApiDocumentation of its classes, and none of its code', async () => {
    const api = describeApi(
      `ex:T a hydra:Class ; rdfs:comment "kept" ; hydra:supportedOperation ex:get, [ hydra:method "PUT" ; code:implementedBy ex:code ] .
      ex:get hydra:method "GET" ; code:implementedBy ${link('file:./module.mjs#factory', 'code:arguments ( "secret" )')} .
      ex:code a code:EcmaScript ; code:link <file:./common.cjs> ; rdfs:comment "secret" .
      [] a hydra:IriTemplate ; hydra:template "/{?kept}" .`,
      { codePath },
    )
    const { get: fetch, base } = await serve(api)
    for (const accept of ['application/ld+json', 'text/turtle', 'application/n-triples']) {
      const { text } = await fetch('/api', { accept })
      assert.doesNotMatch(text, /code\.described|file:|\.[cm]js|secret|urn:boxturtle/)
      assert.ok(text.includes('"kept"') && text.includes('/{?kept}'))
    }
    const triples = parse((await fetch('/api', { accept: 'text/turtle' })).text)
    const listed = triples.filter((q) => q.predicate.value === hydra('supportedClass'))
    assert.deepEqual(
      listed.map((q) => [q.subject.value, q.object.value]),
      [[`${base}api`, ex('T')]],
    )
    const { etag } = (await fetch('/api')).headers
    assert.equal((await fetch('/api', { 'if-none-match': etag })).status, 304)
  })
})

describe('a wrong description', () => {
  for (const [fault, turtle, message] of [
    [
      'a syntax error',
      '\nex:T a hydra:Class\nex:U a hydra:Class .',
      /api\.ttl:3:1: error: Invalid Turtle.*\n.*ex:U a[^]*punctuation/,
    ],
    ['an unknown prefix', '\nfoaf:Person a hydra:Class .', /api\.ttl:2:1[^]*@prefix foaf:/],
    [
      'a missing module',
      linking(`\n${link('file:./modul.mjs#get')}`),
      /api\.ttl:2:.*no module at .*modul\.mjs[^]*Did you mean "module\.mjs"/,
    ],
    [
      'a missing export',
      linking(link('file:./module.mjs#factry')),
      /no export "factry"[^]*Did you mean "factory"/,
    ],
    ['a missing package', linking(link('node:no-such-package#get')), /no-such-package[^]*Install/],
    [
      'an export that is no function',
      linking(link('file:./module.mjs#notAFunction')),
      /notAFunction> does not give a function/,
    ],
    ['untyped code', linking('[ code:link <file:./module.mjs> ]'), /a code:EcmaScript ; code:link/],
    ['a broken literal', linking('"(("^^code:EcmaScript'), /api\.ttl:1:.*failed as it loaded/],
    [
      'a bad template',
      '[] a hydra:IriTemplate ; hydra:template "/{?a b}" .',
      /"a b" is not a valid variable name[^]*RFC 6570/,
    ],
    [
      'an operation whose method is none',
      'ex:T hydra:supportedOperation ex:op . ex:op hydra:method "GET, PUT" .',
      /ex:op has no HTTP method/,
    ],
  ] as const) {
    it(`is refused for ${fault}`, () =>
      assert.rejects(describeApi(turtle, { codePath }).init(), message))
  }

  it('is refused by hydraBox(), and not by init(), for clashing operations', async () => {
    const api = describeApi(
      `ex:T ${operation('GET', says('a'))} ;\n ${operation('GET', says('b'))} .`,
    )
    await api.init()
    const { get, logged } = await serve(api)
    assert.equal((await get('/a')).status, 500)
    assert.match(logged.join(), /api\.ttl:2:.*ex:T has two GET operations.*api\.ttl:1:[^]*Keep one/)
  })

  it('names the line of a syntax error in a module', async () => {
    const dir = folder({ 'broken.mjs': '\nexport const get = (' })
    await assert.rejects(
      describeApi(linking(link('file:./broken.mjs#get')), { codePath: dir }).init(),
      /broken\.mjs:2/,
    )
  })

  it('names a file that is missing', () =>
    assert.rejects(
      Api.fromFile('nowhere.ttl').init(),
      /nowhere\.ttl: error: There is no such file/,
    ))

  it('is logged once and answers 500 where nobody awaits init()', async () => {
    const { get, logged } = await serve(linking(link('file:./missing.js')), { seed })
    const { status, text, headers } = await get('/a')
    assert.equal(status, 500)
    assert.match(headers.link, /apiDocumentation/)
    assert.doesNotMatch(text, /missing\.js/)
    assert.equal(logged.filter((line) => line.includes('missing.js')).length, 1)
  })
})
