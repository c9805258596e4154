// Puts a page of members and Hydra's controls on a collection's node.

import { assertionTriples } from '../../description/described.js'
import { frame } from '../../formats/triples/frame.js'
import { urlFor, withFormat, withParameters } from '../../model/addresses.js'
import type { Model } from '../../model/model.js'
import type { SelectedKeys } from '../../model/query.js'
import { pairsWithout, RESERVED } from '../../model/reserved-parameters.js'
import { narrowerShape, OPEN_SHAPE } from '../../model/shapes.js'
import {
  constantEntry,
  makeNode,
  putEntries,
  setValues,
  type Entry,
  type Item,
  type ResourceNode,
} from '../../model/tree.js'
import type { Membership, Page } from '../../model/view.js'
import { escapeIri } from '../../rdf/iri.js'
import { hydra } from '../../rdf/namespaces.js'
import { literal, namedNode } from '../../rdf/terms.js'
import type { OperationContext } from '../operation-context.js'
import { searchTemplate } from '../query/search-template.js'
import type { Presentation } from './present.js'

export function presentMembers(
  presentation: Presentation,
  { iris, query, membership, operation }: Page,
  selectedKeys: SelectedKeys | undefined = query.selectedKeys,
): Promise<Item[]> {
  const returns = operation?.returns?.byProperty.has(hydra.member) ? undefined : operation?.returns
  return presentation.ofMembers(
    iris,
    { selectedKeys, shape: narrowerShape(returns, membership.members) },
    operation?.allow,
  )
}

/** Adds the members, the total, the page links and the search template to a collection's node. */
export function withPage(
  context: OperationContext,
  node: ResourceNode,
  page: Page,
  members: Item[],
  { query = '', format }: { readonly query?: string; readonly format?: string },
): ResourceNode {
  const iri = node.id?.value ?? ''
  // Clients look for this type itself, and do not follow subclasses.
  if (!node.types.includes(hydra.Collection)) node.types.push(hydra.Collection)
  setValues(node, {
    [hydra.totalItems]: literal(page.total),
    [hydra.member]: members,
    [hydra.view]: viewOf(urlFor(context.model, iri), page, escapeIri(query), format),
  })
  return putEntries(node, controlsOf(context.model, iri, page.membership))
}

const controls = new WeakMap<Membership, Entry[]>()

/** Returns the entries that are the same on every page of a collection. */
function controlsOf(model: Model, iri: string, membership: Membership): Entry[] {
  const known = controls.get(membership)
  if (known) return known
  const asserted = frame(
    assertionTriples(iri, membership.assertions),
    namedNode(iri),
    model,
    OPEN_SHAPE,
  )
  const entries = [
    constantEntry(hydra.search, [searchTemplate(model, iri, membership.members)]),
    ...asserted.entries.map(({ property, values }) => constantEntry(property, values)),
  ]
  controls.set(membership, entries)
  return entries
}

function viewOf(
  url: string,
  { query: { page, pageSize }, total }: Page,
  rawQuery: string,
  format: string | undefined,
): ResourceNode {
  const kept = pairsWithout(rawQuery, RESERVED.page)
  const last = Math.max(1, Math.ceil(total / pageSize))
  const link = (number: number): Item =>
    namedNode(
      withFormat(
        withParameters(url, [...kept, `${RESERVED.page.name}=${number}`].join('&')),
        format,
      ),
    )
  return makeNode(withParameters(url, rawQuery), [hydra.PartialCollectionView], {
    [hydra.first]: link(1),
    [hydra.previous]: page > 1 ? link(Math.min(page - 1, last)) : undefined,
    [hydra.next]: page < last ? link(page + 1) : undefined,
    [hydra.last]: link(last),
  })
}
