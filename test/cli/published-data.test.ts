import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { isWesternText } from '../../src/transfer/csv/code-pages.js'
import { decodeText } from '../../src/rdf/parse/text.js'
import { folder } from '../support/cleanup.js'
import { ROOT, run, served } from '../support/cli.js'
import { canonical, ex, parse, PREFIXES, quads } from '../support/rdf.js'
import { names } from '../support/shop.js'

const HOME = 'https://v.example/'
const DATA = `<${HOME}terms/a> a ex:Term ; ex:prefLabel "Hut"@de, "hat"@en ; ex:related <${HOME}c#red>, <urn:x:1> .
  <${HOME}c> ex:title "Colours" . <${HOME}c#red> a ex:Term ; ex:prefLabel "Rot"@de ; ex:note [ ex:by "x" ] . <${HOME}c#plain> ex:p 1 .
  <urn:x:1> a ex:Term ; ex:prefLabel "Eins"@de . [] ex:about <urn:x:1> . _:a ex:next [ ex:next _:a ] .`
const TERMS = `${PREFIXES} ex:Term box:collection </terms> ; sh:property [ sh:path ex:prefLabel ; box:filter box:Text ] .`

async function succeeds(args, cwd) {
  const outcome = await run(args, { cwd })
  assert.equal(outcome.status, 0, outcome.stderr)
  return outcome
}
const exported = async (cwd, ...more) =>
  canonical(parse((await succeeds(['export', '--format', 'ttl', ...more], cwd)).stdout))

describe('published data', () => {
  for (const how of ['seeded', 'imported twice'])
    it(`is drafted, ${how} and edited, and its export differs only in the edit`, async () => {
      const cwd = folder({ 'data.ttl': PREFIXES + DATA })
      await succeeds(['init', '--from', 'data.ttl'], cwd)
      for (let count = how === 'seeded' ? 0 : 2; count > 0; count--)
        await succeeds(['import', 'data.ttl'], cwd)
      const { get, patch, stop } = await served([], { cwd })
      assert.equal(names(await get('/terms?q=hut')), 'a')
      assert.match((await get('/c')).text, /Colours[^]*Rot/)
      assert.equal(
        (await patch('/api/resource?iri=/c%23red', { prefLabel: { de: 'Rubin' } })).status,
        200,
      )
      await stop()
      assert.equal(await exported(cwd), canonical(quads(DATA.replace('Rot', 'Rubin'))))
      await succeeds(['check'], cwd)
    })

  for (const flags of [[], ['--base', HOME], ['--store-base', HOME]])
    it(`is served by --store-base after import ${flags[0] ?? 'with no flag'}`, async () => {
      const cwd = folder({
        'api/api.ttl': TERMS,
        'data.ttl': PREFIXES + DATA.replace(/\[\] .*/, ''),
      })
      await succeeds(['import', 'data.ttl', ...flags], cwd)
      const { patch, stop } = await served(['--store-base', HOME], { cwd })
      assert.equal((await patch('/terms/a', { prefLabel: { en: 'cap' } })).status, 200)
      await stop()
      assert.equal(
        await exported(cwd, '--store-base', HOME),
        canonical(quads(DATA.replace(/\[\] .*/, '').replace('hat', 'cap'))),
      )
    })

  it('keeps a shared blank node one node, until one of its holders edits it', async () => {
    const book = (n, by) => `<urn:x:${n}> a ex:Book ; ex:by ${by} .`
    const firm = (city) => `ex:seat [ ex:city "${city}" ]`
    const shared = `${book(2, '_:p')} ${book(3, '_:p')} _:p ${firm('Ulm')} .`
    const cwd = folder({ 'data.ttl': `${PREFIXES} ${book(1, '_:p')} ${shared}` })
    await succeeds(['init', '--from', 'data.ttl'], cwd)
    const { patch, stop } = await served([], { cwd })
    assert.equal(
      (await patch('/api/resource?iri=urn:x:1', { by: { seat: { city: 'Rom' } } })).status,
      200,
    )
    await stop()
    assert.equal(
      await exported(cwd),
      canonical(quads(`${book(1, `[ ${firm('Rom')} ]`)} ${shared}`)),
    )
  })

  it('keeps a shared cycle of blank nodes one cycle, wherever it is entered', async () => {
    const data = `<${HOME}a> ex:p _:i . <${HOME}b> ex:p [ ex:p _:j ] . [] ex:p _:i . _:i ex:next _:j . _:j ex:back _:i .`
    const cwd = folder({ 'api/a.ttl': TERMS, 'data.ttl': PREFIXES + data })
    await succeeds(['import', 'data.ttl'], cwd)
    assert.equal(await exported(cwd), canonical(quads(data)))
  })

  it('names the members that stand in the graph of another resource', async () => {
    const cwd = folder({
      'api/a.ttl': TERMS,
      'data.trig': `${PREFIXES} </terms/all> { </terms/all> a ex:Term . </terms/a> a ex:Term ; ex:p 1 }`,
    })
    assert.match(
      (await succeeds(['import', 'data.trig'], cwd)).stderr,
      /terms\/a>, stand in a graph/,
    )
  })

  it('takes a fragment out of the document that held it, once its class has a collection', async () => {
    const red = `<${HOME}c#red> a ex:Term ; ex:prefLabel "Rot"@de .`
    const cwd = folder({
      'old.trig': `${PREFIXES} <${HOME}c> { <${HOME}c> ex:p 1 . ${red} }`,
      'new.ttl': PREFIXES + red.replace('Rot', 'Rubin'),
      'api/api.ttl': TERMS,
    })
    assert.match(
      (await succeeds(['import', 'old.trig'], cwd)).stderr,
      /stand in a graph of another name/,
    )
    await succeeds(['import', 'new.ttl'], cwd)
    assert.equal(
      await exported(cwd),
      canonical(quads(`<${HOME}c> ex:p 1 . ${red.replace('Rot', 'Rubin')}`)),
    )
  })

  it('is read from RDF/XML, and from JSON-LD with a local context', async () => {
    const cwd = folder({
      'a.rdf': `<Term xmlns="${ex('')}" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" rdf:about="urn:x:1"><prefLabel>A</prefLabel></Term>`,
      'b.jsonld': JSON.stringify({
        '@context': `${HOME}context?v=1`,
        '@id': 'urn:x:2',
        '@type': 'Term',
        prefLabel: 'B',
        stray: 1,
      }),
      'context.json': JSON.stringify({
        '@context': { Term: ex('Term'), prefLabel: ex('prefLabel') },
      }),
    })
    assert.match((await run(['init', '--from', 'b.jsonld'], { cwd })).stderr, /--context URL=FILE/)
    const context = ['--context', `${HOME}context?v=1=context.json`]
    assert.match(
      (await succeeds(['init', '--from', 'a.rdf', '--from', 'b.jsonld', ...context], cwd)).stdout,
      /"stray" are left out/,
    )
    assert.match(
      (await succeeds(['import', 'a.rdf', 'b.jsonld', ...context], cwd)).stderr,
      /"stray" are left out/,
    )
    const { post } = await served(context, { cwd })
    assert.equal(
      (
        await post(
          '/terms',
          readFileSync(join(cwd, 'b.jsonld'), 'utf8').replace(/"@id".*?,|,"stray":1/g, ''),
        )
      ).body.prefLabel,
      'B',
    )
  })

  it('in a sheet keeps its languages, and is refused in a code page that cannot be told', async () => {
    const cwd = folder({
      'api/api.ttl': TERMS,
      'a.csv': 'id,prefLabel@de,prefLabel@en\n/terms/a,Hut,hat\n',
      'b.csv': Buffer.from('id,prefLabel@cs\n/terms/b,Dvo\xf8\xe1k\n', 'latin1'),
    })
    const load = (...more) =>
      run(['import', '--class', 'Term', '--store-base', HOME, ...more], { cwd })
    await load('a.csv')
    assert.match((await load('b.csv')).stderr, /--encoding/)
    await load('b.csv', '--encoding', 'windows-1250')
    const expected =
      '</terms/a> a ex:Term ; ex:prefLabel "Hut"@de, "hat"@en . </terms/b> a ex:Term ; ex:prefLabel "Dvořák"@cs .'
    assert.equal(await exported(cwd), canonical(quads(expected, HOME)))
  })
})

