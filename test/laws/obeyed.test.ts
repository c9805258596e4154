// Law 2: whatever is accepted is obeyed.
import assert from 'node:assert/strict'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { changes, ex, PREFIXES } from '../support/rdf.js'
import { assertContent, contentOf } from '../support/round-trips.js'
import { serve, TURTLE } from '../support/server.js'
import { names, one } from '../support/shop.js'
import { eachStore } from '../support/stores.js'
import { randomFrom, seeds, worldFrom } from '../support/worlds.js'

const JSON_TYPE = { 'content-type': 'application/json' }

eachStore('whatever is accepted', (open) => {
  for (const seed of seeds(1)) {
    it(`in a body is obeyed, in world ${seed}`, async function () {
      this.timeout(180_000)
      const world = worldFrom(seed)
      const { pick } = world.random
      const { get, patch, put, post, store, base } = await serve(world.describe(), {
        open,
        seed: world.data,
      })
      const story = `${world.describe()}\n${world.data}`
      const seeded = await contentOf(store)
      const restore = () => toResourceStore(store).commit(changes(world.data, base))
      const stored = async (path, name) =>
        (await toResourceStore(store).read([base + path]))
          .get(base + path)
          .quads.filter((q) => q.subject.value === base + path && q.predicate.value === ex(name))

      const contexts = [
        undefined,
        `${base}api/contexts/Doc`,
        { '@vocab': ex('') },
        [`${base}api/contexts/Doc`, { '@language': 'de' }],
      ]
      // Whoever may not set a nested field may not remove the value that holds it either.
      const isSettable = ({ protection, fields }) =>
        !protection.startsWith('admin') && fields.every(isSettable)
      for (const { name } of world.classes.Doc.filter(
        (field) => isSettable(field) && field.protection !== 'readOnly',
      )) {
        const body = { '@context': pick(contexts), [name]: pick([null, []]) }
        const { status, text } = await patch('/docs/a', body)
        assert.deepEqual(
          [status, await stored('docs/a', name)],
          [200, []],
          `${JSON.stringify(body)}\n${story}\n${text}`,
        )
        await restore()
      }

      const shown = (await get('/docs/a', { accept: 'application/json' })).body
      const turtle = (await get('/docs/a', { accept: 'text/turtle' })).text
      const strays = [
        () => post('/docs', [{}, {}], JSON_TYPE),
        () => put('/docs/a', [shown, {}], JSON_TYPE),
        () => post('/docs', { '@graph': [{ '@type': 'Doc' }, { '@type': 'Doc' }] }),
        () => post('/docs', `${PREFIXES} [] a ex:Doc . [] a ex:Doc .`, TURTLE),
        () =>
          put(
            '/docs/a',
            { ...shown, '@included': [{ '@type': 'Doc', 'urn:x:said': 'new' }] },
            JSON_TYPE,
          ),
        () => put('/docs/a', `${turtle} <${base}docs/other> a <${ex('Doc')}> .`, TURTLE),
        () =>
          put(
            '/docs/a',
            `${turtle} <${base}people/ann> <urn:x:said> "new" . <${base}subs/b> <urn:x:said> "new" .`,
            TURTLE,
          ),
        () => patch('/docs/a', { '@context': pick(contexts), noSuchField: null }),
      ]
      for (const stray of strays) {
        const { status, text } = await stray()
        assert.equal(status, 422, `${stray.toString()}\n${story}\n${text}`)
      }
      assertContent(await contentOf(store), seeded, story)

      if (!world.hasLines) return
      const lines = async (path) =>
        (await get(path)).body.lines.map((line) => line['@id'].slice(base.length))
      const body = { ...shown, lines: [shown.lines[1], '/lines/3', {}] }
      assert.equal((await put('/docs/a', body, JSON_TYPE)).status, 200, story)
      const after = await lines('/docs/a')
      // An object that says nothing may be the line that the body does not name.
      assert.deepEqual(
        [
          after.length,
          after.includes('lines/2'),
          after.includes('lines/3'),
          await lines('/subs/b'),
        ],
        [3, true, true, []],
        story,
      )
      assert.equal((await put('/docs/a', body, JSON_TYPE)).status, 200, story)
      assert.deepEqual(await lines('/docs/a'), after, story)
      assert.equal(
        (await patch('/docs/a', { '@context': pick(contexts.slice(0, 2)), lines: null })).status,
        200,
        story,
      )
      assert.deepEqual(await lines('/docs/a'), [], story)
    })

    it(`in a description, a query or a precondition is obeyed, in world ${seed}`, async () => {
      const { pick, chance, upTo } = randomFrom(seed)
      const guards = {
        allow: (builtIn) =>
          `hydra:supportedOperation [ code:implementedBy box:${builtIn} ; box:allow [ box:role "admin" ] ]`,
        when: (builtIn) =>
          `hydra:supportedOperation [ code:implementedBy box:${builtIn} ; box:when [ sh:property [ sh:path ex:state ; sh:hasValue "open" ] ] ]`,
        offers: (builtIn) =>
          `box:offers ${['List', 'Create', 'Read', 'Replace', 'Patch', 'Delete']
            .filter((other) => other !== builtIn)
            .map((name) => `box:${name}`)
            .join()}`,
      }
      const [guard, builtIn] = [
        pick(Object.keys(guards)),
        pick(['Replace', 'Patch', 'Delete', 'Delete']),
      ]
      const depth = 1 + upTo(2)
      const rules = 'box:allowRead box:Anyone ; box:allowWrite box:Anyone'
      const subclasses = Array.from({ length: depth }, (_, at) => {
        const own = [
          (at === depth - 1 || chance(0.5)) && `box:collection </c${at + 1}>`,
          chance(0.3) && rules,
        ]
        return `ex:C${at + 1} ${[`rdfs:subClassOf ex:C${at}`, ...own].filter(Boolean).join(' ; ')} .`
      })
      const description = `ex:Box box:collection </boxes> ; ${rules} .
        ex:C0 box:collection </c0> ; ${rules} ; ${guards[guard](builtIn)} ; ${one('ex:state', 'string')} ;
          ${one('ex:n', 'integer', 'box:sortable true')} ; ${one('ex:m', 'integer', 'box:sortable true')} ;
          sh:property [ sh:path ex:box ; sh:class ex:Box ; sh:maxCount 1 ; box:filter box:Exact ; box:onDelete box:Cascade ] .
        ${subclasses.join('\n')}`
      const items = Array.from({ length: 7 }, (_, at) => ({
        id: `i${at}`,
        n: upTo(2),
        m: upTo(2),
        box: pick(['x', 'y', 'z']),
      }))
      const data = `</boxes/x> a ex:Box . </boxes/y> a ex:Box . </boxes/z> a ex:Box . ${items
        .map(
          ({ id, n, m, box }) =>
            `</c${depth}/${id}> a ex:C${depth} ; ex:state "shut" ; ex:n ${n} ; ex:m ${m} ; ex:box </boxes/${box}> .`,
        )
        .join('\n')}`
      const { send, get, post, store } = await serve(description, { open, seed: data })
      const seeded = await contentOf(store)

      const method = { Replace: 'PUT', Patch: 'PATCH', Delete: 'DELETE' }[builtIn]
      const refusal = { allow: 401, when: 409, offers: 405 }[guard]
      const body = method === 'DELETE' ? undefined : { n: 9 }
      assert.equal((await send(method, `/c${depth}/i0`, body)).status, refusal, description)
      if (method === 'DELETE')
        assert.equal(
          (await send('DELETE', `/boxes/${items[0].box}`)).status,
          guard === 'allow' ? 401 : 409,
          description,
        )
      for (const [name, value] of [
        ['if-match', '"nope"'],
        ['if-match', 'nope'],
        ['if-unmodified-since', new Date(0).toUTCString()],
      ]) {
        for (const [verb, path] of [
          ['POST', '/boxes'],
          ['PUT', '/boxes/x'],
          ['DELETE', '/boxes/x'],
          ['GET', '/boxes/x'],
          ['GET', '/boxes'],
        ]) {
          const sent = ['POST', 'PUT'].includes(verb) ? { said: 1 } : undefined
          assert.equal(
            (await send(verb, path, sent, { [name]: value })).status,
            412,
            `${verb} ${path} ${name}`,
          )
        }
      }
      assertContent(await contentOf(store), seeded, description)

      const ids = (list) => list.map(({ id }) => id).join(' ')
      const [page, size, boxes] = [
        1 + upTo(1),
        2 + upTo(3),
        [pick(['x', 'y']), 'z'].slice(0, 1 + upTo(1)),
      ]
      const expected = items
        .filter(({ box }) => boxes.includes(box))
        .reverse()
        .sort((a, b) => a.n - b.n)
        .slice((page - 1) * size, page * size)
      assert.equal(
        names(
          await get(
            `/c0?box=${boxes.join()}&order[n]=asc&order[id]=desc&page=${page}&itemsPerPage=${size}`,
          ),
        ),
        ids(expected),
      )
      const jsonApi = await get(
        `/c0?filter[box]=${boxes.join()}&sort=n,-id&page[number]=${page}&page[size]=${size}`,
        { accept: 'application/vnd.api+json' },
      )
      assert.equal(ids(jsonApi.body.data), ids(expected))
      const [first, second] = pick([
        ['m', 'n'],
        ['n', 'm'],
      ])
      const order = { [first]: 'ASC', [second]: 'DESC' }
      const request = chance(0.5)
        ? {
            query: `{ list: c02(order: { ${first}: ASC, ${second}: DESC }) { edges { node { id } } } }`,
          }
        : {
            query:
              'query ($order: [C0Order!]) { list: c02(order: $order) { edges { node { id } } } }',
            variables: { order },
          }
      const answer = await post('/graphql', request, JSON_TYPE)
      assert.equal(
        answer.body.data?.list.edges.map(({ node }) => node.id.split('/').at(-1)).join(' '),
        ids(items.toSorted((a, b) => a[first] - b[first] || b[second] - a[second])),
        answer.text,
      )
    })
  }
})
