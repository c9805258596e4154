// What `init --from` writes passes `check`, and keeps the data whole.
import assert from 'node:assert/strict'
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { draftFromFiles } from '../../src/cli/authoring/drafts/from-files.js'
import { checkWithSeeds } from '../../src/cli/authoring/findings.js'
import { compileForData, findStoreBase, loadApi, readSeeds } from '../../src/cli/project.js'
import { folder } from '../support/cleanup.js'
import { canonical, PREFIXES, quads } from '../support/rdf.js'
import { embedded, serve } from '../support/server.js'
import { names } from '../support/shop.js'
import { randomFrom, seeds } from '../support/worlds.js'

const BASE = 'http://localhost:9000/'

/** Drafts a project from some files, and asserts that `check` finds nothing in it. */
async function drafted(sources) {
  const dir = folder(
    Object.fromEntries(Object.entries(sources).map(([name, text]) => [name, PREFIXES + text])),
  )
  const notes = []
  const files = await draftFromFiles(
    Object.keys(sources).map((name) => join(dir, name)),
    undefined,
    (note) => notes.push(note),
  )
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true })
    writeFileSync(join(dir, name), text)
  }
  const story = [...Object.values(sources), ...Object.values(files)].join('\n---\n')
  const api = await loadApi(dir).catch((error) => assert.fail(`${error.message}\n${story}`))
  const base = (await findStoreBase(dir, {})) ?? BASE
  const model = await compileForData(api, base)
  const seeded = await readSeeds(dir, base, model)
  const found = [...model.warnings, ...(await checkWithSeeds(model, seeded))]
  assert.deepEqual(
    found.map(({ message }) => message),
    [],
    `${found[0]?.message}\n${story}`,
  )
  const start = async () => {
    const server = await serve(api, { baseIri: BASE, open: () => embedded(BASE) })
    const store = base === BASE ? server.store : await server.store.atStoreBase(base)
    await store.commit(seeded)
    return server
  }
  return { notes: notes.join('\n'), files, seeded, start, story }
}

const SUBJECTS = ['a/1', 'a/2', 'a', 'b/é', 'c#x', 'c#y', 'c', 'd?v=1', 'api/x', '', 'cats']
  .map((path) => `<https://one.example/${path}>`)
  .concat(
    '<https://two.example/1>',
    '<http://one.example/a/1>',
    '<urn:x:1>',
    '<https://one.example>',
    '_:top',
    '_:loop',
  )
const TYPES = [
  'ex:Cat',
  'schema:Cat',
  'ex:Api',
  'ex:Page',
  'owl:Class',
  'rdfs:Resource',
  'hydra:Collection',
  '<https://one.example/ns#Own>',
  '<urn:t:1>',
  '<https://one.example/t?x=A/>',
]
const PROPERTIES = [
  'name',
  'label',
  'page',
  'q',
  'id',
  'type',
  'order',
  'sh',
  '1st',
  'itemsPerPage',
]
  .map((name) => `ex:${name}`)
  .concat(
    'schema:name',
    'rdfs:label',
    'rdfs:subClassOf',
    'hydra:member',
    'owl:sameAs',
    'rdf:_1',
    '<https://one.example/ns#p>',
    '<https://one.example/p/>',
    '<urn:p:a.b>',
  )
const LITERALS = [
  '"x"',
  '""',
  '"a\\n\\"b\\""',
  '"Hut"@de',
  '"hat"@en',
  '"Hat"@EN-gb',
  '1',
  '+01',
  '2.50',
  '1e3',
  'true',
  '"1"^^xsd:boolean',
  '"x"^^xsd:integer',
  '"300"^^xsd:byte',
  '"2020-01-01"^^xsd:date',
  '"2020-02-30"^^xsd:date',
  '"2020-01-01T00:00:00"^^xsd:dateTime',
  '"2020-01-01"^^xsd:dateTime',
  '"800"^^xsd:gYear',
  '"P1D"^^xsd:duration',
  '"a b"^^xsd:anyURI',
  '" a"^^xsd:token',
  '"zz"^^xsd:hexBinary',
  '"{"^^rdf:JSON',
  '"[]"^^rdf:JSON',
  '"v"^^ex:own',
]
const CONSTRAINTS = [
  'sh:minCount 1',
  'sh:maxCount 1',
  'sh:datatype xsd:string',
  'sh:class ex:Cat',
  'sh:nodeKind sh:IRI',
  'sh:pattern "^a"',
  'sh:sparql []',
  'sh:mesage "x"',
  'sh:uniqueLang true',
  'sh:node [ sh:property [ sh:path ex:name ; sh:minCount 1 ] ]',
]

