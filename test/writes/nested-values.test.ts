import assert from 'node:assert/strict'
import { code } from '../support/server.js'
import { one } from '../support/shop.js'
import { eachStore } from '../support/stores.js'
import { JSON_TYPE, trip } from '../support/trip.js'

eachStore('a nested value of a subclass', (open) => {
  const CREW = `box:allowRead box:Anyone ; box:allowWrite box:Authenticated ;
      sh:property [ sh:path ex:crew ; sh:class ex:Crew ], [ sh:path ex:relief ; sh:class ex:Driver ] .
    ex:Crew ${one('ex:who', 'string')} .
    ex:Driver rdfs:subClassOf ex:Crew ; ${one('ex:licence', 'string', 'hydra:readable false')} ;
      ${one('ex:grade', 'integer', 'hydra:readonly true')} ; ${one('ex:seats', 'integer')} ;
      ${one('ex:pay', 'integer', 'box:allowWrite [ box:role "hr" ]')}`

  it('keeps the rules, flags and shape of its own class', async () => {
    const al = 'ex:crew [ a ex:Driver ; ex:who "Al" ; ex:grade 1 ; ex:pay 10 ; ex:seats 4 ]'
    const { edit, holds } = await trip(open, CREW, al)
    assert.equal((await edit(({ crew }) => (crew[0].pay = 99))).status, 403)
    assert.equal((await edit(({ crew }) => crew.pop())).status, 403)
    assert.equal((await edit(({ crew }) => (crew[0].seats = 'many'))).status, 422)
    assert.equal((await edit(({ crew }) => (crew[0].grade = 9))).status, 200)
    await holds(al)
  })

  it('keeps its own hidden value when another item goes', async () => {
    const driver = (who, licence) => `[ a ex:Driver ; ex:who "${who}" ; ex:licence "${licence}" ]`
    const { edit, holds, patch } = await trip(
      open,
      CREW,
      `ex:crew ${driver('Al', 'A')}, ${driver('Bo', 'B')}`,
    )
    assert.equal((await patch('/trips/1', { crew: [{ who: 'Bob' }] })).status, 422)
    await edit(
      (body) => (body.crew = [{ ...body.crew.find(({ who }) => who === 'Bo'), who: 'Bob' }]),
    )
    await holds(`ex:crew ${driver('Bob', 'B')}`)
  })

  it('keeps it in an RDF list too, though no field names its class', async () => {
    const call = (stop, pin) => `[ a ex:Call ; ex:stop "${stop}" ; ex:pin ${pin} ]`
    const { edit, holds } = await trip(
      open,
      `sh:property [ sh:path ex:calls ; sh:maxCount 1 ] . ex:Call ${one('ex:stop', 'string')} ; ${one('ex:pin', 'integer', 'hydra:readable false')}`,
      `ex:calls ( ${call('A', 1)} ${call('B', 2)} )`,
    )
    await edit(({ calls }) => (calls['@list'] = [{ ...calls['@list'][1], stop: 'C' }]))
    await holds(`ex:calls ( ${call('C', 2)} )`)
  })
})

