import { randomUUID } from 'node:crypto'

export async function get(req, res) {
  await res.dataset(await req.hydra.resource.dataset())
}

/** What a hydra-box user writes in the place of box:Create. quadstore does not sync. */
export async function post(req, res) {
  const { rdf, validator } = req.app.locals
  const book = rdf.namedNode(`${req.hydra.term.value}/${randomUUID()}`)
  const quads = [...(await req.dataset())].map((q) => rdf.quad(book, q.predicate, q.object, book))
  const dataset = rdf.dataset(quads)
  const report = await validator.validate({ dataset, terms: [book] }, [
    { terms: [rdf.namedNode('http://schema.org/Book')] },
  ])
  if (!report.conforms) return res.sendStatus(422)
  await req.hydra.store.multiPut(quads)
  await res.status(201).location(book.value).dataset(dataset)
}
