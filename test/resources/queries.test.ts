import assert from 'node:assert/strict'
import { serve } from '../support/server.js'
import { one } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

const USES = `ex:Part box:collection </parts> .
  ex:Use box:collection </uses> ; sh:property [ sh:path ex:part ; sh:class ex:Part ; box:filter box:Exact ] ;
    ${one('ex:name', 'string', 'box:sortable true')} ; ${one('ex:size', 'integer', 'box:sortable true')} .`
const seed = `</parts/p7> a ex:Part . </parts/p8> a ex:Part . </parts/p9> a ex:Part .
  </uses/a> a ex:Use ; ex:part </parts/p7> ; ex:name "x" ; ex:size 2 .
  </uses/b> a ex:Use ; ex:part </parts/p8> ; ex:name "y" ; ex:size 1 .
  </uses/c> a ex:Use ; ex:part </parts/p9> ; ex:name "z" ; ex:size 1 .`

async function ids({ get }, query) {
  const isJsonApi = /sort=|filter\[/.test(query)
  const { body, text } = await get(
    `/uses?${query}`,
    isJsonApi ? { accept: 'application/vnd.api+json' } : {},
  )
  const members = body.data ?? body['hydra:member'] ?? assert.fail(text)
  return members.map((member) => (member.id ?? member['@id']).at(-1)).join('')
}

eachStore('a query is obeyed', (open) => {
  it('with bare ids and comma lists, and by id', async () => {
    const api = await serve(USES, { open, seed })
    for (const [query, expected] of Object.entries({
      'part=p9': 'c',
      'part=p9,p8': 'bc',
      'part=/parts/p9,/parts/p7': 'ac',
      'filter[part]=p9,p8': 'bc',
      'order[id]=desc': 'cba',
      'order[id]=desc&itemsPerPage=2&page=2': 'a',
      'order[id]=desc&order[name]=asc': 'cba',
      'order[size]=asc&order[id]=desc': 'cba',
      'order[size]=desc&order[id]=desc': 'acb',
      'sort=-id': 'cba',
    }))
      assert.equal(await ids(api, query), expected, query)
  })
})

describe('a sort by id', () => {
  it('is never sent to a store that does not know it', async () => {
    const { store, base } = await serve(USES, { seed })
    const own = {
      read: (iris) => store.read(iris),
      commit: (changes) => store.commit(changes),
      linksTo: (...args) => store.linksTo(...args),
      members(query) {
        assert.ok(query.order.every(({ path }) => path.length > 0))
        return store.members(query)
      },
    }
    const api = await serve(USES, { store: own, baseIri: base })
    assert.equal(await ids(api, 'order[id]=desc&itemsPerPage=2'), 'cb')
    assert.equal(await ids(api, 'order[id]=desc&itemsPerPage=2&page=2'), 'a')
    assert.equal((await api.get('/uses?order[size]=desc&order[id]=desc')).status, 501)
  })
})

describe("GraphQL's order", () => {
  it('follows a list, and the keys of an object as they are written', async () => {
    const { post } = await serve(USES, { seed })
    const ask = async (declared, order, variables?) => {
      const query = `query ${declared} { uses(order: ${order}) { edges { node { name } } } }`
      const { body } = await post(
        '/graphql',
        { query, variables },
        { 'content-type': 'application/json' },
      )
      return body.data.uses.edges.map(({ node }) => node.name).join('')
    }
    assert.equal(await ask('', '[{ size: DESC }, { name: DESC }]'), 'xzy')
    assert.equal(await ask('', '{ size: DESC, name: DESC }'), 'xzy')
    assert.equal(await ask('', '{ name: DESC, size: DESC }'), 'zyx')
    assert.equal(
      await ask('($by: [UseOrder!])', '$by', { by: { size: 'DESC', name: 'DESC' } }),
      'xzy',
    )
  })
})

describe('a query parameter on a built-in write', () => {
  it('is logged, once for each name', async () => {
    const { post, logged } = await serve('ex:Item box:collection </items> .')
    for (const value of ['1', '2'])
      assert.equal((await post(`/items?dryRun=${value}`, {})).status, 201)
    assert.equal(logged.filter((line) => line.includes('"dryRun"')).length, 1)
  })
})

describe("JSON:API's fields", () => {
  it('refuses a name that just misses a field', async () => {
    const { get } = await serve(
      'ex:Item box:collection </items> ; sh:property [ sh:path ex:name ] .',
    )
    assert.equal((await get('/items?_format=jsonapi&fields[items]=nam')).status, 400)
    assert.equal((await get('/items?_format=jsonapi&fields[items]=id,name,colour')).status, 200)
  })
})

eachStore('box:End', (open) => {
  it('matches the end of a text, without regard to case', async () => {
    const { get } = await serve(
      'ex:File box:collection </files> ; sh:property [ sh:path ex:name ; box:filter box:End ] .',
      {
        open,
        seed: '</files/a> a ex:File ; ex:name "a.TTL" . </files/b> a ex:File ; ex:name "a.ttl.bak" .',
      },
    )
    assert.deepEqual(
      (await get('/files?name=.ttl')).body['hydra:member'].map(({ name }) => name),
      [['a.TTL']],
    )
  })
})