eachStore('an edit', (open, store) => {
  const place = (key) =>
    `sh:property [ sh:path ex:${key} ; sh:maxCount 1 ; sh:node [ ${one('ex:name', 'string')} ] ]`

  it('cannot put a plain value in the place of a nested one', async () => {
    const { patch } = await trip(open, place('from'), 'ex:from [ ex:name "Alp" ]')
    assert.match((await patch('/trips/1', { from: 'Alp' })).body.detail, /Give an object/)
  })

  it('can part two fields that share a blank node', async () => {
    const { edit, holds } = await trip(
      open,
      `${place('from')} ; ${place('to')}`,
      'ex:from _:s ; ex:to _:s . _:s ex:name "Alp"',
    )
    assert.equal((await edit((body) => (body.to = { name: 'Sea' }))).status, 200)
    await holds('ex:from [ ex:name "Alp" ] ; ex:to [ ex:name "Sea" ]')
  })

  for (const headers of [JSON_TYPE, {}]) {
    it(`keeps a shared node that one field lets go, in ${headers['accept'] ?? 'JSON-LD'}`, async () => {
      const { get, put, holds } = await trip(
        open,
        `${place('from')} ; ${place('to')}`,
        'ex:from _:s ; ex:to _:s . _:s ex:name "Alp"',
      )
      const { from: _, ...body } = (await get('/trips/1', headers)).body
      for (const status of [200, 422]) {
        assert.equal((await put('/trips/1', body, headers)).status, status)
        await holds('ex:to [ ex:name "Alp" ]')
      }
    })
  }

  for (const node of ['_:s', '</trips/1#s>']) {
    it(`sees and patches the shared node ${node} under either field`, async () => {
      const shared = (name) => `ex:from ${node} ; ex:to ${node} . ${node} ex:name "${name}"`
      const { post, patch, holds } = await trip(
        open,
        `${place('from')} ; ${place('to')}`,
        shared('Alp'),
      )
      const query = '{ trip(id: "/trips/1") { from { id } to { name } } }'
      assert.equal((await post('/graphql', { query }, JSON_TYPE)).body.data.trip.to.name, 'Alp')
      await patch('/trips/1', { to: { name: 'Sea' } })
      await holds(shared('Sea'))
    })
  }

  it('that leaves out a default is no modification', async () => {
    const { put } = await trip(
      open,
      `${one('ex:class', 'integer', 'sh:defaultValue 2')} ; ${one('ex:changed', 'dateTime', 'box:generated box:ModificationTime')}`,
      'ex:class 2 ; ex:changed "2020-01-01T00:00:00Z"^^xsd:dateTime',
    )
    assert.equal((await put('/trips/1', {})).body.changed, '2020-01-01T00:00:00Z')
  })

  it('never stores the label of a shared node as text', async () => {
    const { get, put, holds } = await trip(
      open,
      one('ex:name', 'string'),
      'ex:a _:s ; ex:b _:s . _:s ex:name "Alp"',
    )
    const { body } = await get('/trips/1', JSON_TYPE)
    const [gone, kept] = typeof body.b === 'string' ? ['a', 'b'] : ['b', 'a']
    delete body[gone]
    for (const status of [200, 422]) {
      assert.equal((await put('/trips/1', body, JSON_TYPE)).status, status)
      await holds(`ex:${kept} [ ex:name "Alp" ]`)
    }
  })

  it('keeps the datatype of an untyped field where the new text fits it', async () => {
    // Virtuoso cannot store an xsd:time.
    const time = store === 'Virtuoso' ? 'ex:clock' : 'xsd:time'
    const { patch, holds } = await trip(
      open,
      'sh:property [ sh:path ex:a ], [ sh:path ex:b ], [ sh:path ex:c ], [ sh:path ex:d ]',
      `ex:a "2020"^^xsd:gYear ; ex:b "10:00:00"^^${time} ; ex:c "3.0"^^ex:cm ; ex:d "2020"^^xsd:gYear`,
    )
    await patch('/trips/1', { a: '2021', b: '11:00:00', c: '4.0', d: 'soon' })
    await holds(
      `ex:a "2021"^^xsd:gYear ; ex:b "11:00:00"^^${time} ; ex:c "4.0"^^ex:cm ; ex:d "soon"`,
    )
  })

  it('in GraphQL cannot remove what it failed to show', async () => {
    const values = 'ex:km 40, "ca. 40" ; ex:via "see card", [ ex:name "Alp" ]'
    const { post, holds } = await trip(
      open,
      `sh:property [ sh:path ex:km ; sh:datatype xsd:integer ], [ sh:path ex:via ; sh:node [ ${one('ex:name', 'string')} ] ]`,
      values,
    )
    for (const input of ['km: null', 'via: [{ name: null }, { name: "Alp" }]']) {
      const query = `mutation { updateTrip(input: { id: "/trips/1", ${input} }) { clientMutationId } }`
      assert.match((await post('/graphql', { query }, JSON_TYPE)).text, /cannot show/)
    }
    await holds(values)
  })

  it('in a form keeps the line breaks of an untouched text', async () => {
    const { patch, holds } = await trip(open, one('ex:name', 'string'), 'ex:name "a\\nb"')
    await patch('/trips/1', 'name=a%0D%0Ab', {
      'content-type': 'application/x-www-form-urlencoded',
    })
    await holds('ex:name "a\\nb"')
  })

  it('cannot state a link from another resource that no inverse field shows', async () => {
    const { put } = await trip(
      open,
      `sh:property [ sh:path ex:stop ; sh:class ex:Stop ] . ex:Stop box:collection </stops> ;
         sh:property [ sh:path [ sh:inversePath ex:stop ] ; sh:class ex:Trip ]`,
      '',
      '</trips/2> a ex:Trip .',
    )
    const body = '</trips/2> <http://example.org/stop> <> . <> a <http://example.org/Trip> .'
    assert.equal((await put('/trips/1', body, { 'content-type': 'text/turtle' })).status, 422)
  })

  it('keeps the type of the value that it replaces, among others of mixed types', async () => {
    const values = (n) =>
      `ex:a <urn:x:${n}>, "Oma" ; ex:b ( "intro" "2020-01-0${n}"^^xsd:date ) ; ex:c 1, ${n}.5`
    const { get, put, holds } = await trip(
      open,
      'sh:property [ sh:path ex:a ], [ sh:path ex:b ], [ sh:path ex:c ]',
      values(2),
    )
    const { text } = await get('/trips/1', JSON_TYPE)
    await put(
      '/trips/1',
      text.replace('x:2', 'x:3').replace('01-02', '01-03').replace('2.5', '3.5'),
      JSON_TYPE,
    )
    await holds(values(3))
  })

  it('keeps an IRI that looks like a prefixed name', async () => {
    const { edit, holds } = await trip(open, one('ex:name', 'string'), 'ex:misc <xsd:date>')
    await edit((body) => (body.name = 'A'), {})
    await holds('ex:misc <xsd:date> ; ex:name "A"')
  })

  it('in JSON:API is refused where a part would be passed over', async () => {
    const { patch } = await trip(open, one('ex:name', 'string'), '')
    for (const part of [
      { name: 'A' },
      { attribute: { name: 'A' } },
      { relationships: { up: { id: '1' } } },
    ]) {
      const body = { data: { type: 'trips', id: '1', ...part } }
      assert.equal(
        (await patch('/trips/1', body, { 'content-type': 'application/vnd.api+json' })).status,
        400,
      )
    }
  })

  it('of one JSON-LD copy of a resource is refused, and not dropped', async () => {
    const stop = (key) =>
      `sh:property [ sh:path ex:${key} ; sh:maxCount 1 ; sh:class ex:Stop ; box:embed true ]`
    const { edit } = await trip(
      open,
      `${stop('from')} ; ${stop('to')} . ex:Stop box:collection </stops> ; sh:property [ sh:path ex:misc ]`,
      'ex:from </stops/a> ; ex:to </stops/a>',
      '</stops/a> a ex:Stop ; ex:misc ( "x" ), "y" .',
    )
    assert.match((await edit(({ to }) => to.misc.push('Q'), {})).body.detail, /twice.*"misc"/)
    assert.equal(
      (await edit(({ from, to }) => [from, to].map(({ misc }) => misc.push('Q')), {})).status,
      200,
    )
  })
})

