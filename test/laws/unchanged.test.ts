// Law 1: what comes back unchanged changes nothing.
import assert from 'node:assert/strict'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { changes } from '../support/rdf.js'
import { assertContent, contentOf, ROUND_TRIPS } from '../support/round-trips.js'
import { serve } from '../support/server.js'
import { eachStore } from '../support/stores.js'
import { seeds, worldFrom } from '../support/worlds.js'

eachStore('what comes back unchanged', (open) => {
  for (const seed of seeds(1)) {
    it(`changes nothing, and an edit changes only its value, in world ${seed}`, async function () {
      this.timeout(180_000)
      const world = worldFrom(seed)
      const server = await serve(world.describe(), { open, seed: world.data })
      const { store, base } = server
      const seeded = await contentOf(store)
      for (const [format, trip] of Object.entries(ROUND_TRIPS)) {
        const path = world.random.pick(['/docs/a', ...world.paths])
        const send = async (text, expected, what) => {
          const { status, text: answer } = await trip.write(server, path, text, world)
          const story = `${what} ${path} as ${format}\n${world.describe()}\n${world.data}\n${text}\n${answer}`
          assert.equal(status, 200, story)
          assertContent(await contentOf(store), expected, story)
        }
        const text = await trip.read(server, path, world)
        await send(text, seeded, 'unchanged')

        const word = world.random.pick(world.editable.filter((one) => text.includes(one)))
        if (!word) continue
        const edit = (value) => value.replaceAll(word, 'edited')
        const edited = await contentOf(store, edit)
        await send(edit(text), edited, `${word} edited in`)
        await send(edit(text), edited, `${word} edited twice in`)
        await toResourceStore(store).commit(changes(world.data, base))
      }
    })
  }
})
