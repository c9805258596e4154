// Law 3: what is hidden is hidden wherever it stands.
import assert from 'node:assert/strict'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { contentOf, graphqlSelection, ROUND_TRIPS } from '../support/round-trips.js'
import { operation, serve } from '../support/server.js'
import { eachStore } from '../support/stores.js'
import { seeds, worldFrom } from '../support/worlds.js'

const FORMATS = ['ld+json', 'json', 'hal+json', 'vnd.api+json', 'yaml', 'rdf+xml', 'n-triples']
  .map((name) => `application/${name}`)
  .concat('text/turtle', 'text/csv', 'text/html')

/** A handler that answers with all that its resource holds. */
const DUMP = ['Doc', 'Person', 'Line']
  .map(
    (name) =>
      `ex:${name} ${operation('POST', (req, res) => res.dataset(req.hydra.resource.dataset))} .`,
  )
  .join('\n')

async function assertHidden({ get, post }, world, fields, story) {
  const responses = [
    await post(
      '/graphql',
      { query: `{ docs { edges { node { id ${graphqlSelection(fields)} } } } }` },
      { 'content-type': 'application/json' },
    ),
  ]
  for (const path of world.paths)
    responses.push(await post(path, undefined, { accept: 'text/turtle' }))
  for (const path of [...world.paths, '/docs', '/people', '/lines'])
    for (const accept of FORMATS) responses.push(await get(path, { accept }))
  for (const { status, text } of responses) {
    // RDF/XML has no way to write some properties.
    assert.ok(status === 200 || text.includes('RDF/XML cannot hold'), `${story}\n${text}`)
    assert.equal(/.{0,99}hush.{0,99}/.exec(text)?.[0], undefined, `${story}\n${text}`)
  }
}

const secretsIn = async (store) =>
  JSON.stringify(await contentOf(store))
    .match(/hush\d+x/g)
    ?.sort()

eachStore('what is hidden', (open, storeName) => {
  for (const seed of seeds(1)) {
    it(`stays hidden by any path, format or later description, in world ${seed}`, async function () {
      this.timeout(180_000)
      const world = worldFrom(seed)
      const { pick, chance } = world.random
      const story = `${world.describe()}\n${world.data}`
      const first = await serve(world.describe() + DUMP, { open, seed: world.data })
      const secrets = await secretsIn(first.store)
      await assertHidden(first, world, world.classes.Doc, story)

      // A link to a nested value, made and taken away again, neither shows nor harms it.
      const linking = world.classes.Doc.filter(
        ({ kind, protection }) => ['iri', 'untyped'].includes(kind) && protection === 'none',
      )
      for (const { path, iri } of world.fragments.filter(
        (one) => one.path === '/docs/a' && linking.length > 0,
      )) {
        const { name, kind } = pick(linking)
        assert.equal(
          (await first.patch(path, { [name]: kind === 'iri' ? iri : { '@id': iri } })).status,
          200,
          story,
        )
        assert.doesNotMatch((await first.get(path)).text, /hush/, story)
        assert.equal((await first.patch(path, { [name]: null })).status, 200, story)
      }
      assert.deepEqual(await secretsIn(first.store), secrets, story)

      // Only Boxturtle's own stores have a place to remember.
      if (storeName === 'N3.Store') return
      const fates = new Map()
      const change = (field) => {
        if (!fates.has(field))
          fates.set(
            field,
            world.isHiding(field) || (field.kind === 'nested' && chance(0.3))
              ? pick(['drop', 'rename'])
              : 'keep',
          )
        return { keep: field, drop: [], rename: { ...field, name: `${field.name}New` } }[
          fates.get(field)
        ]
      }
      const changed = (fields) =>
        fields.flatMap(change).map((field) => ({ ...field, fields: changed(field.fields) }))
      const description = world.describe(change)
      const { origin } = new URL(first.base)
      const later = await serve(description + DUMP, { store: first.store, baseIri: `${origin}/` })
      const queried = changed(world.classes.Doc).filter(
        (field) => field.kind !== 'nested' || graphqlSelection(field.fields),
      )
      await assertHidden(later, world, queried, `${story}\n${description}`)
      for (const format of ['JSON-LD', 'JSON', 'Turtle', 'HAL']) {
        const { read, write } = ROUND_TRIPS[format]
        const path = pick(world.paths)
        const { status, text } = await write(later, path, await read(later, path))
        assert.equal(status, 200, `${format} ${path}\n${story}\n${description}\n${text}`)
      }
      for (const field of world.classes.Doc.filter(world.isHiding))
        for (const key of [field.name, `http://example.org/${field.name}`])
          assert.ok((await later.patch('/docs/a', { [key]: 'overwritten' })).status >= 400, story)
      assert.deepEqual(
        await secretsIn(toResourceStore(first.store)),
        secrets,
        `${story}\n${description}`,
      )
    })
  }
})
