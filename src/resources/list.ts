import { assertionTriples } from '../description/described.js'
import type { Model, Operation } from '../description/model.js'
import { OPEN_SHAPE } from '../description/shapes.js'
import { Problem } from '../errors/problem.js'
import { frame } from '../formats/frame.js'
import {
  constantEntry,
  makeNode,
  putEntries,
  setValues,
  type Entry,
  type Item,
  type Node,
} from '../formats/node.js'
import { escapeIri } from '../rdf/iri.js'
import { hydra } from '../rdf/namespaces.js'
import { literal, namedNode } from '../rdf/terms.js'
import type { Resource } from '../routing/locate.js'
import type { Condition, MemberQuery, Members, ResourceStore } from '../stores/contract.js'
import { narrowingOf } from './hooks.js'
import { membershipOrListed, selectionOf, type Membership } from './membership.js'
import type { Presentation } from './present.js'
import { parseQuery, type Pairs, type Picks, type Query } from './query.js'
import type { Scope } from './scope.js'
import { searchTemplate } from './search-template.js'
import { narrowerShape } from './selection.js'
import { asVisible, conditionsOf, orderVisible } from './visibility.js'

export interface Page {
  readonly membership: Membership
  readonly query: Query
  readonly iris: readonly string[]
  readonly total: number
  readonly operation: Operation | undefined
}

/** For a surface that does not count in pages. */
export interface Window {
  readonly offset?: number
  readonly limit?: number
  readonly among?: readonly string[]
}

/** Which members a query asks for. The store does the filtering, the sorting and the counting. */
export async function findPage(
  scope: Scope,
  collection: Resource,
  pairs: Pairs,
  operation?: Operation,
  window: Window = {},
): Promise<Page> {
  const membership = membershipOrListed(scope.model, collection)
  const query = parseQuery(scope, membership.members, pairs)
  const { types, where: asserted } = selectionOf(scope.model, membership)
  const exempt = asserted.filter((condition) => isAuthorsOwn(collection, condition))
  const asked = [...asserted.filter((condition) => !exempt.includes(condition)), ...query.where]
  const allow = scope.trusted ? undefined : operation?.allow
  const { iris, total } = await findMembers(scope.store, {
    types,
    where: [
      ...exempt,
      ...(await asVisible(scope, { types, where: asked }, allow)).where,
      ...(allow ? await conditionsOf(scope, allow, { types, where: asserted }) : []),
      ...(await orderVisible(scope, types, query.order)),
      ...(await narrowingOf(scope, membership.members)),
      ...(window.among ? [{ is: 'among', iris: window.among } as const] : []),
    ],
    order: query.order,
    offset: window.offset ?? (query.page - 1) * query.pageSize,
    limit: window.limit ?? query.pageSize,
  })
  return { membership, query, iris, total, operation }
}

/**
 * Whether a member assertion holds whatever the agent may see. One that a client can write would let
 * it test guesses at hidden values, and a subcollection's would give away its members' link to the parent.
 */
function isAuthorsOwn({ iri, parent, profile }: Resource, condition: Condition): boolean {
  if (parent) return false
  const isWritable =
    profile.winners.has('PUT') ||
    profile.winners.has('PATCH') ||
    profile.classes.some(({ collection }) => collection)
  const ofClasses = profile.classes.some(({ assertions }) =>
    assertions.some(
      (one) =>
        condition.is === 'equal' &&
        'object' in one &&
        one.property === condition.path[0] &&
        one.object.equals(condition.values[0]),
    ),
  )
  const isOwnList =
    condition.is === 'linkedBy' &&
    condition.property === hydra.member &&
    condition.from.where.some((one) => one.is === 'among' && one.iris[0] === iri)
  return !isWritable || isOwnList || ofClasses
}

/** Asks a store for members. One that cannot sort by descending IRI is asked for the mirrored window. */
async function findMembers(store: ResourceStore, query: MemberQuery): Promise<Members> {
  if (store.sortsByIri || query.order.every(({ path }) => path.length > 0))
    return store.members(query)
  if (query.order.length > 1)
    throw new Problem(
      'not-implemented',
      'This store cannot sort by descending id after another key.',
    )
  const { total } = await store.members({ ...query, order: [], offset: 0, limit: 0 })
  const end = Math.max(0, total - query.offset)
  const offset = Math.max(0, end - query.limit)
  const { iris } = await store.members({ ...query, order: [], offset, limit: end - offset })
  return { iris: iris.toReversed(), total }
}

export function presentMembers(
  presentation: Presentation,
  { iris, query, membership, operation }: Page,
  picks: Picks | undefined = query.picks,
): Promise<Item[]> {
  const returns = operation?.returns?.byProperty.has(hydra.member) ? undefined : operation?.returns
  return presentation.ofMembers(
    iris,
    { picks, shape: narrowerShape(returns, membership.members) },
    operation?.allow,
  )
}

/** A collection's own node, with a page of members and the controls to get others. */
export function withPage(
  scope: Scope,
  node: Node,
  page: Page,
  members: Item[],
  rawQuery: string,
): Node {
  const iri = node.id?.value ?? ''
  // Clients look for this type itself, and do not follow subclasses.
  if (!node.types.includes(hydra.Collection)) node.types.push(hydra.Collection)
  setValues(node, {
    [hydra.totalItems]: literal(page.total),
    [hydra.member]: members,
    [hydra.view]: viewOf(iri, page, escapeIri(rawQuery)),
  })
  return putEntries(node, controlsOf(scope.model, iri, page.membership))
}

const controls = new WeakMap<Membership, Entry[]>()

/** What every page of a collection says alike. */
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

function viewOf(iri: string, { query: { page, pageSize }, total }: Page, rawQuery: string): Node {
  const kept = rawQuery.split('&').filter((pair) => pair !== '' && !/^page(=|$)/.test(pair))
  const last = Math.max(1, Math.ceil(total / pageSize))
  const link = (number: number): Item =>
    namedNode(`${iri}?${[...kept, `page=${number}`].join('&')}`)
  return makeNode(rawQuery ? `${iri}?${rawQuery}` : iri, [hydra.PartialCollectionView], {
    [hydra.first]: link(1),
    [hydra.previous]: page > 1 ? link(Math.min(page - 1, last)) : undefined,
    [hydra.next]: page < last ? link(page + 1) : undefined,
    [hydra.last]: link(last),
  })
}
