import assert from 'node:assert/strict'
import { gzipSync } from 'node:zlib'
import jsonld from 'jsonld'
import { canonical, ex, parse, PREFIXES, quads } from '../support/rdf.js'
import { listen, operation, serve, TURTLE } from '../support/server.js'
import express from 'express'

const DATA = `</a> a ex:T ; schema:name "Grüße \\"🐢\\"", "hi"@en ; ex:name 1, true, 1.50, "x"^^ex:type ; ex:link </b> ;
  ex:part [ ex:list ( 1 [ ex:p 2 ] ) ; ex:empty [] ], _:shared ; ex:again _:shared . _:shared ex:back </a> . </a#island> ex:p 3 .`

const start = () =>
  serve(
    `ex:T ${operation('GET', (req, res) => (req.query.stream ? res.quadStream(req.hydra.resource.quadStream()) : res.dataset(req.hydra.resource.dataset)))} ;
      ${operation('POST', async (req, res) => res.dataset(await req.dataset()))} .`,
    { seed: DATA },
  )

async function triplesOf({ headers, text, body }) {
  if (body)
    return parse(await jsonld.toRDF(body, { format: 'application/n-quads', safe: true }), 'N-Quads')
  return parse(text, headers['content-type'].split(';')[0])
}

describe('formats', () => {
  for (const type of [
    'application/ld+json',
    'text/turtle',
    'application/n-triples',
    'application/n-quads',
  ]) {
    it(`carry every triple in and out as ${type}`, async () => {
      const { get, post, base } = await start()
      const expected = canonical(quads(DATA, base))
      for (const path of ['/a', '/a?stream=1']) {
        const response = await get(path, { accept: type })
        assert.equal(response.headers['content-type'].split(';')[0], type)
        assert.equal(response.headers.vary, 'Accept')
        assert.equal(canonical(await triplesOf(response)), expected)
        assert.equal(
          canonical(await triplesOf(await post('/a', response.text, { 'content-type': type }))),
          expected,
        )
      }
    })
  }

  it('write JSON-LD as one object with short keys, and Turtle with prefixes', async () => {
    const { get, base } = await start()
    const { body } = await get('/a', { accept: '*/*' })
    assert.deepEqual(
      [body['@id'], body['@type'], body['http://schema.org/name'][0], body.link],
      [`${base}a`, 'T', 'Grüße "🐢"', { '@id': `${base}b` }],
    )
    const { text } = await get('/a', { accept: 'text/turtle' })
    assert.match(text, /@prefix schema: <http:\/\/schema.org\/>[^]* a ex:T;\n +schema:name/)
    assert.doesNotMatch(text, /@prefix (owl|code|box)/)
  })

  it('are chosen by q-value, whatever other parameters a type has', async () => {
    const { get } = await start()
    for (const [accept, expected] of [
      ['application/ld+json;q=0.5, text/turtle', 'text/turtle'],
      ['Text/Turtle; charset=utf-8', 'text/turtle'],
      ['application/ld+json;profile="http://a,b;q=0";q=0.9, text/*;q=0.1', 'application/ld+json'],
      ['*/*, application/ld+json;q=0', 'text/turtle'],
      ['image/png', 'application/problem+json'],
    ]) {
      assert.equal(
        (await get('/a', { accept })).headers['content-type'].split(';')[0],
        expected,
        accept,
      )
    }
  })

  it('are recognized with parameters, in any case, and compressed', async () => {
    const { post } = await start()
    const turtle = `${PREFIXES} ex:s ex:p "é" .`
    assert.equal(
      (await post('/a', turtle, { 'content-type': 'Text/Turtle; charset=UTF-8' })).body.p,
      'é',
    )
    assert.equal(
      (await post('/a', gzipSync(turtle), { ...TURTLE, 'content-encoding': 'gzip' })).body.p,
      'é',
    )
    assert.equal(
      (await post('/a', `\ufeff{"${ex('p')}": "é"}`, { 'content-type': 'application/json' })).body
        .p,
      'é',
    )
  })

  it('give 415 for a type that cannot be read', async () => {
    const { status, body } = await (await start()).post('/a', 'x', { 'content-type': 'image/png' })
    assert.equal(status, 415)
    assert.match(body.hint, /text\/turtle/)
  })

  it('name the merge patch in the 415 of a PATCH, and refuse a named graph in a built-in', async () => {
    const { patch, post } = await serve('ex:T box:collection </ts> .', { seed: '</ts/a> a ex:T .' })
    const { headers } = await patch('/ts/a', '[]', {
      'content-type': 'application/json-patch+json',
    })
    assert.equal(headers['accept-patch'], 'application/merge-patch+json')
    const quad = '<urn:a> <urn:b> <urn:c> <urn:g> .'
    const { body } = await post('/ts', quad, { 'content-type': 'application/n-quads' })
    assert.deepEqual([body.status, body.detail], [400, 'A body cannot hold named graphs.'])
  })

  for (const [fault, text, headers, hint] of [
    ['a missing dot', '<urn:a> <urn:b> 1\n<urn:a> <urn:b> 2 .', TURTLE, /not followed by "\."/],
    ['a single backslash', String.raw`<urn:a> <urn:b> "^\d+$" .`, TURTLE, /\\\\d for \\d/],
    ['a comment with slashes', '// about a\n<urn:a> <urn:b> 1 .', TURTLE, /starts with "#"/],
    [
      'JSON in a form',
      '{"name":"x"}',
      { 'content-type': 'application/x-www-form-urlencoded' },
      /Content-Type: application\/json/,
    ],
  ] as const) {
    it(`say what to do about ${fault}`, async () => {
      const { body } = await (await start()).post('/a', text, headers)
      assert.match(`${body.detail} ${body.hint}`, hint)
    })
  }

  for (const [fault, text, headers, detail] of [
    ['broken Turtle', '<urn:a> <urn:b> 1 .\n<urn:a> oops', TURTLE, /line 2/],
    ['broken JSON', '{\n\n"a": 1-2}', {}, /line 3/],
    ['a repeated key', '{"urn:a": 1,\n"urn:a": 2}', {}, /line 2: the key "urn:a" is repeated/],
    ['a key outside the context', '{"@context": {}, "titel": 1}', {}, /"titel"/],
    ['an invalid IRI', '{"@id": "urn:a b", "urn:p": 1}', {}, /"urn:a b" is not a valid IRI/],

    ['a triple term', '<urn:a> <urn:b> <<( <urn:a> <urn:b> 1 )>> .', TURTLE, /Triple terms/],
  ] as const) {
    it(`give 400 for ${fault}`, async () => {
      const { status, body } = await (await start()).post('/a', text, headers)
      assert.deepEqual([status, body.code, body['@type']], [400, 'malformed-body', 'hydra:Error'])
      assert.match(body.detail, detail)
    })
  }

  it('never fetch a context, and know schema.org without it', async () => {
    let fetched = 0
    const elsewhere = await listen(
      express().use((_req, res) => res.json({ '@context': {}, n: ++fetched })),
    )
    const { post } = await start()
    assert.deepEqual([(await post('/a', { '@context': elsewhere })).status, fetched], [400, 0])
    const { text } = await post(
      '/a',
      { '@context': 'https://schema.org', name: 'x' },
      { accept: 'text/turtle' },
    )
    assert.match(text, /schema:name "x"/)
  })
})
