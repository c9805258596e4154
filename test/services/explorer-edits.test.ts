import assert from 'node:assert/strict'
import { openPage } from '../support/browser.js'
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
