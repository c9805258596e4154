import rdf from 'rdf-ext'

const schema = rdf.namespace('http://schema.org/')

/** A class operation. Clients cannot write `status`, but the server's own code can. */
export async function publish(req) {
  const { system, resource, respond } = req.hydra
  await system.patch(resource.term, { status: 'published' }, { ifMatch: req.get('If-Match') })
  await respond()
}

/** Runs before validation, so that 978-0-14-143947-1 passes as 13 digits. */
export function tidyIsbn({ resource }) {
  const digits = resource.out(schema.isbn).values.map((isbn) => isbn.replace(/[\s-]/g, ''))
  resource.deleteOut(schema.isbn).addOut(schema.isbn, digits)
}

/** Runs before the write, when a new book has its IRI. */
export function linkCitation({ resource }) {
  resource.addOut(schema.citation, rdf.namedNode(`${resource.value}/citation`))
}

/** A property operation: `resource` is the book that links here, and `?style=` arrives as a triple. */
export async function cite(req, res) {
  const [style] = (await req.dataset?.())?.match(null, schema.encodingFormat) ?? []
  const { name, author, datePublished } = await req.hydra.resources.read(req.hydra.resource.term)
  const [who, year] = [author?.name ?? 'Anonymous', datePublished?.slice(0, 4) ?? 'n.d.']
  const mla = style?.object.value === 'mla'
  res.type('text').send(mla ? `${who}. ${name}. ${year}.\n` : `${who} (${year}). ${name}.\n`)
}