eachStore('a list item with something that is not shown', (open) => {
  const STOPS = `sh:property [ sh:path ex:stop ; sh:node [ ${one('ex:name', 'string')} ; ${one('ex:memo', 'string')} ] ]`
  const ex = (name) => ({ termType: 'NamedNode', value: `http://example.org/${name}` })
  const afterRead = (hook) => `box:hook [ box:on box:AfterRead ; ${code(hook)} ]`
  const named = (stops, name) => stops.find((stop) => stop.name === name)

  it('keeps what a read hook removed, and does not pass it on', async () => {
    const hook = afterRead(({ resource }) => void resource.out(ex('stop')).deleteOut(ex('memo')))
    const stop = (name, memo) => `[ ex:name "${name}" ; ex:memo "${memo}" ]`
    const { edit, holds, patch } = await trip(
      open,
      `${STOPS} ; ${hook}`,
      `ex:stop ${stop('A', 'a')}, ${stop('B', 'b')}`,
    )
    assert.equal((await patch('/trips/1', { stop: [{ name: 'A' }, { name: 'C' }] })).status, 422)
    await edit(
      (body) =>
        (body.stop = [
          { ...named(body.stop, 'B'), name: 'C' },
          { id: '_:new1', name: 'D' },
        ]),
    )
    await holds(`ex:stop ${stop('C', 'b')}, [ ex:name "D" ]`)
  })

  it('keeps a type that plain JSON leaves out, and does not pass it on', async () => {
    const stop = (type, name) => `[ a ex:${type} ; ex:name "${name}" ]`
    const { edit, holds, patch, get } = await trip(
      open,
      STOPS,
      `ex:stop ${stop('Port', 'A')}, ${stop('Halt', 'B')}`,
    )
    assert.ok((await get('/trips/1')).body.stop.every((item) => !('@id' in item)))
    assert.equal((await patch('/trips/1', { stop: [{ name: 'A' }, { name: 'C' }] })).status, 422)
    await edit(({ stop: stops }) =>
      stops.forEach((item) => (item.name = item.name === 'A' ? 'B' : 'A')),
    )
    await holds(`ex:stop ${stop('Port', 'B')}, ${stop('Halt', 'A')}`)
  })

  it('keeps an undeclared value that GraphQL leaves out, and does not pass it on', async () => {
    const stop = (name, code) => `[ ex:name "${name}" ; ex:code "${code}" ]`
    const { post, holds } = await trip(open, STOPS, `ex:stop ${stop('A', 'a')}, ${stop('B', 'b')}`)
    const ask = async (query, variables?) => {
      const { status, text, body } = await post('/graphql', { query, variables }, JSON_TYPE)
      assert.equal(status, 200, text)
      return body
    }
    const update = (stops) =>
      ask('mutation ($i: UpdateTripInput!) { updateTrip(input: $i) { trip { id } } }', {
        i: { id: '/trips/1', stop: stops },
      })
    assert.match(JSON.stringify(await update([{ name: 'C' }])), /cannot be told/)
    const { data } = await ask('{ trip(id: "/trips/1") { stop { id name } } }')
    assert.equal((await update([{ ...named(data.trip.stop, 'B'), name: 'C' }])).errors, undefined)
    await holds(`ex:stop ${stop('C', 'b')}`)
    const [{ id }] = (await ask('{ trip(id: "/trips/1") { stop { id } } }')).data.trip.stop
    await update([{ id, memo: 'm' }])
    await holds('ex:stop [ ex:name "C" ; ex:code "b" ; ex:memo "m" ]')
  })

  it('keeps what hydra:returns leaves out, and does not pass it on', async () => {
    const stop = (name, memo) => `[ ex:name "${name}" ; ex:memo "${memo}" ]`
    const { edit, patch, holds } = await trip(
      open,
      `${STOPS} ; hydra:supportedOperation [ code:implementedBy box:Read ;
         hydra:returns [ sh:property [ sh:path ex:stop ; sh:node [ ${one('ex:name', 'string')} ] ] ] ]`,
      `ex:stop ${stop('A', 'a')}, ${stop('B', 'b')}`,
    )
    assert.equal((await patch('/trips/1', { stop: [{ name: 'C' }] })).status, 422)
    await edit((body) => (body.stop = [{ ...named(body.stop, 'B'), name: 'C' }]))
    await holds(`ex:stop ${stop('C', 'b')}`)
  })

  it('keeps a datatype that plain JSON leaves out, and does not pass it on', async () => {
    const size = (name, unit) => `[ ex:name "${name}" ; ex:v "30"^^ex:${unit} ]`
    const { edit, patch, holds } = await trip(
      open,
      'sh:property [ sh:path ex:size ]',
      `ex:size ${size('w', 'cm')}, ${size('h', 'inch')}`,
    )
    assert.equal((await patch('/trips/1', { size: [{ name: 'height', v: '30' }] })).status, 422)
    await edit((body) => (body.size = [{ ...named(body.size, 'h'), name: 'height' }]))
    await holds(`ex:size ${size('height', 'inch')}`)
  })

  it('cannot move into an embedded resource', async () => {
    const stops = `sh:property [ sh:path ex:stop ; sh:node ex:Stop ]`
    const { edit, holds } = await trip(
      open,
      `${stops}, [ sh:path ex:next ; sh:maxCount 1 ; sh:class ex:Trip ; box:embed true ] .
       ex:Stop ${one('ex:name', 'string')} ; ${one('ex:pin', 'integer', 'hydra:readable false')}`,
      'ex:next </trips/2> ; ex:stop [ ex:name "A" ; ex:pin 1 ]',
      '</trips/2> a ex:Trip .',
    )
    for (const headers of [JSON_TYPE, {}]) {
      const { body } = await edit(({ stop, next }) => next.stop.push(stop.pop()), headers)
      assert.match(body.detail, /cannot move/)
    }
    await holds('ex:next </trips/2> ; ex:stop [ ex:name "A" ; ex:pin 1 ]')
  })

  it('does not store a value that a read hook computed, however old', async () => {
    const hook = afterRead(({ resource }) => {
      resource.addOut(ex('stops'), resource.out(ex('stop')).terms.length)
    })
    const { get, put, holds } = await trip(open, `${STOPS} ; ${hook}`, 'ex:stop [ ex:name "A" ]')
    const { body } = await get('/trips/1', JSON_TYPE)
    for (const _ of [1, 2]) {
      assert.equal((await put('/trips/1', { ...body, stop: [] }, JSON_TYPE)).body.stops, 0)
      await holds('')
    }
  })
})

