// SHACL as it is published.
import assert from 'node:assert/strict'
import { checkWithSeeds } from '../../src/cli/authoring/findings.js'
import { compile } from '../../src/description/compile.js'
import { loaderOf } from '../../src/description/description-loader.js'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { changes, ex, PREFIXES } from '../support/rdf.js'
import { describeApi, serve, TURTLE } from '../support/server.js'
import { one, violations } from '../support/shop.js'
import { JSON_TYPE } from '../support/trip.js'

const ITEM = 'ex:Item box:collection </items> ;'
const property = (path, rest) => `sh:property [ sh:path ${path} ; ${rest} ]`
const warningsOf = async (turtle) =>
  (await loaderOf(describeApi(turtle)).load()).checked.warnings
    .map(({ message }) => message)
    .join('\n')

/** A description of an item, a body that it takes, and one that it refuses. */
const CONSTRAINTS: Record<string, [string, object, object]> = {
  'sh:targetSubjectsOf': [
    `${property('ex:n', '')} . ex:S sh:targetSubjectsOf ex:n ; ${property('ex:n', 'sh:minInclusive 0')}`,
    { n: 5 },
    { n: -5 },
  ],
  'sh:targetObjectsOf': [
    `${property('ex:n', '')} . ex:S sh:targetObjectsOf ex:n ; sh:maxLength 2`,
    { n: 'ok' },
    { n: 'long' },
  ],
  'a tag with capitals in sh:in': [
    property('ex:n', 'sh:in ( "a"@en-GB "b"@en-GB ) ; sh:not [ sh:in ( "b"@en-GB ) ]'),
    { n: { 'en-GB': 'a' } },
    { n: { 'en-gb': 'b' } },
  ],
  'sh:targetNode': [
    `${property('ex:n', '')} . ex:S sh:targetNode </items/1> ; ${property('ex:n', 'sh:minCount 1')}`,
    { n: 1 },
    {},
  ],
  'a path through a link': [
    `${property('ex:depot', 'sh:class ex:Depot')} ; ${property('( ex:depot ex:city )', 'sh:in ( "Oslo" ) ; sh:minCount 1')}`,
    { depot: '/depots/oslo' },
    { depot: '/depots/rome' },
  ],
  'Unicode classes in a pattern': [
    one('ex:s', 'string', 'sh:pattern "^\\\\p{L}\\\\w.$"'),
    { s: 'Zë😀' },
    { s: 'p{L}' },
  ],
  'a bound on a duration': [
    one('ex:d', 'duration', 'sh:maxInclusive "PT2H"^^xsd:duration'),
    { d: 'PT30M' },
    { d: 'PT10H' },
  ],
  'a bound on a time with another zone': [
    one('ex:t', 'dateTime', 'sh:minInclusive "2020-01-01T00:00:00Z"^^xsd:dateTime'),
    { t: '2024-05-01T10:00:00' },
    { t: '2019-05-01T10:00:00' },
  ],
  'a repeated sh:hasValue': [
    property('ex:s', 'sh:hasValue "a", "b"'),
    { s: ['a', 'b'] },
    { s: ['a'] },
  ],
  'a repeated sh:lessThan': [
    `${property('ex:a', 'sh:lessThan ex:b, ex:c')} ; ${property('ex:b', '')} ; ${property('ex:c', '')}`,
    { a: 1, b: 2, c: 3 },
    { a: 2, b: 3, c: 1 },
  ],
  'sh:disjoint texts whose tags differ in case': [
    `${property('ex:a', 'sh:disjoint ex:b')} ; ${property('ex:b', '')}`,
    { a: { 'en-GB': 'x' }, b: { en: 'x' } },
    { a: { 'en-GB': 'x' }, b: { 'en-gb': 'x' } },
  ],
  'sh:or of classes': [
    property('ex:at', 'sh:or ( [ sh:class ex:Depot ] [ sh:class ex:Item ] )'),
    { at: '/depots/rome' },
    { at: '/depots/none' },
  ],
  'sh:shape for sh:node': [
    property('ex:s', 'sh:shape [ sh:maxLength 1 ]'),
    { s: 'a' },
    { s: 'ab' },
  ],
  'disjoint qualified shapes': [
    ['^a', 'z$']
      .map((pattern) =>
        property(
          'ex:s',
          `sh:qualifiedValueShape [ sh:pattern "${pattern}" ] ; sh:qualifiedMinCount 1 ; sh:qualifiedValueShapesDisjoint true`,
        ),
      )
      .concat(
        property('ex:s', 'sh:qualifiedValueShape [ sh:pattern "q" ] ; sh:qualifiedMaxCount 9'),
      )
      .join(' ; '),
    { s: ['ab', 'yz'] },
    { s: ['az'] },
  ],
}

