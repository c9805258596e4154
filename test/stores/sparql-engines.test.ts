import assert from 'node:assert/strict'
import express from 'express'
import { openSparqlStore } from '../../src/index.js'
import { probeEndpoint } from '../../src/stores/sparql/probe.js'
import { changes, ex, xsd } from '../support/rdf.js'
import { listen, serve } from '../support/server.js'
import { names, one } from '../support/shop.js'
import { eachEngine } from '../support/stores.js'

const NOTES = `ex:Note box:collection </notes> ;
  ${one('ex:title', 'string', 'box:sortable true ; box:filter box:Exact ; box:unique true')} ;
  ${one('ex:at', 'dateTime', 'box:sortable true ; box:filter box:Range')} ; ${one('ex:price', 'decimal')} ;
  sh:property [ sh:path ex:link ; sh:nodeKind sh:IRI ; sh:maxCount 1 ; box:filter box:Exact ] .`

/** An API on an engine, behind a relay that can act before an update and sees every request. */
async function notesOn(start, seed = '') {
  const engine = await start()
  const relay = { beforeUpdate: undefined, requests: [] }
  const url = await listen(
    express().use(express.urlencoded({ limit: '50mb' }), async ({ body }, res) => {
      relay.requests.push(body.query ?? body.update)
      const act = body.update && relay.beforeUpdate
      if (act) relay.beforeUpdate = undefined
      await act?.()
      const headers = { accept: 'application/sparql-results+json' }
      const answer = await fetch(engine.url, {
        method: 'POST',
        headers,
        body: new URLSearchParams(body),
      })
      res.status(answer.status).send(await answer.text())
    }),
  )
  const server = await serve(NOTES, { open: () => openSparqlStore(url), seed })
  const inGraph = (name, triples) => {
    const iri = `<${server.base}notes/${name}>`
    return `{ GRAPH ${iri} { ${iri} ${triples} } }`
  }
  const outside = (update) => engine.send({ update })
  return { ...server, relay, inGraph, outside }
}

eachEngine('an edit by another tool', (start) => {
  const seed = '</notes/a> a ex:Note ; ex:title "Ölkanne" ; ex:price 1.50 .'
  const EDITS = {
    adds: (inGraph) => `INSERT DATA ${inGraph('a', `<${ex('note')}> "theirs"`)}`,
    replaces: (inGraph) =>
      `DELETE WHERE ${inGraph('a', `<${ex('price')}> ?price`)} ; INSERT DATA ${inGraph('a', `<${ex('price')}> 2.5`)}`,
  }
  for (const [kind, edit] of Object.entries(EDITS)) {
    it(`that ${kind} a value just before our update is kept, and fails If-Match`, async () => {
      const { patch, relay, inGraph, outside } = await notesOn(start, seed)
      await patch('/notes/a', {})
      relay.beforeUpdate = () => outside(edit(inGraph))
      const { body, headers } = await patch('/notes/a', { title: 'ours' })
      assert.deepEqual(
        [body.title, body.note, body.price],
        kind === 'adds' ? ['ours', 'theirs', 1.5] : ['ours', undefined, 2.5],
      )
      relay.beforeUpdate = () => outside(`INSERT DATA ${inGraph('a', `<${ex('more')}> "x"@de`)}`)
      assert.equal(
        (await patch('/notes/a', { title: 'late' }, { 'if-match': headers.etag })).status,
        412,
      )
    })
  }
})

eachEngine('an odd value', (start, engine) => {
  it('that is long fails no sort', async () => {
    const { post, get } = await notesOn(start)
    const titles = ['a', `${'ж'.repeat(1500)}a`, `${'ж'.repeat(1500)}b`, 'я']
    for (const title of titles.toReversed())
      assert.equal((await post('/notes', { title })).status, 201)
    for (const [direction, expected] of [
      ['asc', titles],
      ['desc', titles.toReversed()],
    ] as const) {
      const { body } = await get(`/notes?order[title]=${direction}`)
      assert.deepEqual(
        body['hydra:member'].map(({ title }) => title),
        expected,
      )
    }
  })

  for (const odd of ['unknown', '2024-13-45T99:00:00']) {
    it(`such as the time "${odd}" matches no range, and fails no sort`, async () => {
      const at = (text) => `a <${ex('Note')}> ; <${ex('at')}> "${text}"^^<${xsd('dateTime')}>`
      const seed = `</notes/b> ${at('2024-02-01T00:00:00')} . </notes/c> ${at('2024-01-01T00:00:00Z')} .`
      const { get, inGraph, outside } = await notesOn(start, seed)
      await outside(`INSERT DATA ${inGraph('a', at(odd))}`)
      assert.equal(names(await get('/notes?at[after]=2024-01-15')), 'b')
      assert.equal(names(await get('/notes?order[at]=asc')).replace(/a | a/, ''), 'c b')
    })
  }

  for (const link of [
    'https://example.com/a[1]',
    'urn:uuid:123',
    'https://example.com/a/../b',
    'http:foo',
  ]) {
    it(`such as <${link}> is kept as it is, or refused by name`, async () => {
      const { post, get } = await notesOn(start)
      const { status, body } = await post('/notes', { link })
      if (status === 201) assert.equal((await get(body['@id'])).body.link, link)
      else assert.deepEqual([status, body.detail.includes(link)], [422, true])
      const found = await get(`/notes?link=${encodeURIComponent(link)}`)
      assert.equal(
        found.body['hydra:totalItems'] ?? found.status,
        status === 201 ? 1 : found.status === 200 ? 0 : 400,
      )
      if (engine === 'Virtuoso') assert.equal(status, 201)
    })
  }
})

eachEngine('an endpoint', (start) => {
  it('passes the probe of `check --sparql`', async function () {
    this.timeout(180_000)
    const verdicts = []
    for await (const verdict of probeEndpoint({ endpointUrl: (await start()).url })) {
      verdicts.push(verdict)
      if (verdict.subject === 'updates') break
    }
    assert.deepEqual(
      verdicts.map(({ sound }) => sound),
      [true, true],
      JSON.stringify(verdicts),
    )
  })

  it('is asked for a string or a link by its term', async () => {
    const seed =
      '</notes/a> a ex:Note ; ex:title "urn:a" ; ex:link <urn:b:c> . </notes/b> a ex:Note ; ex:title "Öl" .'
    const { get, post, relay } = await notesOn(start, seed)
    for (const [query, found] of [
      ['title=urn:a', 'a'],
      ['title[]=%C3%96l&title[]=x', 'b'],
      ['link=urn:b:c', 'a'],
    ]) {
      relay.requests.length = 0
      assert.equal(names(await get(`/notes?${query}`)), found)
      assert.doesNotMatch(
        relay.requests.find((text) => text.includes('?total')),
        /STR\(\?v|\?v\d+ IN/,
      )
    }
    for (const title of ['urn:a', 'Öl']) assert.equal((await post('/notes', { title })).status, 422)
  })

  it('is seeded without a scan, unless it has such resources', async () => {
    const { store, relay, base } = await notesOn(start, '</notes/old> a ex:Note .')
    const seeded = (turtle) => store.seed(base, async () => changes(turtle, base))
    relay.requests.length = 0
    const outcomes = [
      await seeded(''),
      await seeded('</notes/new> a ex:Note .'),
      await seeded('</notes/old> ex:p 1 .'),
      await seeded('</x> a ex:Other .'),
    ]
    assert.deepEqual(outcomes, [false, false, false, true])
    assert.doesNotMatch(relay.requests.join(), /\?s \?p \?o } FILTER\(STRSTARTS/)
  })
})
