// Finds and presents the resources whose IRIs are fragments of one document.

import { Problem } from '../errors/problem.js'
import { parsePairs } from '../formats/form.js'
import { urlFor, withParameters } from '../model/addresses.js'
import { pairsWithout, RESERVED } from '../model/reserved-parameters.js'
import { iriSpellings, toResource, type Resource } from '../model/resource.js'
import type { ResourceNode } from '../model/tree.js'
import type { View } from '../model/view.js'
import { escapeIri, withoutFragment } from '../rdf/iri.js'
import { readInBatches } from '../stores/resources.js'
import { compareText } from '../util/text.js'
import { withBatching, type OperationContext } from './operation-context.js'
import { viewIfReadable, viewName } from './read/views.js'
import { readIfAllowed } from './service.js'

/** The most fragment resources in one response. */
const PER_PAGE = 1000

/** Returns the IRIs of a document's fragment resources, sorted. A store may not be able to tell. */
export async function findFragmentResources(
  { store, model }: OperationContext,
  document: string,
): Promise<string[]> {
  const { fragmentsOf } = store.capabilities ?? {}
  if (!fragmentsOf || document.includes('#')) return []
  return (await Promise.all(iriSpellings(document, model).map(fragmentsOf)))
    .flat()
    .sort(compareText)
}

/** Returns a view with one page of fragment resources beside its node, each as a GET would show it. */
export async function addFragmentResources(
  given: OperationContext,
  view: View,
  all: readonly string[],
  query = '',
): Promise<View> {
  const page = pageIn(query)
  const iris = all
    .slice((page - 1) * PER_PAGE, page * PER_PAGE)
    .filter((iri) => !view.embedded.has(iri))
  // They link each other, and embedding would describe each several times.
  const context = withBatching({ ...given, limits: { ...given.limits, embedDepth: 0 } })
  const shown = new Map<string, ResourceNode>()
  for await (const batch of readInBatches(context, iris)) {
    const nodes = await Promise.all(batch.map((resource) => readIfAllowed(context, resource)))
    batch.forEach(({ iri }, at) => nodes[at] && shown.set(iri, nodes[at]))
  }
  const included = [...shown.values()].flatMap((node) => [
    { ...node, included: [] },
    ...node.included,
  ])
  const nextQuery = [
    ...pairsWithout(escapeIri(query), RESERVED.page),
    `${RESERVED.page.name}=${page + 1}`,
  ]
  return {
    ...view,
    node: { ...view.node, included: [...view.node.included, ...included] },
    embedded: new Map([...view.embedded, ...shown]),
    next:
      all.length > page * PER_PAGE
        ? withParameters(urlFor(context.model, view.resource.iri), nextQuery.join('&'))
        : undefined,
  }
}

/**
 * Returns the view of a document that has no class of the API, given as it is stored or by its IRI.
 * Returns undefined unless the agent may read one of its fragment resources.
 */
export async function viewDocument(
  context: OperationContext,
  document: Resource | string,
  query: string,
): Promise<View | undefined> {
  const isStored = typeof document !== 'string'
  const iris = await findFragmentResources(context, isStored ? document.iri : document)
  if (!iris[0]) return undefined
  const own = isStored
    ? await viewIfReadable(context, document, { minimal: true })
    : viewName(context, toResource(context.model, { iri: withoutFragment(iris[0]), quads: [] }))
  const view = await addFragmentResources(context, own, iris, query)
  return view.node.included.length > own.node.included.length || view.next ? view : undefined
}

function pageIn(query: string): number {
  const page = new Map(parsePairs(query, 'bad-parameter')).get(RESERVED.page.name) ?? '1'
  if (/^[1-9]\d{0,8}$/.test(page)) return Number(page)
  throw new Problem('bad-parameter', `"${RESERVED.page.name}" must be a whole number from 1.`)
}