describe('published shapes', () => {
  it('are followed through two links in seed data', async () => {
    const api = describeApi(`${ITEM} a sh:NodeShape ; ${property('ex:up', 'sh:node ex:Item')} ;
      ${property('ex:code', `sh:node [ ${property('ex:in', 'sh:hasValue 1')} ]`)} .`)
    const model = compile((await loaderOf(api).load()).source, 'http://a.example/')
    const faultsWith = (n) =>
      checkWithSeeds(
        model,
        changes(
          `</z> a ex:Item ; ex:up </a> . </a> a ex:Item ; ex:code </c> . </c> ex:in ${n} .`,
          model.base,
        ),
      )
    assert.deepEqual([(await faultsWith(1)).length, (await faultsWith(2)).length], [0, 2])
  })

  it('are told that a path of several properties takes no key', async () => {
    const turtle = `${ITEM} ${property('( ex:a ex:b )', 'box:key "ab"')} .`
    assert.match(await warningsOf(turtle), /box:key has no effect/)
  })

  const seed =
    '</depots/oslo> a ex:Depot ; ex:city "Oslo" . </depots/rome> a ex:Depot ; ex:city "Rome" .'
  for (const [title, [description, good, bad]] of Object.entries(CONSTRAINTS))
    it(`are enforced with ${title}`, async () => {
      const { put } = await serve(`${ITEM} ${description} . ex:Depot box:collection </depots> .`, {
        seed,
      })
      assert.equal((await put('/items/1', bad)).status, 422)
      assert.equal((await put('/items/1', good)).status, 201)
    })

  it('are enforced through an inverse link when the focus resource is written', async () => {
    const { patch } = await serve(
      `${ITEM} ${one('ex:s', 'string')} ; ${property('[ sh:inversePath ex:holds ]', 'box:key "holder" ; sh:minCount 1')} .
      ex:Depot box:collection </depots> ; ${property('ex:holds', 'sh:class ex:Item')} .`,
      {
        seed: '</items/1> a ex:Item . </items/2> a ex:Item . </depots/a> a ex:Depot ; ex:holds </items/1> .',
      },
    )
    assert.equal((await patch('/items/1', { s: 'x' })).status, 200)
    assert.equal((await patch('/items/2', { s: 'x' })).status, 422)
  })

  it('load with clashing keys, whatever their order, and with stray terms', async () => {
    const paths = [
      '<http://purl.org/dc/terms/identifier>',
      '<http://www.w3.org/ns/adms#identifier>',
    ]
    for (const order of [paths, paths.toReversed()]) {
      const turtle = `${ITEM} ${order.map((path) => property(path, '<http://www.w3.org/ns/shacl#message:> "x"')).join(' ; ')} ; sh:sparql [] .`
      const warnings = await warningsOf(turtle)
      for (const expected of [
        /gets "admsIdentifier"/,
        /sh:message: is not a term/,
        /sh:sparql is not enforced/,
      ])
        assert.match(warnings, expected)
    }
    await assert.rejects(
      warningsOf(`${ITEM} ${property('ex:s', 'sh:maxLenght 1')} .`),
      /sh:maxLength/,
    )
  })

  it('carry sh:order, severity and sh:deactivated into forms and OpenAPI', async () => {
    const { get, post } = await serve(
      `${ITEM} ${one('ex:c', 'integer', 'sh:order 3 ; sh:minCount 1 ; sh:severity sh:Warning')} ;
        ${one('ex:b', 'string', 'sh:order 2 ; sh:minCount 1 ; sh:deactivated true')} ; ${one('ex:a', 'string', 'sh:order 1 ; sh:minCount 1')} .`,
    )
    const { properties, required } = (await get('/api/openapi.json')).body.components.schemas
      .ItemInput
    assert.deepEqual([Object.keys(properties), required], [['a', 'b', 'c'], ['a']])
    const { text } = await get('/items', { accept: 'text/html' })
    assert.deepEqual(
      Array.from(
        text.matchAll(/ name="([abc])"( aria-required)?/g),
        ([, name, mark]) => name + (mark ? '!' : ''),
      ),
      ['a!', 'b', 'c'],
    )
    assert.equal((await post('/items', { a: 'x', c: 'many' }, JSON_TYPE)).body.c, 'many')
  })

  it('serve no undeclared property under sh:closed', async () => {
    const { get } = await serve(
      `${ITEM} sh:closed true ; sh:ignoredProperties ( rdf:type ) ; ${one('ex:s', 'string')} .`,
      {
        seed: '</items/1> a ex:Item ; ex:s "shown" ; ex:other "hush" .',
      },
    )
    assert.match((await get('/items/1')).text, /^(?!.*hush).*shown/)
  })
})