eachStore('a blank input of a form', (open) => {
  const FORM = { 'content-type': 'application/x-www-form-urlencoded' }
  const pin = one('ex:pin', 'string', 'hydra:readable false')
  const description = `${pin} ; sh:property [ sh:path ex:from ; sh:maxCount 1 ;
    sh:node [ ${one('ex:town', 'string')} ; ${one('ex:zip', 'string')} ; ${pin} ] ]`
  const whole = 'ex:pin "1" ; ex:from [ ex:town "Alp" ; ex:zip "9" ; ex:pin "2" ]'

  for (const [method, form, before, after] of [
    ['PATCH', 'from.zip=', whole, 'ex:pin "1" ; ex:from [ ex:town "Alp" ; ex:pin "2" ]'],
    ['PATCH', 'from.zip=&from.town=', whole, 'ex:pin "1"'],
    ['PATCH', 'from.zip=', 'ex:pin "1"', 'ex:pin "1"'],
    ['PATCH', 'pin=&from.pin=', whole, whole],
    ['PUT', 'pin=&from.town=Alp&from.zip=9&from.pin=', whole, whole],
    ['PUT', 'from.town=&from.pin=', 'ex:from [ ex:pin "2" ]', 'ex:from [ ex:pin "2" ]'],
    ['PUT', 'from.town=', whole, 'ex:pin "1"'],
  ]) {
    it(`clears only what was shown: ${method} ${form} on ${before}`, async () => {
      const { send, holds } = await trip(open, description, before)
      assert.equal((await send(method, '/trips/1', form, FORM)).status, 200)
      await holds(after)
    })
  }
})