describe('text that is not UTF-8', () => {
  function asWestern(text: string, encoding) {
    const all = Uint8Array.from({ length: 256 }, (_, byte) => byte)
    const characters = new TextDecoder(encoding).decode(all, { stream: true })
    return decodeText(
      Uint8Array.from(text, (one) => characters.indexOf(one)),
      'windows-1252',
    )
  }

  it('is taken for Windows-1252 where it reads as Western text', () => {
    for (const text of [
      'Größe, Müller',
      'Café, 5 €',
      'déjà très “élevé”',
      'crème brûlée à 20 °C',
      'España, ¿qué?',
      'São João, ação',
      'Århus på øen',
      '£5',
    ])
      assert.ok(isWesternText(text), text)
  })

  it('is not where another code page would explain it', () => {
    for (const [encoding, texts] of Object.entries({
      'windows-1250': [
        'Łódź',
        'Plzeň',
        'Gdańsk',
        'Dębica',
        'Kovač',
        'Ivanović',
        'Győr',
        'Săvescu',
        'Wrocław',
        'čeština',
        'Košice',
        'Braşov',
      ],
      'windows-1251': ['Москва', 'да', 'Київ'],
      'windows-1253': ['Αθήνα'],
      'windows-1254': ['Işık', 'Muğla'],
      macintosh: ['Café', 'Müller'],
    }))
      for (const text of texts) assert.ok(!isWesternText(asWestern(text, encoding)), text)
  })
})

describe('the museum example', () => {
  const dir = join(ROOT, 'examples/museum')

  it('passes check, and answers as the manual shows', async () => {
    assert.equal((await run(['check', dir])).stderr, '')
    const { get, post } = await served([dir, '--memory'])
    assert.equal(
      names(await get('/exhibits?made[lt]=1700&order[made]=asc')),
      'oil-lamp wine-jug 77',
    )
    assert.equal(names(await get('/exhibits?q=etoffe')), 'sample-book')
    assert.equal(
      names(await get('/concepts?itemsPerPage=2', { 'accept-language': 'de' })),
      'thesaurus#work thesaurus#vessel',
    )
    const recording = {
      '@type': 'Recording',
      title: { fr: 'Cloches' },
      number: '2025.1',
      length: 'PT1M',
      subject: ['/thesaurus#clock'],
    }
    assert.equal((await post('/exhibits', recording)).status, 201)
  })
})
