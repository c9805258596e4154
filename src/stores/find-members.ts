// Asks a store for members in terms that it knows, and makes up for the capabilities that it lacks.

import { Problem } from '../errors/problem.js'
import type { Model } from '../model/model.js'
import { LIST_ITEMS, type Path, type Sort } from '../model/query.js'
import { usersOf } from './conditions.js'
import type {
  Change,
  CommitResult,
  Guard,
  MemberQuery,
  Members,
  ResourceStore,
  StoreCapabilities,
} from './contract.js'
import type { ApiInstance } from './resources.js'
import { mapTests, Scan, testsIn, usesLists, type Test } from './scan.js'

type Capability = keyof StoreCapabilities

/**
 * The most resources that are read to ignore accents or to follow a language. Past it, a search or a
 * sort is the store's own.
 */
const MAX_REFINED = 10_000

/** Returns a path that goes on to the items wherever a field is `box:ordered`. */
export function throughLists({ orderedProperties }: Model, path: Path): Path {
  return path.flatMap((step) => (orderedProperties.has(step) ? [step, LIST_ITEMS] : step))
}

/** Returns one page of the resources that match. A path through an ordered field leads to its items. */
export async function findMembers(api: ApiInstance, given: MemberQuery): Promise<Members> {
  const { model, store } = api
  const query = model.orderedProperties.size > 0 ? withLists(model, given) : given
  const lacks = (capability: Capability): boolean => !store.capabilities?.[capability]
  const missing = [
    ...testsIn(query.where).flatMap((test) => needsOfTest(model, test)),
    ...query.order.flatMap((sort) => needsOfSort(model, sort)),
  ].filter(lacks)
  if (missing.length > 0) {
    const scan = new Scan(store, (test) =>
      needsOfTest(model, test).some(lacks) ? 'unknown' : 'exact',
    )
    const isRefinement =
      missing.every((one) => one === 'foldsText' || one === 'sortsByLanguage') &&
      !query.order.some(({ folded }) => folded)
    const count = { ...scan.widen(query), order: [], offset: 0, limit: 0 }
    if (!isRefinement || (await store.members(count)).total <= MAX_REFINED)
      return scan.members(query)
  }
  const order = query.order.map(({ languages, datatype, ...sort }) => ({
    ...sort,
    ...(languages && !lacks('sortsByLanguage') && { languages }),
    ...(datatype && !lacks('comparesTimes') && { datatype }),
  }))
  const where = mapTests(query.where, (test) =>
    test.is === 'equal' && isByTerm(api, test.path) ? { ...test, byTerm: true } : test,
  )
  return withIriOrder(store, { ...query, where, order })
}

function isByTerm({ model, store }: ApiInstance, path: Path): boolean {
  return model.stringProperties.has(path.at(-1) ?? '') && !!store.capabilities?.matchesTerms
}

function withLists(model: Model, query: MemberQuery): MemberQuery {
  const open = (path: Path): Path => throughLists(model, path)
  const where = mapTests(query.where, (test) => {
    if (test.is === 'linkedBy')
      return model.orderedProperties.has(test.property) ? { ...test, inList: true } : test
    const alsoOn = test.is === 'present' && test.alsoOn
    return { ...test, path: open(test.path), ...(alsoOn && { alsoOn: open(alsoOn) }) }
  })
  return { ...query, where, order: query.order.map((sort) => ({ ...sort, path: open(sort.path) })) }
}

const holdsTimes = ({ timeProperties }: Model, path: Path): boolean =>
  timeProperties.has(path.findLast((step) => step !== LIST_ITEMS) ?? '')

const needed = (needs: Partial<Record<Capability, unknown>>): Capability[] =>
  (Object.keys(needs) as Capability[]).filter((capability) => needs[capability])

function needsOfTest(model: Model, test: Test): Capability[] {
  return needed({
    followsLists: usesLists(test),
    foldsText: test.is === 'like',
    comparesNodes: test.is === 'present' && test.alsoOn,
    comparesTimes: (test.is === 'equal' || test.is === 'within') && holdsTimes(model, test.path),
  })
}

function needsOfSort(model: Model, { path, folded, languages }: Sort): Capability[] {
  return needed({
    followsLists: path.includes(LIST_ITEMS),
    foldsText: folded,
    sortsByLanguage: languages,
    comparesTimes: holdsTimes(model, path),
  })
}

/**
 * Queries the store. If it cannot sort by descending IRI, it is asked for the page from the other
 * end, which is then reversed.
 */
async function withIriOrder(store: ResourceStore, query: MemberQuery): Promise<Members> {
  if (store.capabilities?.sortsByIri || query.order.every(({ path }) => path.length > 0))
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

/**
 * Commits under some guards. Where the store cannot follow lists, a guard on an ordered field is
 * checked just before the commit, and not inside it.
 */
export async function commitGuarded(
  api: ApiInstance,
  changes: readonly Change[],
  guards: readonly Guard[],
): Promise<CommitResult> {
  const { model, store } = api
  const sent: Guard[] = []
  for (const guard of guards) {
    const path = guard.is === 'unused' ? throughLists(model, guard.path) : []
    if (guard.is !== 'unused') sent.push(guard)
    else if (!path.includes(LIST_ITEMS))
      sent.push(isByTerm(api, path) ? { ...guard, byTerm: true } : guard)
    else if (store.capabilities?.followsLists) sent.push({ ...guard, path })
    else {
      const limit = changes.length + 1
      const { iris } = await findMembers(api, { ...usersOf(guard), order: [], offset: 0, limit })
      if (iris.some((iri) => !changes.some((change) => change.iri === iri))) return 'conflict'
    }
  }
  return store.commit(changes, sent)
}
