import assert from 'node:assert/strict'
import { eventually } from '../support/cli.js'
import { graphql, subscribe } from '../support/events.js'
import { guarded } from '../support/guarded.js'

const negotiated =
  (accept, query = '') =>
  async ({ get }, path) =>
    (
      await Promise.all(
        [path + query, path.replace(/\/\w+$/, '') + query].map((url) => get(url, { accept })),
      )
    )
      .map(({ text }) => text)
      .join()

const SELECTIONS = {
  posts: ['post', 'title draft note { text } vault { text } remarks { text }'],
  notes: ['note', 'text'],
  vaults: ['vault', 'text'],
}

/** Each gives all the text that it will show an agent of one resource, and of its collection. */
const SURFACES = {
  ...Object.fromEntries(
    [
      'application/ld+json',
      'text/turtle',
      'application/n-triples',
      'application/json',
      'application/hal+json',
      'application/yaml',
      'application/rdf+xml',
      'text/csv',
      'text/html',
      'text/x-own',
    ].map((type) => [type, negotiated(type)]),
  ),
  'JSON:API': (agent, path) =>
    negotiated(
      'application/vnd.api+json',
      path.startsWith('/posts') ? '?include=note,vault,remarks' : '',
    )(agent, path),
  async GraphQL(agent, path) {
    const collection = path.split('/')[1]
    const [item, fields] = SELECTIONS[collection]
    return JSON.stringify(
      await graphql(
        agent,
        `{ ${item}(id: "${path}") { ${fields} } ${collection} { edges { node { ${fields} } } } }`,
      ),
    )
  },
  async 'live updates'(_agent, path, { name, server }) {
    const { events } = await subscribe(server.base, ['*', path], name ? { 'x-agent': name } : {})
    const { quads, revision } = (await server.store.read([server.base + path.slice(1)]))
      .values()
      .next().value
    await server.store.commit([{ iri: server.base + path.slice(1), quads, expected: revision }])
    // Events come in order, so one that anybody gets marks the end.
    await server.patch('/posts/bob', { title: 'End' }, { 'x-agent': 'bob' })
    await eventually(() => assert.equal(events().at(-1)?.title, 'End'))
    return JSON.stringify(events())
  },
}

const CASES = [
  {
    what: 'an anonymous client sees what is public',
    name: '',
    path: '/posts/ann',
    shown: /First/,
    hidden: /hush/,
  },
  {
    what: 'an anonymous client does not see a private resource',
    name: '',
    path: '/notes/ann',
    shown: /./,
    hidden: /hush/,
  },
  {
    what: 'another agent does not see a hidden field',
    name: 'bob',
    path: '/posts/ann',
    shown: /First/,
    hidden: /hush/,
  },
  {
    what: 'the owner does',
    name: 'ann',
    path: '/posts/ann',
    shown: /hush ann/,
    hidden: /hush vault/,
  },
  {
    what: 'nobody sees a closed class',
    name: 'root',
    path: '/vaults/v',
    shown: /./,
    hidden: /hush/,
  },
]

const JSON_API = { 'content-type': 'application/vnd.api+json' }

/** Each patches the resource, and gives the status. */
const WRITERS = {
  ...Object.fromEntries(
    ['application/merge-patch+json', 'application/hal+json', 'text/x-own'].map((type) => [
      type,
      async ({ patch }, path, change) =>
        (await patch(path, change, { 'content-type': type })).status,
    ]),
  ),
  'JSON:API': async ({ patch }, path, attributes) =>
    (await patch(path, { data: { type: path.split('/')[1], attributes } }, JSON_API)).status,
  async GraphQL(agent, path, change) {
    const name = path.startsWith('/posts') ? 'Post' : 'Vault'
    const { errors } = await graphql(
      agent,
      `mutation ($input: Update${name}Input!) { update${name}(input: $input) { clientMutationId } }`,
      { input: { id: path, ...change } },
    )
    return errors?.[0].extensions.status ?? 200
  },
}

describe('access, through every surface', () => {
  const formats = [{ mediaType: 'text/x-own', write: JSON.stringify, read: JSON.parse }]

  for (const [surface, read] of Object.entries<Function>(SURFACES)) {
    it(`holds for reading by ${surface}`, async () => {
      for (const { what, name, path, shown, hidden } of CASES) {
        const agents = await guarded(undefined, { formats })
        const text = await read(agents[name || 'anonymous'], path, {
          name,
          server: agents.anonymous,
        })
        assert.match(text, shown, what)
        assert.doesNotMatch(text, hidden, what)
      }
    })
  }

  for (const [surface, write] of Object.entries<Function>(WRITERS)) {
    it(`holds for writing by ${surface}`, async () => {
      const { anonymous, ann, bob, root } = await guarded(undefined, { formats })
      const statuses = [
        await write(anonymous, '/posts/ann', { title: 'x' }),
        await write(bob, '/posts/ann', { title: 'x' }),
        await write(root, '/vaults/v', { text: 'x' }),
        await write(ann, '/posts/ann', { title: 'Mine' }),
      ]
      assert.deepEqual(statuses, [401, 403, 403, 200])
      await write(ann, '/posts/ann', { featured: false })
      const { title, featured } = (await ann.get('/posts/ann')).body
      assert.deepEqual([title, featured], ['Mine', true])
    })
  }
})
