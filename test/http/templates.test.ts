import assert from 'node:assert/strict'
import { termKey } from '../../src/rdf/terms.js'
import { ex, xsd } from '../support/rdf.js'
import { operation, serve } from '../support/server.js'

async function show(req, res) {
  const found = req.dataset ? [...(await req.dataset())] : undefined
  assert.ok(
    !found ||
      found.every((q) => q.subject.termType === 'BlankNode' && q.subject.equals(found[0].subject)),
  )
  res.json(
    found?.map(
      (q) =>
        `${q.predicate.value.replace(ex(''), '')}=${termKey(q.object).replace(xsd('string'), '')}`,
    ) ?? null,
  )
}

const mapping = (name, more = '') =>
  `hydra:mapping [ hydra:variable "${name}" ; hydra:property ex:${name} ; ${more} ]`
const EXPLICIT = 'hydra:variableRepresentation hydra:ExplicitRepresentation'

async function variables(template, ...statements) {
  const { get } = await serve(
    `ex:T ${operation('GET', show)} . [] a hydra:IriTemplate ; hydra:template "${template}" ; ${statements.join(' ; ')} .`,
    { mount: '/v1', seed: '</s> a ex:T . </s/a+b/é> a ex:T . </other> a ex:T .' },
  )
  return async (target) => (await get(target)).body
}

describe('an IRI template', () => {
  it('reads a plus as a space, and %2B as a plus', async () => {
    const at = await variables('/s{?q}', mapping('q'))
    assert.deepEqual(await at('/s?q=a+b'), ['q="a b"'])
    assert.deepEqual(await at('/s?q=a%2Bb'), ['q="a+b"'])
    assert.equal((await at('/s?q=%FF')).code, 'bad-parameter')
  })

  it('takes variables in any order, among others, and only on its own path', async () => {
    const at = await variables('/s{?a,b}', mapping('a'), mapping('b'))
    assert.deepEqual(await at('/s?x=0&b=2&a=1'), ['a="1"', 'b="2"'])
    assert.deepEqual(await at('/s'), [])
    assert.equal(await at('/other?a=1'), null)
  })

  it('reads lists, joined by commas or repeated', async () => {
    const at = await variables('/s{?a,b*}', mapping('a'), mapping('b'))
    assert.deepEqual(await at('/s?a=1,2%2C3&b=4,5&b=6'), ['a="1"', 'a="2,3"', 'b="4,5"', 'b="6"'])
  })

  it('reads path variables', async () => {
    for (const template of ['/s/{a}/{b}', '/s{/a,b}', '/v1/s/{a}{/b}{?c}']) {
      assert.deepEqual(
        await (
          await variables(template, mapping('a'), mapping('b'))
        )('/s/a+b/%C3%A9'),
        ['a="a+b"', 'b="é"'],
      )
    }
    assert.deepEqual(await (await variables('/s{/a*}', mapping('a')))('/s/a+b/%C3%A9'), [
      'a="a+b"',
      'a="é"',
    ])
  })

  it('reads a query that is spelled out', async () => {
    const at = await variables('/s?kind=x&term={q}', mapping('q'))
    assert.deepEqual(await at('/s?term=1&kind=x'), ['q="1"'])
    assert.equal(await at('/s?term=1&kind=y'), null)
  })

  it('reads tagged and typed literals and IRIs in the explicit representation', async () => {
    const at = await variables('/s{?tag}', mapping('tag'), EXPLICIT)
    assert.deepEqual(await at('/s?tag="a"@en&tag="b"@de'), ['tag="a"@en', 'tag="b"@de'])
    const typed = encodeURIComponent(`"1"^^${xsd('integer')}`)
    assert.deepEqual(await at(`/s?tag=${typed},urn:x,"a,b"`), [
      `tag="1"${xsd('integer')}`,
      'tag=urn:x',
      'tag="a,b"',
    ])
  })

  it("lets a mapping's representation override the template's", async () => {
    const basic = mapping('b', 'hydra:variableRepresentation hydra:BasicRepresentation')
    assert.deepEqual(
      await (
        await variables('/s{?a,b}', mapping('a'), basic, EXPLICIT)
      )('/s?a=urn:x&b=urn:x'),
      ['a=urn:x', 'b="urn:x"'],
    )
  })

  it('names a required variable that is missing', async () => {
    const { status, detail } = await (
      await variables('/s{?q}', mapping('q', 'hydra:required true'))
    )('/s')
    assert.deepEqual([status, detail], [400, 'The variable "q" is required.'])
  })

  it('does not refuse other resources for the sake of a template with no path', async () => {
    const at = await variables('{?q}', mapping('q', 'hydra:required true'))
    assert.deepEqual([await at('/other'), await at('/other?q=1')], [null, ['q="1"']])
  })
})