function generate(seed) {
  const { pick, chance } = randomFrom(seed)
  const few = (make: () => string) => Array.from({ length: pick([1, 1, 2, 3]) }, make)
  const kinds = new Map()
  const value = (property, depth): string => {
    if (!kinds.has(property) || chance(0.15))
      kinds.set(property, pick([pick(LITERALS), pick(LITERALS), 'link', 'node', 'list']))
    const kind = kinds.get(property)
    if (kind === 'link' || (depth > 3 && /^(node|list)$/.test(kind))) return pick(SUBJECTS)
    if (kind === 'node') return `[ ${chance(0.3) ? `a ${pick(TYPES)} ;` : ''} ${pairs(depth + 1)} ]`
    return kind === 'list'
      ? `( ${chance(0.1) ? '' : few(() => value(`${property} item`, depth + 1)).join(' ')} )`
      : kind
  }
  const pairs = (depth) =>
    few(() => pick(PROPERTIES))
      .map((property) => `${property} ${few(() => value(property, depth)).join(', ')}`)
      .join(' ; ')
  const types = [pick(TYPES), pick(TYPES), 'ex:Cat']
  const data = Array.from(
    { length: 8 },
    () =>
      `${pick(SUBJECTS)} ${chance(0.85) ? `a ${few(() => pick(types)).join(', ')} ;` : ''} ${pairs(0)} .`,
  )
  const shapes = few(
    () =>
      `[] sh:targetClass ${pick(types)} ; sh:property ${few(() => `[ sh:path ${pick(PROPERTIES)} ; ${pick(CONSTRAINTS)} ]`).join(', ')} .`,
  )
  return { data: `${data.join('\n')}\n<urn:x:2> a ex:Cat .`, shapes: shapes.join('\n') }
}

