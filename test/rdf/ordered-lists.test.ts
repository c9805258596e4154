import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { loaderOf } from '../../src/description/description-loader.js'
import { compile } from '../../src/description/compile.js'
import { importSheets } from '../../src/transfer/csv/import-sheets.js'
import { folder } from '../support/cleanup.js'
import { graphql } from '../support/events.js'
import { ex } from '../support/rdf.js'
import { embedded, serve } from '../support/server.js'
import { trip } from '../support/trip.js'

const ordered = (more = '') => `sh:property [ sh:path ex:p ; box:ordered true ; ${more} ]`

/** Exports the trips as CSV, and imports an edit of that, into an empty store if `isFresh`. */
async function throughSheet(api, edit = (text) => text, isFresh = false) {
  const file = join(folder(), 'trips.csv')
  writeFileSync(file, edit((await api.get('/trips', { accept: 'text/csv' })).text))
  if (isFresh) await api.delete('/trips/1')
  const model = compile((await loaderOf(api.api).load()).source, api.base)
  await importSheets(model, api.store, [file], { className: 'Trip', onNote: assert.fail })
}

describe('an ordered list', () => {
  for (const [description, list] of [
    [ordered('sh:datatype xsd:decimal'), '( 0.50 0.7 0.5 )'],
    [ordered(), '( "2020"^^xsd:gYear "2020" 1.0 1 )'],
    [ordered(), '( ( 1 2 ) () )'],
    ['sh:property [ sh:path ex:p ]', '( ( 1.0 1 ) () )'],
  ])
    it(`keeps each term in its place: ${list}`, async () => {
      const api = await trip(embedded, description, `ex:p ${list}`)
      for (const type of ['application/ld+json', 'application/json']) {
        const { status, text } = await api.edit(() => {}, { accept: type, 'content-type': type })
        assert.equal(status, 200, text)
        await api.holds(`ex:p ${list}`)
      }
    })

  for (const [stored, sent, expected] of [
    ['5 5.00', [6, 5], '6 5.00'],
    ['5 5.00 1', [6, 5, 2], '6 5.00 2'],
    ['5 5.00 1', [5, 1], '5 1'],
    ['1 5 5.00', [5, 5, 2], '5 5.00 2'],
    [
      '"2020-01-01"^^xsd:date "2020-01-01"',
      ['2020-01-02', '2020-01-01'],
      '"2020-01-02"^^xsd:date "2020-01-01"',
    ],
  ] as const)
    it(`tells look-alikes apart by their place: ${stored} to ${sent.join(' ')}`, async () => {
      const api = await trip(embedded, ordered(), `ex:p ( ${stored} )`)
      await api.put('/trips/1', { p: sent }, { 'content-type': 'application/json' })
      await api.holds(`ex:p ( ${expected} )`)
    })

  it('counts an item as often as it has it', async () => {
    const { patch } = await trip(embedded, ordered('sh:minCount 2 ; sh:maxCount 2'), 'ex:p ( 1 2 )')
    assert.equal((await patch('/trips/1', { p: [1, 2, 1] })).status, 422)
    assert.equal((await patch('/trips/1', { p: [1, 1] })).status, 200)
  })

  it('keeps its empty texts and languages in a sheet', async () => {
    const list = (last) => `ex:p ( "Wash" "" "Hallo"@de "" "${last}" )`
    for (const isFresh of [false, true]) {
      const api = await trip(embedded, ordered(), list('Read'))
      await throughSheet(api, (text) => text.replace('Read', 'Count'), isFresh)
      await api.holds(list('Count'))
    }
  })
})

describe('an untyped field', () => {
  it('keeps the datatype of an edited value beside a nested one', async () => {
    const api = await trip(
      embedded,
      'sh:property [ sh:path ex:p ]',
      'ex:p "2020-01-01"^^xsd:date, [ ex:k 1 ]',
    )
    await api.patch('/trips/1', { p: [{ [ex('k')]: 1 }, '2020-01-02'] })
    await api.holds('ex:p "2020-01-02"^^xsd:date, [ ex:k 1 ]')
  })
})

describe('a sheet', () => {
  it('carries a subclass and its fields into an empty store', async () => {
    const api = await trip(
      embedded,
      'sh:property [ sh:path ex:p ] . ex:Cruise rdfs:subClassOf ex:Trip ; sh:property [ sh:path ex:ship ]',
      'a ex:Cruise ; ex:ship "Ada"',
    )
    await throughSheet(api, undefined, true)
    const { body } = await api.get('/trips/1')
    assert.deepEqual([body['@type'], body.ship], ['Cruise', ['Ada']])
  })

  for (const kind of ['sh:node [ sh:property [ sh:path ex:holder ] ]', ''])
    it(`carries a fragment in a list ${kind ? 'of nested values' : 'with no type'}`, async () => {
      const triples =
        'ex:p </trips/1#a>, </trips/1#b> . </trips/1#a> ex:holder "Lea" . </trips/1#b> ex:holder "Bo"'
      const api = await trip(embedded, `sh:property [ sh:path ex:p ; ${kind} ]`, triples)
      await throughSheet(api, (text) => text.replace('Bo', 'Bob'), kind !== '')
      await api.holds(triples.replace('Bo', 'Bob'))
    })

  it('takes a local date in a field of several kinds of date', async () => {
    const api = await trip(
      embedded,
      'sh:property [ sh:path ex:p ; sh:or ( [ sh:datatype xsd:gYear ] [ sh:datatype xsd:date ] ) ]',
      'ex:p "1850"^^xsd:gYear',
    )
    await throughSheet(api, (text) => text.replace(',1850', ',31.12.2020'))
    await api.holds('ex:p "2020-12-31"^^xsd:date')
  })
})

describe('a list in a field of links that is not ordered', () => {
  it('is an error in GraphQL, and not null', async () => {
    const server = await serve(
      'ex:Talk box:collection </talks> ; sh:property [ sh:path ex:by ; sh:maxCount 1 ; sh:nodeKind sh:BlankNodeOrIRI ] .',
      { seed: '</talks/a> a ex:Talk ; ex:by ( ex:ann ex:bob ) .' },
    )
    assert.match(
      (await graphql(server, '{ talk(id: "/talks/a") { by } }')).errors[0].message,
      /box:ordered/,
    )
  })
})