for (const [kind, listed] of Object.entries({
  'with no collection': '',
  'with a collection': 'ex:Kind box:collection </kinds> .',
}))
  describe(`sh:class of a code list ${kind}`, () => {
    const CODE = 'https://codes.example/novel'
    const start = () =>
      serve(
        `${ITEM} ${property('ex:kind', 'sh:class ex:Kind ; sh:maxCount 1')} ; ${property('ex:also', 'sh:class ex:Kind')} . ex:Report a ex:Kind . ${listed}`,
        {
          seed: '<https://codes.example/stored> a ex:Other .',
        },
      )
    const size = async ({ store, base }) =>
      (await toResourceStore(store).read([`${base}items/1`])).get(`${base}items/1`).quads.length

    it('takes a code that the description lists, and says how to supply others', async () => {
      const { post } = await start()
      assert.equal((await post('/items', { kind: ex('Report') })).status, 201)
      assert.match(
        violations(await post('/items', { kind: CODE })).kind,
        /in the description or the data/,
      )
    })

    it('takes an outside IRI whose type the body states, for as long as it is linked', async () => {
      const api = await start()
      const typed = { '@id': CODE, '@type': ex('Kind') }
      assert.equal((await api.put('/items/1', { kind: typed, also: [typed] })).status, 201)
      assert.equal(
        (
          await api.put(
            '/items/1',
            `${PREFIXES} <> ex:kind <${CODE}> . <${CODE}> a ex:Kind .`,
            TURTLE,
          )
        ).status,
        200,
      )
      for (const type of [
        'application/json',
        'application/ld+json',
        'application/hal+json',
        'text/turtle',
      ]) {
        const { text } = await api.get('/items/1', { accept: type })
        assert.equal((await api.put('/items/1', text, { 'content-type': type })).status, 200, text)
        assert.equal(await size(api), 3)
      }
      assert.equal((await api.patch('/items/1', { also: [CODE] })).status, 200)
      assert.equal((await api.put('/items/1', {}, JSON_TYPE)).status, 200)
      assert.equal(await size(api), 1)
    })

    it('judges a stored resource, and one under the base, by the store', async () => {
      const { post } = await start()
      for (const id of ['https://codes.example/stored', '/kinds/none'])
        assert.equal(
          (await post('/items', { kind: { '@id': id, '@type': ex('Kind') } })).status,
          422,
          id,
        )
    })
  })

