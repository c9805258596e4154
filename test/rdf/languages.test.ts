import assert from 'node:assert/strict'
import { fold } from '../../src/util/folding.js'
import { embedded, serve } from '../support/server.js'
import { names, one, violations } from '../support/shop.js'
import { eachStore } from '../support/stores.js'
import { JSON_TYPE, trip } from '../support/trip.js'

const TERMS = `</api> a hydra:ApiDocumentation ; hydra:title "Words"@en, "Wörter"@de .
  ex:Term box:collection </terms> ; rdfs:label "Term"@en, "Begriff"@de ; sh:property
    [ sh:path ex:label ; sh:name "Label"@en, "Benennung"@de ; sh:datatype rdf:langString ; sh:uniqueLang true ;
      sh:languageIn ( "en" "de" "fr" "el" "tr" ) ; box:languageMap true ; box:filter box:WordStart, box:Text ; box:sortable box:Folded ],
    [ sh:path ex:note ; sh:datatype rdf:langString ],
    [ sh:path ex:code ; sh:datatype xsd:string ; sh:maxCount 1 ; sh:maxLength 6 ; box:filter box:Exact ;
      sh:message "Too long."@en, "Zu lang."@de ],
    [ sh:path ex:see ; sh:class ex:Term ] .`
const SEED = `</terms/a> a ex:Term ; ex:label "Zebra"@de, "apple"@en ; ex:see </terms/b> ; ex:code "Gene\u0300ve" .
  </terms/b> a ex:Term ; ex:label "Äpfel"@de-CH, "Pear"@en, "Saint-Denis d'Écublens"@fr .
  </terms/c> a ex:Term ; ex:label "Mango"@en, "ΟΔΟΣΤΡΩΜΑ"@el, "İzmir"@tr .`
const GERMAN = { 'accept-language': 'de-AT, en;q=0.5' }

eachStore('texts in several languages', (open) => {
  const start = () => serve(TERMS, { open, seed: SEED })

  it('are written as language maps, which a patch merges', async () => {
    const { put, patch } = await start()
    const created = await put('/terms/d', {
      label: { en: 'Boat', de: 'Boot' },
      note: { en: 'floats' },
    })
    assert.deepEqual(created.body.note, [{ '@value': 'floats', '@language': 'en' }])
    const patched = await patch('/terms/d', { label: { FR: 'Bateau', de: null } })
    assert.deepEqual(Object.values<string>(patched.body.label).toSorted(), ['Bateau', 'Boat'])
    const plain = await patch('/terms/d', { note: 'schwimmt' }, { 'content-language': 'de' })
    assert.ok(
      plain.body.note.some((text) => text['@language'] === 'de' && text['@value'] === 'schwimmt'),
    )
  })

  it('are found without regard to case, accents and Unicode form', async () => {
    const { get } = await start()
    for (const [query, found] of Object.entries({
      'q=apfel': 'b',
      'q=ecub': 'b',
      'q=οδος': 'c',
      'q=izmir': 'c',
      'label=denis': 'b',
      'code=Genève': 'a',
      'code=geneve': '',
    }))
      assert.equal(names(await get(`/terms?${encodeURI(query)}`)), found, query)
  })

  it("are sorted in the reader's language, and none is left out", async () => {
    const { get } = await start()
    const english = await get('/terms?order[label]=asc', { 'accept-language': 'en' })
    const german = await get('/terms?order[label]=asc', GERMAN)
    assert.deepEqual([names(english), names(german)], ['a c b', 'b c a'])
    assert.match(german.headers.vary, /Accept-Language/)
    assert.equal(german.body['hydra:member'][0].label.en, 'Pear')
  })
})

