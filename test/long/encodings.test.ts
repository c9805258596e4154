import assert from 'node:assert/strict'
import { join } from 'node:path'
import { folder } from '../support/cleanup.js'
import { run, served } from '../support/cli.js'
import { PREFIXES } from '../support/rdf.js'
import { serve } from '../support/server.js'
import { one, violations } from '../support/shop.js'

const SAVED = {
  'with a BOM': (text) => Buffer.from(`\ufeff${text}`),
  'in UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'in UTF-16BE with no BOM': (text) => Buffer.from(text, 'utf16le').swap16(),
  'with CRLF': (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
}
const FIELDS = ['string', 'integer', 'decimal', 'double', 'boolean', 'date', 'dateTime']
  .map((type) => one(`ex:${type}`, type))
  .join(' ;\n')
const DESCRIPTION = `# Grüße\nex:T box:collection </t> ;\n${FIELDS} .\n`
const FORM = 'application/x-www-form-urlencoded'

describe('files as people save them', () => {
  for (const [how, save] of Object.entries(SAVED)) {
    it(`give the same result ${how}, with upper-case extensions, under a path with spaces and accents`, async () => {
      const data = (name) => save(`${PREFIXES}\n</t/${name}> a ex:T ; ex:string """é\n🐢""" .\n`)
      const handler =
        'ex:T hydra:supportedOperation [ hydra:method "POST" ; code:implementedBy [ a code:EcmaScript ; code:link <file:mes%20opérations/t.mjs> ] ] .'
      const dir = join(
        folder({
          'mon café #1/api/API.TTL': save(PREFIXES + DESCRIPTION + handler),
          'mon café #1/store/Data.Ttl': data('seeded'),
          'mon café #1/mes opérations/t.mjs': 'export default (req, res) => res.json(1)',
          'mon café #1/IN.TTL': data('imported'),
        }),
        'mon café #1',
      )
      await (await served([dir])).stop()
      await run(['import', join(dir, 'IN.TTL'), '--dir', dir])
      const { get, post } = await served([dir])
      const { status, text } = await post('/t', save('{\n"string": "é\\n🐢"}'), {
        'content-type': 'Application/JSON',
      })
      assert.equal(status, 201, text)
      assert.deepEqual(
        (await get('/t')).body['hydra:member'].map(({ string }) => string),
        // An import is data from elsewhere, and keeps each character. A seed file is part of the project.
        ['é\n🐢', how === 'with CRLF' ? 'é\r\n🐢' : 'é\n🐢', 'é\n🐢'],
      )
      assert.equal((await post('/t/seeded')).body, 1)
    })
  }

  it('are refused, with the line, where they are not UTF-8 and say nothing', async () => {
    const latin = Buffer.from(`${PREFIXES}\n</t/a> ex:string "é" .`, 'latin1')
    const dir = folder({ 'api/api.ttl': PREFIXES + DESCRIPTION, 'store/data.ttl': latin })
    for (const args of [
      ['serve', dir, '--port', '0'],
      ['import', join(dir, 'store/data.ttl'), '--dir', dir],
    ]) {
      assert.match(
        (await run(args)).stderr,
        /data\.ttl:2: error: The bytes on line 2 are not valid UTF-8/,
      )
    }
  })
})

describe('bodies as people send them', () => {
  it('are read in a declared charset, and refused in an undeclared one', async () => {
    const { post } = await serve(DESCRIPTION)
    const latin = Buffer.from('{"string": "é"}', 'latin1')
    assert.equal(
      (await post('/t', latin, { 'content-type': 'application/json; charset=ISO-8859-1' })).body
        .string,
      'é',
    )
    assert.equal(
      (await post('/t', 'string=%E9%80', { 'content-type': `${FORM}; charset=windows-1252` })).body
        .string,
      'é€',
    )
    for (const response of [
      await post('/t', latin),
      await post('/t', 'string=%E9', { 'content-type': FORM }),
    ])
      assert.match(response.body.detail, /UTF-8/)
    assert.equal((await post('/t', '{"string": "\\ud800"}')).status, 400)
    assert.equal(
      (await post('/t', latin, { 'content-type': 'application/json; charset=klingon' })).status,
      415,
    )
  })

  it('may spell a typed value in any way that has one meaning', async () => {
    const { post } = await serve(DESCRIPTION)
    for (const [key, given, expected] of [
      ['integer', '12', 12],
      ['integer', ' +012 ', 12],
      ['integer', '1E3', 1000],
      ['integer', '12.0', 12],
      ['decimal', '1.5e-1', 0.15],
      ['decimal', '.5', 0.5],
      ['double', '1E3', 1000],
      ['boolean', 'TRUE', true],
      ['boolean', 0, false],
      ['string', 12, '12'],
      ['date', '2020/03/04', '2020-03-04'],
      ['integer', '', undefined],
      ['date', '2020-03-04T00:00:00.000Z', '2020-03-04'],
      ['dateTime', '2020-03-04 05:06', '2020-03-04T05:06:00'],
    ]) {
      const { status, body } = await post('/t', { [key]: given })
      assert.deepEqual([status, body[key]], [201, expected], `${key} ${given}`)
    }
  })

  it('are refused where a value is ambiguous, with the form expected', async () => {
    const { post } = await serve(DESCRIPTION)
    for (const [key, given, form] of [
      ['date', '03/04/2020', /YYYY-MM-DD/],
      ['date', '2021-02-29', /YYYY-MM-DD/],
      ['date', '2020-03-04T23:00:00Z', /YYYY-MM-DD/],
      ['integer', '1,234', /whole number/],
      ['integer', 1.5, /whole number/],
      ['decimal', '1,234', /no separators/],
      ['boolean', 'maybe', /true or false/],
    ] as const) {
      assert.match(violations(await post('/t', { [key]: given }))[key], form)
    }
  })

  it('keep every digit of a long number, on either path', async () => {
    const { post, base } = await serve(DESCRIPTION)
    for (const context of ['', `"@context": ["${base}api/contexts/T"],`]) {
      const { body } = await post(
        '/t',
        `{${context} "integer": 9007199254740993, "decimal": 0.12345678901234567890123}`,
      )
      assert.deepEqual(
        [body.integer, body.decimal],
        ['9007199254740993', '0.12345678901234567890123'],
      )
    }
  })
})