describe('JSON-LD', () => {
  it('ignores a key mapped to null, drops a direction, and refuses a context on @nest', async () => {
    const { post } = await serve(`${ITEM} ${property('ex:s', '')} .`)
    const send = (context, rest) =>
      post('/items', { '@context': { '@vocab': ex(''), ...context }, ...rest })
    assert.deepEqual(
      (await send({ draft: null, '@direction': 'rtl' }, { s: 'x', draft: true })).body.s,
      ['x'],
    )
    const nested = await send(
      { part: { '@id': '@nest', '@context': { s: ex('t') } } },
      { part: { s: 'x' } },
    )
    assert.match(nested.body.detail, /alias of @nest/)
  })
})

describe('a field of years or text', () => {
  it('has a range of years that holds no text', async () => {
    const { get } = await serve(
      `ex:Find box:collection </finds> ; sh:property [ sh:path ex:made ; box:filter box:Range ;
        sh:or ( [ sh:datatype xsd:gYear ] [ sh:datatype xsd:string ] ) ] .`,
      {
        seed: '</finds/a> a ex:Find ; ex:made "1950"^^xsd:gYear . </finds/b> a ex:Find ; ex:made "Bronze Age" .',
      },
    )
    const found = async (query) =>
      (await get(`/finds?${query}`)).body['hydra:member'].map(
        ({ made }) => made[0]['@value'] ?? made[0],
      )
    assert.deepEqual(
      [await found('made[gt]=1900'), await found('made[gt]=A')],
      [['1950'], ['Bronze Age']],
    )
  })
})

describe('a field of several JSON values', () => {
  it('keeps a null among them', async () => {
    const { post, put } = await serve(
      'ex:T box:collection </ts> ; sh:property [ sh:path ex:js ; sh:datatype rdf:JSON ] .',
    )
    const { body } = await post('/ts', { js: [1, null] })
    assert.equal(body.js.length, 2)
    assert.deepEqual((await put(body['@id'], body)).body.js, body.js)
  })
})

describe('a published profile', () => {
  it('may list choices of several kinds, which plain values then name', async () => {
    const { post } = await serve(
      'ex:T box:collection </ts> ; sh:property [ sh:path ex:p ; sh:in ( 8 9.5 "1999"^^xsd:gYear "other" ex:Lost ) ] .',
    )
    const statuses = []
    for (const p of [8, 9.5, '9.5', '1999', 'other', 'http://example.org/Lost', 9])
      statuses.push((await post('/ts', { p })).status)
    assert.deepEqual(statuses, [201, 201, 201, 201, 201, 201, 422])
  })

  it('may have a property shape that targets a class itself', async () => {
    const { post } = await serve(
      `ex:T box:collection </ts> ; sh:property [ sh:path ex:shelf ] .
      [] a sh:PropertyShape ; sh:targetClass ex:T ; sh:path ex:copies ; sh:datatype xsd:integer ; sh:minCount 1 ; sh:maxCount 1 .`,
    )
    assert.equal((await post('/ts', { copies: 2 })).body.copies, 2)
    assert.deepEqual((await post('/ts', {})).body.violations, [
      { propertyPath: 'copies', message: 'A value is required.' },
    ])
  })

  it('has messages that name no blank node', async () => {
    const { post } = await serve(
      `ex:T box:collection </ts> ; sh:property [ sh:path ex:p ; sh:not [ sh:in ( 1 ) ] ;
        sh:qualifiedValueShape [ sh:minInclusive 0 ] ; sh:qualifiedMaxCount 1 ] .`,
    )
    const { body } = await post('/ts', { p: [1, 2] })
    assert.deepEqual(body.violations.map(({ message }) => message).sort(), [
      'At most 1 of its values may be of a certain kind.',
      'This value is ruled out.',
    ])
  })
})
