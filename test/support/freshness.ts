import assert from 'node:assert/strict'
import { ended, toStream } from '../../src/rdf/streams.js'
import { literal, namedNode, quad } from '../../src/rdf/terms.js'
import { eventually } from './cli.js'
import { schema } from './rdf.js'
import { operation } from './server.js'

async function renameInStore(req, res) {
  const { store, term } = req.hydra
  await ended(store.removeMatches(term, namedNode(schema('name')), null, term))
  await ended(store.import(toStream([quad(term, schema('name'), literal('Direct'), term)])))
  res.end()
}

export const CACHEABLE = `schema:Book box:maxAge 600 . schema:Review box:maxAge 600 . schema:Person box:maxAge 600 ; ${operation('POST', renameInStore)} .`

/** A hit; then a write; then the item, its collections and whatever embeds it are all fresh. */
export async function assertStaysFresh({ get, patch, post, delete: remove }, isHit, patience = 0) {
  const showsMary = [
    '/authors/mary',
    '/authors',
    '/authors?itemsPerPage=5',
    '/books/a',
    '/books',
    '/books?isbn=1',
  ]
  const [untouched, reviews] = ['/authors/charles', '/books/a/reviews']
  const warm = async () => {
    for (const path of [...showsMary, untouched, reviews]) {
      await get(path)
      assert.ok(await isHit(path), `${path} is not cached`)
    }
  }
  const shows = (paths, text) =>
    eventually(async () => {
      for (const path of paths) assert.match((await get(path)).text, text, path)
    }, patience)

  await warm()
  await patch('/authors/mary', { name: 'Patched' })
  await shows(showsMary, /Patched/)
  assert.ok(await isHit(untouched), 'a write drops only what depends on it')

  await warm()
  await post('/authors/mary')
  await shows(showsMary, /Direct/)

  await warm()
  await post('/reviews', { itemReviewed: '/books/a', ratingValue: 2 })
  await shows([reviews], /"hydra:totalItems":2/)
  await remove('/books/a')
  await shows(['/books'], /"hydra:totalItems":3/)
  await shows(['/books/a', reviews], /^next$/)
}
