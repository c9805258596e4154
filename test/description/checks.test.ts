import assert from 'node:assert/strict'
import { code, describeApi, serve } from '../support/server.js'
import { one } from '../support/shop.js'

const WHEN = 'box:when [ sh:property [ sh:path ex:state ; sh:hasValue "open" ] ]'
const field = (more) => `sh:property [ sh:path ex:x ; ${more} ]`
const builtIn = (name, more) =>
  `hydra:supportedOperation [ code:implementedBy box:${name} ; ${more} ]`
const things = (more) => `ex:Person box:collection </people> .
  ex:Brief a sh:NodeShape ; ${one('ex:state', 'string')} .
  ex:T box:collection </t> ; ${one('ex:state', 'string')} ; ${one('ex:owner', 'string')} ; ${more} .`

describe('a guard that has no effect', () => {
  for (const [guard, expected] of [
    [`box:allowRead [ box:role "reader" ; ${WHEN} ]`, /box:when has no effect on a rule/],
    [
      'box:allowRead [ box:role "reader" ; sh:property [ sh:path ex:state ; sh:hasValue "x" ] ]',
      /sh:property has no effect on a rule/,
    ],
    [WHEN, /box:when has no effect on ex:T/],
    [builtIn('Delete', 'box:when []'), /box:when constrains nothing/],
    [field('box:role "admin"'), /box:role has no effect/],
    ['hydra:readable false', /hydra:readable has no effect on a class/],
    [
      `box:allowRead box:Anyone ; ${field('sh:class ex:Part')} . ex:Part ${one('ex:sku', 'string')} .
       ex:Cell a hydra:Class ; rdfs:subClassOf ex:Part ; box:allowRead [ box:role "boss" ]`,
      /box:allowRead has no effect on Cell/,
    ],
    [
      'sh:xone ( [ sh:path ex:owner ; sh:minCount 1 ; hydra:writeonly true ] [ sh:path ex:state ; sh:minCount 1 ] )',
      /Hiding ex:owner has no effect here/,
    ],
    [
      field(`sh:node [ ${one('ex:pin', 'string')} ] ; sh:qualifiedMinCount 1 ;
        sh:qualifiedValueShape [ ${one('ex:pin', 'string', 'hydra:readable false')} ]`),
      /Hiding ex:pin has no effect here/,
    ],
    [
      'sh:property [ sh:path ( ex:a ex:b ) ; hydra:readable false ]',
      /no effect on a path of several/,
    ],
    [
      'sh:property [ sh:path [ sh:alternativePath ( ex:a ex:b ) ] ; hydra:writeable false ]',
      /no effect on a path of several/,
    ],
    [
      `${field(`sh:class ex:T ; box:embed true ; sh:node [ ${one('ex:owner', 'string', 'hydra:readable false')} ]`)}`,
      /Hiding ex:owner has no effect here/,
    ],
  ] as const) {
    it(`stops the boot: ${guard}`, async () => {
      await assert.rejects(describeApi(things(guard)).init(), expected)
    })
  }
})

