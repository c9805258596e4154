import assert from 'node:assert/strict'
import { operation, says, serve } from '../support/server.js'
import { one } from '../support/shop.js'

const FIELDS = `sh:property
  [ sh:path ex:tag ; sh:datatype xsd:string ; sh:maxLength 3 ; sh:maxCount 3 ],
  [ sh:path ex:step ; sh:datatype xsd:integer ; sh:minInclusive 0 ; box:ordered true ],
  [ sh:path ex:label ; sh:datatype rdf:langString ; sh:maxLength 3 ],
  [ sh:path ex:part ; sh:class ex:Part ; box:embed true ],
  [ sh:path ex:row ; sh:node [ ${one('ex:n', 'integer', 'sh:minCount 1 ; sh:minInclusive 0')} ;
      sh:property [ sh:path ex:cell ; sh:node [ ${one('ex:v', 'string', 'sh:maxLength 1')} ] ] ] ]`
const API = `ex:Sheet box:collection </sheets> ; ${FIELDS} .
  ex:Part box:collection </parts> ; ${one('ex:size', 'integer', 'sh:minInclusive 1')} .
  </check> a ex:Check . ex:Check ${operation('POST', says('ok'), 'hydra:expects ex:Sheet')} .`
const pathsOf = ({ body }) => body.violations.map(({ propertyPath }) => propertyPath).sort()

describe("a violation's path", () => {
  for (const [body, expected, inHandler] of [
    [{ tag: ['a', 'long', 'longer'] }, ['tag[1]', 'tag[2]'], true],
    [{ tag: ['a', 'b', 'c', 'd'] }, ['tag'], true],
    [
      { row: [{ n: 1 }, { n: -1 }, { cell: [] }, { n: -1 }] },
      ['row[1].n', 'row[2].n', 'row[3].n'],
      true,
    ],
    [{ row: [{ n: 1, cell: [{ v: 'a' }, { v: 'bb' }] }] }, ['row[0].cell[1].v'], true],
    [{ tag: 'long' }, ['tag'], true],
    [{ tag: ['a', null, 'long'], row: [null, { n: -1 }] }, ['row[1].n', 'tag[2]']],
    [{ row: [{ n: 1 }, { n: 'x' }, { n: 1, m: 2 }] }, ['row[1].n', 'row[2].m']],
    [{ step: [1, 1, -1, 'x'] }, ['step[2]', 'step[3]']],
    [{ part: [{ size: 1 }, { size: 0 }, '/parts/none'] }, ['part[1].size', 'part[2]']],
    [{ label: { en: 'a', de: 'long' } }, ['label']],
  ] as const) {
    it(`is ${expected.join(' and ')} for ${JSON.stringify(body)}`, async () => {
      const { post } = await serve(API)
      assert.deepEqual(pathsOf(await post('/sheets', body)), expected)
      if (inHandler) assert.deepEqual(pathsOf(await post('/check', body)), expected)
    })
  }

  it('counts as the body does, and not as the store', async () => {
    const { post, patch } = await serve(API)
    const { body } = await post('/sheets', { row: [{ n: 1 }, { n: 2 }] })
    const refused = await patch(body['@id'], { row: [{ n: -1 }, ...body.row] })
    assert.deepEqual(
      refused.body.violations.map(({ propertyPath, listPath }) => [propertyPath, listPath]),
      [['row[0].n', 'row']],
    )
  })

  it('is a pointer in JSON:API', async () => {
    const type = 'application/vnd.api+json'
    const data = { type: 'sheets', attributes: { row: [{ n: 1 }, { n: -1 }] } }
    const { body } = await (
      await serve(API)
    ).post('/sheets', { data }, { 'content-type': type, accept: type })
    assert.equal(body.errors[0].source.pointer, '/data/attributes/row/1/n')
  })
})