describe('a draft', () => {
  for (const seed of seeds(1))
    it(`passes check and keeps every triple, in world ${seed}`, async () => {
      for (let round = 0; round < 12; round++) {
        const { data, shapes } = generate(seed * 100 + round)
        const { seeded, story } = await drafted({
          'data.ttl': data,
          ...(round % 2 === 1 && { 'shapes.ttl': shapes }),
        })
        assert.equal(canonical(seeded.flatMap((one) => one.quads)), canonical(quads(data)), story)
      }
    })

  it('of a hash thesaurus lists, searches and sorts it by its labels', async () => {
    const concept = (name, de, en) =>
      `<https://v.example/c#${name}> a ex:Concept ; ex:prefLabel "${de}"@de, "${en}"@en .`
    const { start, notes } = await drafted({
      'c.ttl': `${concept('a', 'Zebra', 'Apple')} ${concept('b', 'Birne', 'Pear')} [] ex:of <urn:x:1> . <urn:x:1> ex:p 1 .`,
    })
    const { get } = await start()
    assert.equal(names(await get('/concepts?q=birne')), 'c#b')
    assert.equal(
      names(await get('/concepts?order[prefLabel]=asc', { 'accept-language': 'de' })),
      'c#b c#a',
    )
    assert.match(notes, /no class: 1, such as <urn:x:1>[^]*1 blank nodes/)
  })

  it('of data that has a shape with no target, and a list with IRIs, serves the data', async () => {
    const { notes, seeded } = await drafted({
      'cube.ttl':
        '<urn:x:1> a ex:Cube ; ex:rows <urn:x:l> . <urn:x:l> rdf:first <urn:x:1> ; rdf:rest rdf:nil . <urn:x:s> a sh:NodeShape ; sh:property [ sh:path ex:rows ] .',
    })
    assert.equal(seeded.length, 3)
    assert.match(notes, /No name or title .*\/cubes/)
  })

  it('holds a subclass that the data declares to the shape of its superclass', async () => {
    const { start } = await drafted({
      'data.ttl': 'ex:Thesis rdfs:subClassOf ex:Book . <urn:x:1> a ex:Thesis ; ex:isbn "1" .',
      'shapes.ttl':
        'ex:S sh:targetClass ex:Book ; sh:property [ sh:path ex:isbn ; sh:pattern "^[0-9]+$" ] .',
    })
    assert.equal(
      (await (await start()).patch('/api/resource?iri=urn:x:1', { isbn: 'x' })).status,
      422,
    )
  })

  it('of data with no IRI at all gives its top one', async () => {
    const { start } = await drafted({
      'r.ttl': '[] a ex:Recipe ; ex:name "Soup" ; ex:by [ a ex:Cook ] .',
    })
    assert.equal((await (await start()).get('/recipes/1')).body.name, 'Soup')
  })

  it('of shapes has a collection for each target class, and copies them as they are', async () => {
    const shapes =
      '# Mine\nex:S sh:targetClass ex:Cat, ex:Dog ; sh:property [ sh:path ex:name ; sh:minCount 1 ] .'
    const { files, start } = await drafted({ 's.ttl': shapes })
    assert.equal(files['api/shapes.ttl'], PREFIXES + shapes)
    const { post, get } = await start()
    assert.deepEqual(
      [(await post('/cats', {})).status, (await post('/dogs', { name: 'Rex' })).status],
      [422, 201],
    )
    assert.equal((await get('/dogs?q=rex')).body['hydra:totalItems'], 1)
  })

  it('of shapes and data makes only the broken constraint a warning, and says so', async () => {
    const { notes, start } = await drafted({
      'both.ttl':
        'ex:S sh:targetClass ex:Cat ; sh:property [ sh:path ex:name ; sh:minCount 1 ; sh:maxLength 3 ] . <urn:x:1> a ex:Cat .',
    })
    assert.match(notes, /only a warning, since <urn:x:1> breaks it: name/)
    const { post } = await start()
    assert.deepEqual(
      [(await post('/cats', {})).status, (await post('/cats', { name: 'Felix' })).status],
      [201, 422],
    )
  })

  it('of an untidy Hydra documentation runs, and keeps a write-only field hidden', async () => {
    const drone = '<https://h.example/vocab?resource=Drone>'
    const method = (name, more = '') => `[ hydra:method "${name}" ; ${more} ]`
    const { start, notes } = await drafted({
      'doc.ttl': `<https://h.example/vocab> a hydra:ApiDocumentation ; hydra:supportedClass ${drone}, ex:EntryPoint, ex:Drones, ex:Error, ex:Area, hydra:Collection .
      ${drone} hydra:supportedOperation ${method('GET', 'hydra:expects <null>')}, ${method('GET')}, ${method('POST')} ;
        hydra:supportedProperty [ hydra:property ex:name ; hydra:required "null" ], [ hydra:property schema:name ], [ hydra:property ex:pin ; hydra:writeonly "True" ] .
      ex:Area hydra:supportedOperation ${method('GET')}, ${method('PUT')} .
      ex:Drones rdfs:subClassOf hydra:Collection ; hydra:supportedOperation ${method('GET')} .
      hydra:Collection hydra:supportedProperty [ hydra:property hydra:member ; hydra:readable "false" ] .
      ex:EntryPoint hydra:supportedProperty [ hydra:property ex:drones ] .
      ex:drones rdfs:range ex:Drones ; hydra:supportedOperation ${method('GET')}, ${method('PUT', `hydra:expects ${drone}`)} .`,
    })
    assert.match(notes, /two GET operations/)
    const { post, get } = await start()
    assert.equal((await post('/drones', { name: 'D1', pin: 'hush' })).status, 201)
    assert.match((await get('/drones?q=d1')).text, /^(?!.*hush).*D1/)
    assert.equal((await post('/areas', {})).status, 201)
  })
})
