import rdf from 'rdf-ext'

const schema = rdf.namespace('http://schema.org/')
const hydra = rdf.namespace('http://www.w3.org/ns/hydra/core#')

/** A templated search: the variables arrive as triples. */
export async function search(req, res) {
  const [query] = (await req.dataset()).match(null, hydra.freetextQuery)
  const text = query?.object.value.toLowerCase() ?? ''
  const { term, dataset } = req.hydra.resource
  for await (const name of req.hydra.store.match(null, schema.name)) {
    if (name.subject.equals(term) || !name.object.value.toLowerCase().includes(text)) continue
    dataset.add(rdf.quad(term, hydra.member, name.subject)).add(name)
  }
  await res.dataset(dataset)
}