describe('languages', () => {
  it('are removed one by one by the blank inputs of a form', async () => {
    const texts = 'sh:property [ sh:path ex:t ; sh:datatype rdf:langString ]'
    const api = await trip(
      embedded,
      `${texts} ; ${one('ex:s', 'string')} ; sh:property [ sh:path ex:door ; sh:maxCount 1 ; sh:node [ ${texts} ] ]`,
      'ex:s "x" ; ex:t "a"@en, "b"@fr ; ex:door [ ex:t "c"@en, "d"@fr ]',
    )
    const form = { 'content-type': 'application/x-www-form-urlencoded' }
    await api.patch('/trips/1', 't.de=&door.t.de=', form)
    await api.patch('/trips/1', 't.fr=&door.t.en=', form)
    assert.equal((await api.patch('/trips/1', 's.part=', form)).status, 422)
    await api.holds('ex:s "x" ; ex:t "a"@en ; ex:door [ ex:t "d"@fr ]')
  })

  it('are searched without regard to hamza', () => {
    assert.equal(fold('أريحا'), fold('اريحا'))
  })

  const start = () => serve(TERMS, { seed: SEED })

  it('compare tags without regard to case', async () => {
    const { post } = await start()
    const text = (value, tag) => ({ '@value': value, '@language': tag })
    assert.equal(
      (await post('/terms', { label: [text('a', 'en-GB'), text('b', 'en-gb')] })).status,
      422,
    )
    assert.equal((await post('/terms', { label: text('a', 'EN') })).status, 201)
  })

  it('take Content-Language in GraphQL too', async () => {
    const query = 'mutation { createTerm(input: { label: "Boot" }) { term { label } } }'
    const { body } = await (
      await start()
    ).post('/graphql', { query }, { ...JSON_TYPE, 'content-language': 'de' })
    assert.deepEqual(body.data.createTerm.term.label, { de: 'Boot' })
  })

  it('show the form that would work', async () => {
    const { post } = await start()
    assert.match(violations(await post('/terms', { label: 'Boat' })).label, /\{"en": /)
  })

  it('choose messages, titles and labels', async () => {
    const { post, get } = await start()
    assert.equal(violations(await post('/terms', { code: 'too long' }, GERMAN)).code, 'Zu lang.')
    assert.equal(violations(await post('/terms', { code: 'too long' })).code, 'Too long.')
    for (const [headers, title] of [
      [GERMAN, 'Wörter'],
      [{}, 'Words'],
    ] as const) {
      const documentation = await get('/api', headers)
      assert.equal(documentation.body['hydra:title'], title)
      assert.match(documentation.headers.vary, /Accept-Language/)
    }
    const page = await get('/terms/a', { ...GERMAN, accept: 'text/html' })
    for (const expected of [/<h1>Zebra</, /Benennung/, />Begriff</, /href="\/terms\/b">Äpfel</])
      assert.match(page.text, expected)
    assert.match(
      (await get('/terms/a', { accept: 'text/html', 'accept-language': 'en' })).text,
      /<h1>apple</,
    )
    assert.doesNotMatch((await get('/terms/a', JSON_TYPE)).headers.vary, /Language/)
  })

  it('have a column each in CSV', async () => {
    const { text } = await (await start()).get('/terms/a', { accept: 'text/csv' })
    assert.match(text.split('\n')[0], /label@en,label@de/)
  })

  it("show a link's name only where the agent may read it", async () => {
    const { get } = await serve(
      `ex:Doc box:collection </docs> ; box:allowRead box:Anyone ; sh:property [ sh:path ex:by ; sh:nodeKind sh:IRI ] .
      ex:Spy box:collection </spies> ; box:allowRead [ box:role "boss" ] .
      ex:Aide box:collection </aides> ; box:allowRead box:Anyone ; sh:property [ sh:path ex:name ; hydra:readable false ] .`,
      {
        seed: '</docs/1> a ex:Doc ; ex:by </spies/1>, </aides/1> . </spies/1> a ex:Spy ; ex:name "hush" . </aides/1> a ex:Aide ; ex:name "hush" .',
      },
    )
    const { status, text } = await get('/docs/1', { accept: 'text/html' })
    assert.equal(status, 200)
    assert.doesNotMatch(text, /hush/)
  })
})
