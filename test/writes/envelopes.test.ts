import assert from 'node:assert/strict'
import { eachStore } from '../support/stores.js'
import { trip } from '../support/trip.js'

const DESCRIPTION = `sh:property
    [ sh:path ex:guide ; sh:class ex:Person ; sh:maxCount 1 ; box:embed true ],
    [ sh:path ex:rota ; sh:class ex:Person ; box:ordered true ; box:embed true ] .
  ex:Person box:collection </people> ; sh:property [ sh:path ex:name ; sh:datatype xsd:string ; sh:maxCount 1 ]`
const PEOPLE = ['ann', 'bob', 'cy']
  .map((name) => `</people/${name}> a ex:Person ; ex:name "${name}" .`)
  .join('\n')
const DATA = 'ex:guide </people/ann> ; ex:rota ( </people/bob> </people/cy> )'
const as = (type) => ({ accept: type, 'content-type': type })
const HAL = as('application/hal+json')
const JSON_API = as('application/vnd.api+json')

eachStore('A body that states a link apart from its target', (open) => {
  const start = () => trip(open, DESCRIPTION, DATA, PEOPLE)

  it('may change a HAL link and leave the old target embedded', async () => {
    const api = await start()
    const { status } = await api.edit(({ _links }) => {
      _links.guide = { href: '/people/bob' }
      _links.rota.shift()
    }, HAL)
    assert.equal(status, 200)
    await api.holds('ex:guide </people/bob> ; ex:rota ( </people/cy> )')
  })

  const refused = {
    'an embedded resource that is not the linked one': [
      HAL,
      ({ _embedded }) =>
        (_embedded.guide = { _links: { self: { href: '/people/cy' } }, name: 'Z' }),
    ],
    'an edit of a target whose link is gone': [
      HAL,
      ({ _links, _embedded }) => {
        _links.guide = null
        _embedded.guide.name = 'Z'
      },
    ],
    'two embedded copies that differ': [
      HAL,
      ({ _embedded }) => _embedded.rota.unshift({ ..._embedded.rota[0], name: 'Z' }),
    ],
    'two included copies that differ': [
      JSON_API,
      ({ included }) => included.unshift({ ...included[0], attributes: { name: 'Z' } }),
    ],
    'an attribute beside a relationship of its name': [
      JSON_API,
      ({ data }) => (data.attributes = { guide: '/people/bob' }),
    ],
  }
  for (const [name, [headers, change]] of Object.entries(refused)) {
    it(`is refused with ${name}`, async () => {
      const api = await start()
      const { status } = await api.edit((body) => void change(body), headers)
      assert.ok([400, 422].includes(status), String(status))
      await api.holds(DATA)
      assert.ok(!(await api.get('/people')).text.includes('"Z"'))
    })
  }

  it('has a new embedded resource where it stands in an ordered list', async () => {
    const api = await start()
    const { body } = await api.edit(({ _embedded }) => {
      _embedded.rota.splice(1, 0, { name: 'di' })
    }, HAL)
    assert.deepEqual(
      body._embedded.rota.map(({ name }) => name),
      ['bob', 'di', 'cy'],
    )
  })
})