describe('a description still serves, with a warning', () => {
  for (const [more, expected] of [
    [builtIn('Read', WHEN), /The list goes around the box:when of GET/],
    [builtIn('Read', 'hydra:returns ex:Brief'), /The list goes around the hydra:returns of GET/],
    [
      `box:allowWrite box:Authenticated ; ${builtIn('Patch', 'box:allow [ box:role "admin" ]')}`,
      /PUT goes around the box:allow of PATCH/,
    ],
    [
      `${one('ex:ill', 'boolean', 'hydra:readable false')} . </ill> a hydra:Collection ;
         hydra:memberAssertion [ hydra:property rdf:type ; hydra:object ex:T ], [ hydra:property ex:ill ; hydra:object true ]`,
      /goes around the hiding of "ill"/,
    ],
    [
      `${field('sh:class ex:Person ; box:onDelete box:Cascade')} ; hydra:supportedOperation [ hydra:method "DELETE" ; ${code(() => {})} ]`,
      /box:Cascade on "x" goes around the handler of DELETE/,
    ],
    [
      `${field('sh:class ex:Box ; box:embed true')} . ex:Box box:collection </b> ; box:offers box:Create`,
      /embedded link "x" goes around the box:offers of Box/,
    ],
    [
      'sh:property [ sh:path [ sh:inversePath ex:t ] ; sh:class ex:Person ; box:subcollection true ; hydra:readonly true ]',
      /subcollection "t" goes around its being read-only/,
    ],
    [
      `box:offers box:List . </t> ${builtIn('List', 'hydra:returns ex:Brief')} . ex:Sub rdfs:subClassOf ex:T ; box:collection </s>`,
      /GET on <\/s> goes around the hydra:returns/,
    ],
    [
      builtIn('Patch', `hydra:expects [ ${one('ex:owner', 'string', 'hydra:writeonly true')} ]`),
      /Making "owner" write-only has no effect in the hydra:expects of PATCH/,
    ],
    [
      `box:offers box:List . </t> ${builtIn('Create', `hydra:expects [ ${one('ex:owner', 'string', 'hydra:readable false')} ]`)}`,
      /Making "owner" write-only has no effect in the hydra:expects of POST/,
    ],
    [
      `box:allowRead box:Anyone . </t> ${builtIn('List', 'box:allow [ box:role "admin" ]')} .
       </all> a hydra:Collection ; hydra:memberAssertion [ hydra:property rdf:type ; hydra:object ex:T ]`,
      /GET on <\/all> goes around the box:allow of GET on <\/t>/,
    ],
    [
      `box:order "state" . ex:Sub a hydra:Class ; rdfs:subClassOf ex:T ; ${one('ex:state', 'string', 'box:allowRead box:Authenticated')}`,
      /Sub hides "state", so the list of T in its default order is refused/,
    ],
    [`${field('box:key "a"')} ; ${field('box:key "b"')}`, /is also given the key "b"/],
    [
      builtIn('Delete', WHEN.replace('state', 'stat')),
      /tests ex:stat, which is no field of T.*ex:state/s,
    ],
    [
      `${field('sh:class ex:Bank')} . ex:Bank a hydra:Class ; box:hook [ box:on box:AfterRead ; ${code(() => {})} ]`,
      /box:hook has no effect on Bank/,
    ],
    [
      `${builtIn('Delete', '')} . ex:Kept box:collection </k> ; box:offers box:List, box:Read .
       ex:Both a hydra:Class ; rdfs:subClassOf ex:T, ex:Kept`,
      /On Both, the box:Delete of T goes around the box:offers of Kept/,
    ],
    [
      'box:allowRead [ box:owner ex:owner ] ; box:allowWrite box:Authenticated',
      /Setting "owner" goes around its box:owner rule on T/,
    ],
    [
      'box:allowRead box:Anyone . ex:Sub rdfs:subClassOf ex:T ; box:collection </s> ; box:offers box:Create',
      /GET on <\/t> goes around the box:offers of Sub/,
    ],
    [
      `box:allowRead box:Anyone . ex:Sub rdfs:subClassOf ex:T ; box:collection </s> . </s> ${builtIn('List', 'box:allow [ box:role "staff" ]')}`,
      /GET on <\/t> goes around the box:allow of the list of Sub/,
    ],
    [
      `box:allowRead box:Anyone ; ${field('sh:class ex:Person')} . </t> ${builtIn('List', 'box:allow [ box:role "staff" ]')} .
       ex:Person sh:property [ sh:path [ sh:inversePath ex:x ] ; sh:class ex:T ; box:embed true ]`,
      /embedded field "x" goes around the box:allow of the list of T/,
    ],
    [
      `${builtIn('Patch', 'hydra:expects ex:Brief')} . ex:Sub rdfs:subClassOf ex:T ; box:collection </s> ; ${builtIn('Patch', '')}`,
      /PATCH on Sub goes around the hydra:expects of PATCH on T/,
    ],
    [
      `${builtIn('Read', 'hydra:returns ex:Brief')} . ex:Person ${field('sh:class ex:T ; box:embed true')}`,
      /An embedded link goes around the hydra:returns/,
    ],
    [builtIn('Replace', WHEN), /PATCH goes around the box:when of PUT/],
    [field('sh:datatype xsd:datetime'), /XML Schema does not define.*xsd:dateTime/s],
    [field('sh:datatype xsd:number'), /XML Schema does not define.*xsd:decimal/s],
    [field('sh:datatype "string"'), /sh:datatype takes an IRI/],
    ['sh:property [ sh:path "name" ]', /sh:path takes an IRI/],
    [field('sh:datatype ex:Person'), /as its datatype.*sh:class/s],
    [field('sh:class ex:Persn'), /no class of the API.*ex:Person/s],
    [field('sh:in ("a" "b") ; sh:defaultValue "c"'), /default "c", which its own constraints/],
    [field('sh:minCount 2 ; sh:maxCount 1'), /cannot meet both/],
    [field('sh:datatype xsd:int ; sh:in (1 2)'), /does not have its datatype/],
    [field('sh:minCount 1 ; hydra:writable false'), /required and read-only/],
    ['box:allowRead box:Anyone ; box:allowWrite [ box:owner ex:ownr ]', /no field of T.*ex:owner/s],
    ['box:filter box:Exact', /box:filter has no effect on ex:T/],
  ] as const) {
    it(`for ${more}`, async () => {
      const { get, logged } = await serve(things(more))
      assert.equal((await get('/')).status, 200)
      assert.match(logged.join('\n'), expected)
    })
  }

  it('and with none where nothing is amiss', async () => {
    const { get, logged } = await serve(
      things(`${builtIn('Patch', WHEN)} ; ${builtIn('Replace', WHEN)} ;
        ${field('sh:minCount 1 ; hydra:writable false')} ;
        box:hook [ box:on box:BeforeValidate ; ${code(() => {})} ]`),
    )
    await get('/')
    assert.deepEqual(logged, [])
  })
})

describe('the log', () => {
  for (const [options, expected] of [
    [{ baseIRI: 'http://example.org/' }, /baseIRI.*baseIri/s],
    [{ authenticat: () => {} }, /authenticat".*authenticate/s],
    [{ cors: { origin: 'http://app.example' } }, /"cors" has no effect/],
    [{ graphQL: false }, /graphQL.*graphql/s],

    [{ middleware: { resources: [] } }, /resources".*resource/s],
  ] as const) {
    it(`names the unknown option in ${JSON.stringify(options)}`, async () => {
      const { get, logged } = await serve(things(''), options)
      await get('/')
      assert.match(logged.join('\n'), expected)
    })
  }

  it('names a base that misses the mount path', async () => {
    const { get, logged } = await serve(things(''), {
      mount: '/api/v1',
      baseIri: 'http://example.org/',
    })
    await get('/t')
    await get('/t')
    assert.equal(logged.length, 1)
    assert.match(logged[0], /http:\/\/example.org\/api\/v1\//)
  })
})
