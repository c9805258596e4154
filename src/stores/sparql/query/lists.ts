// Follows RDF lists without property paths, for which Virtuoso gives wrong results. The endpoint finds
// the resources that have a value in any of their lists, and those are then read and judged here.

import { LIST_ITEMS } from '../../../model/query.js'
import { readBounded } from '../../bounded-read.js'
import { usersOf } from '../../conditions.js'
import type { Change, Guard, MemberQuery, Members } from '../../contract.js'
import { Scan, usesLists, type Queryable } from '../../scan.js'

const scanOf = (store: Queryable): Scan =>
  new Scan(store, (test) => (usesLists(test) ? 'superset' : 'exact'))

export function membersThroughLists(store: Queryable, query: MemberQuery): Promise<Members> {
  const scan = scanOf(store)
  const isExact =
    scan.isExact(query.where) && !query.order.some(({ path }) => path.includes(LIST_ITEMS))
  return (isExact ? store : scan).members(query)
}

/**
 * Returns the resources that would fail a guard only because they have its value in another list,
 * each with its revision. The commit excepts them as long as they stay unchanged.
 */
export async function findBystanders(
  store: Queryable,
  changes: readonly Change[],
  guards: readonly Guard[],
): Promise<Change[] | 'conflict'> {
  const bystanders = new Map<string, Change>()
  const isOther = (iri: string): boolean => !changes.some((change) => change.iri === iri)
  for (const guard of guards) {
    if (guard.is !== 'unused' || !guard.path.includes(LIST_ITEMS)) continue
    const query = { ...usersOf(guard), order: [], offset: 0, limit: Infinity }
    const suspects = (await store.members(query)).iris.filter(isOther)
    // Take the revisions first, so that a change between the two reads fails the commit.
    for await (const [, found] of readBounded(store, suspects))
      for (const { iri, revision } of found.values())
        if (!bystanders.has(iri)) bystanders.set(iri, { iri, quads: [], expected: revision })
    if (suspects.length > 0 && (await scanOf(store).members(query)).iris.some(isOther))
      return 'conflict'
  }
  return [...bystanders.values()]
}
