import { once } from 'node:events'
import rdf from 'rdf-ext'

const schema = rdf.namespace('http://schema.org/')

/** A class operation. */
export async function get(req, res) {
  await res.dataset(req.hydra.resource.dataset)
}

/** A property operation: `resource` is the book that links to the requested IRI. */
export async function review(req, res) {
  const [body] = (await req.dataset()).match(null, schema.reviewBody)
  if (!body) throw Object.assign(new Error('A review needs a schema:reviewBody.'), { status: 422 })
  const book = req.hydra.resource.term
  const node = rdf.blankNode(crypto.randomUUID())
  const quads = [rdf.quad(book, schema.review, node), rdf.quad(node, body.predicate, body.object)]
  await once(req.hydra.store.import(rdf.dataset(quads, book).toStream()), 'end')
  res.redirect(303, book.value)
}
