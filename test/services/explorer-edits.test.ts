import assert from 'node:assert/strict'
import { axeViolations, openPage } from '../support/browser.js'
import { canonical, quads } from '../support/rdf.js'
import { serve } from '../support/server.js'
import { one } from '../support/shop.js'

const PAGES = `ex:Page box:collection </pages> ; ${one('ex:title', 'string')} ; ${one('ex:body', 'string')} ;
  ${one('ex:price', 'decimal')} ; ${one('ex:seen', 'dateTime')} ; ${one('ex:done', 'boolean')} ;
  ${one('ex:pin', 'string', 'hydra:readable false')} ;
  sh:property [ sh:path ex:see ], [ sh:path ex:label ], [ sh:path ex:makers ; sh:maxCount 1 ],
    [ sh:path ex:tag ; sh:datatype xsd:string ], [ sh:path ex:kind ; sh:in ( "a" "b" ) ; sh:maxCount 1 ],
    [ sh:path ex:place ; sh:maxCount 1 ; sh:node [ ${one('ex:city', 'string')} ] ],
    [ sh:path ex:line ; sh:node [ ${one('ex:qty', 'integer')} ; ${one('ex:code', 'string', 'hydra:readable false')} ] ] .`

const page = ({
  title = 'old',
  see = '',
  qty = 1,
} = {}) => `</pages/a> a ex:Page ; ex:title "${title}" ;
  ex:body "\\n one\\r\\ntwo " ; ex:price 9.50 ; ex:seen "2020-01-01T10:00:00.500+02:00"^^xsd:dateTime ;
  ex:done "1"^^xsd:boolean ; ex:pin "hush" ; ex:see <https://y.example/> ${see} ; ex:label "Hut"@de, "Hut"@lb ;
  ex:makers ( </people/c> </people/a> ) ; ex:tag "", " x", "two\\nlines" ; ex:kind "a" ;
  ex:place [ ex:city "Ur" ; ex:founded "-3800"^^xsd:gYear ] ;
  ex:line [ ex:qty ${qty} ; ex:code "first" ], [ ex:qty 2 ; ex:code "second" ] ;
  ex:source <https://x.example/> ; ex:issued "2020-01-01"^^xsd:date .
  </pages/a#me> a ex:Person ; ex:name "Ann" .`

const EDITS = [
  ['Title', () => 'new', { title: 'new' }],
  ['See', (text) => `${text}\nhttps://z.example/`, { see: ', <https://z.example/>' }],
  ['Line', (text) => text.replace(/"qty": ?1/, '"qty": 7'), { qty: 7 }],
] as const

describe('services: an edit in the explorer', () => {
  for (const method of ['PUT', 'PATCH']) {
    for (const [label, edit, expected] of EDITS) {
      it(`changes ${label} and nothing else, by ${method}`, async () => {
        const { base, store } = await serve(PAGES, { seed: page() })
        const { page: tab } = await openPage()
        const iri = `${base}pages/a`
        await tab.goto(iri)
        const form = tab.locator('details.operation', {
          has: tab.locator('summary', { hasText: method }),
        })
        await form.locator('summary').click()
        const input = form.getByLabel(label, { exact: true })
        await input.fill(edit(await input.inputValue()))
        await Promise.all([tab.waitForEvent('load'), form.getByRole('button').click()])
        const stored = (await store.read([iri])).get(iri)
        assert.equal(canonical(stored.quads), canonical(quads(page(expected), base)))
      })
    }
  }
})

describe('services: the explorer on published data', () => {
  const IRI = 'https://other.example/c#red'
  const TERMS = `ex:Term box:collection </terms> ; sh:property
    [ sh:path ex:prefLabel ; sh:name "Name"@en, "Benennung"@de ; sh:datatype rdf:langString ; box:languageMap true ; sh:languageIn ( "en" "de" "fr" ) ],
    [ sh:path ex:broader ; sh:class ex:Term ; sh:maxCount 1 ], [ sh:path ex:see ; sh:class ex:Term ; box:ordered true ],
    [ sh:path ex:conf ; sh:datatype rdf:JSON ; sh:maxCount 1 ], [ sh:path ex:at ; sh:datatype xsd:time ; sh:maxCount 1 ],
    [ sh:path ex:made ; sh:maxCount 1 ; sh:or ( [ sh:datatype xsd:gYear ] [ sh:datatype xsd:date ] ) ] .`
  const term = ({
    labels = '"Rot"@de',
    made = '"1850"^^xsd:gYear',
    conf = '{"a":1}',
    see = '<urn:x:b> <urn:x:a>',
    more = '',
  } = {}) =>
    `<${IRI}> a ex:Term ; ex:prefLabel "Red"@en, ${labels} ; ex:made ${made} ; ex:conf '${conf}'^^rdf:JSON ;
      ex:see ( ${see} ) ; ex:at "09:00:00+02:00"^^xsd:time ${more} .`
  const OTHERS =
    '<urn:x:a> a ex:Term ; ex:prefLabel "Colour"@en, "Farbe"@de . <urn:x:b> a ex:Term .'

  for (const method of ['PUT', 'PATCH'])
    it(`reaches a resource on another host in the reader's language, and edits it by ${method}`, async () => {
      const { base, store } = await serve(TERMS, { seed: `<${IRI}> { ${term()} } ${OTHERS}` })
      const { page: tab, complaints } = await openPage({ locale: 'de-DE' })
      await tab.goto(`${base}terms`)
      await tab.getByRole('link', { name: 'Rot' }).click()
      const form = tab.locator('details.operation', {
        has: tab.locator('summary', { hasText: method }),
      })
      await form.locator('summary').click()
      assert.deepEqual(await axeViolations(tab), [])
      assert.equal(await form.getByLabel('At', { exact: true }).inputValue(), '09:00:00+02:00')
      await form.getByLabel('Benennung (de)').fill('Rubin')
      await form.getByLabel('Benennung (fr)').fill('Rouge')
      await form.getByLabel('Broader').selectOption({ label: 'Farbe' })
      await form.getByLabel('See').fill('urn:x:a\nurn:x:b')
      await form.getByLabel('Conf').fill('{"b":12345678901234567890}')
      await form.getByLabel('Made').fill('1850-03-01')
      await Promise.all([tab.waitForEvent('load'), form.getByRole('button').click()])
      const expected = term({
        labels: '"Rubin"@de, "Rouge"@fr',
        made: '"1850-03-01"^^xsd:date',
        conf: '{"b":12345678901234567890}',
        see: '<urn:x:a> <urn:x:b>',
        more: '; ex:broader <urn:x:a>',
      })
      assert.equal(canonical((await store.read([IRI])).get(IRI).quads), canonical(quads(expected)))
      assert.deepEqual(complaints, [])
    })
})
