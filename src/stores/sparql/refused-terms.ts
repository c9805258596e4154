// Gets around the terms and values that an engine refuses, so that one of them fails no page.

import type { Term } from '@rdfjs/types'
import { Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { namedNode } from '../../rdf/terms.js'
import type { MemberQuery, Members } from '../contract.js'
import { Scan, testsIn, type Queryable } from '../scan.js'
import type { Endpoint } from './client/endpoint.js'
import { isFaultOfRequest } from './client/failures.js'
import { findRefused } from './unstorable-values.js'

/** The most resources that are read to answer a query on which the engine has failed. */
const MAX_JUDGED_HERE = 10_000

/** Runs a read, and again without any IRI that the engine refuses to parse. Jena can hold such a one. */
export async function withoutRefusedIris<Result>(
  endpoint: Endpoint,
  iris: readonly string[],
  read: (iris: readonly string[]) => Promise<Result>,
): Promise<Result> {
  try {
    return await read(iris)
  } catch (error) {
    const refused = isFaultOfRequest(error) && (await findRefused(endpoint, iris.map(namedNode)))
    if (!refused) throw error
    return withoutRefusedIris(
      endpoint,
      iris.filter((one) => one !== refused.value),
      read,
    )
  }
}

/**
 * Answers a query on which the engine has failed. It throws 400 if a value in the query is the cause.
 * Otherwise a stored value is, such as a long text in a sort, and the members are judged here.
 */
export async function recoverMembers(
  endpoint: Endpoint,
  store: Queryable,
  query: MemberQuery,
  error: unknown,
): Promise<Members> {
  if (!isFaultOfRequest(error)) throw error
  const refused = await findRefused(endpoint, termsIn(query))
  if (refused)
    throw new Problem(
      'bad-parameter',
      `The store cannot compare the value ${quote(refused.value)}.`,
    )
  const scan = new Scan(store, (test) => (comparesValues(test) ? 'unknown' : 'exact'))
  if (scan.isExact(query.where)) throw error
  const { total } = await store.members({ ...scan.widen(query), order: [], offset: 0, limit: 0 })
  if (total > MAX_JUDGED_HERE) throw error
  return scan.members(query)
}

type Test = ReturnType<typeof testsIn>[number]

const comparesValues = (test: Test): boolean =>
  test.is === 'within' ||
  (test.is === 'equal' && test.values.some(({ termType }) => termType === 'Literal'))

function termsIn({ where }: MemberQuery): Term[] {
  return testsIn(where).flatMap((test) => (test.is === 'equal' ? test.values : []))
}
