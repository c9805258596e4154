// Merges the store calls that one request makes at the same time.

import type { Term } from '@rdfjs/types'
import type { Condition, Path } from '../model/query.js'
import { termKey } from '../rdf/terms.js'
import { append, groupBy } from '../util/collections.js'
import { MAX_BYTES, readAtMost, readBounded, type Found } from './bounded-read.js'
import { valuesAt } from './conditions.js'
import type { MemberQuery, Members } from './contract.js'
import { StoreWrapper } from './store-wrapper.js'

/** The most matches for which one merged query is cheaper than a query for each parent. */
const MAX_MERGED = 2000

interface Read {
  readonly iris: readonly string[]
  readonly bytes?: number
  readonly resolve: (found: Found | undefined) => void
  readonly reject: (error: unknown) => void
}

/**
 * Returns a function that collects its calls until the next turn of the event loop. `answer` then
 * returns a result for each, in order.
 */
function batched<Ask, Result>(
  answer: (asked: Ask[]) => Promise<Result>[],
): (ask: Ask) => Promise<Result> {
  let open: { asked: Ask[]; results: Promise<Promise<Result>[]> } | undefined
  return async (ask) => {
    const asked = open?.asked ?? []
    open ??= {
      asked,
      results: new Promise(setImmediate).then(() => ((open = undefined), answer(asked))),
    }
    const at = asked.push(ask) - 1
    return (await open.results)[at] as Promise<Result>
  }
}

/** A store for one request that follows many links at once: calls made together become one call. */
export class BatchingStore extends StoreWrapper {
  override async read(iris: readonly string[]): Promise<Found> {
    return (await this.#read({ iris })) as Found
  }

  protected override readAtMost(
    iris: readonly string[],
    bytes: number,
  ): Promise<Found | undefined> {
    return this.#read({ iris, bytes })
  }

  readonly #read = batched((asked: Omit<Read, 'resolve' | 'reject'>[]) => {
    const reads: Read[] = []
    const results = asked.map(
      (ask) =>
        new Promise<Found | undefined>((resolve, reject) =>
          reads.push({ ...ask, resolve, reject }),
        ),
    )
    void this.#answer(reads)
    return results
  })

  /**
   * Answers reads with one call or, where that is too large, with one for each half in turn. It
   * empties `reads`.
   */
  async #answer(reads: Read[]): Promise<void> {
    const iris = [...new Set(reads.flatMap((read) => read.iris))]
    const bytes = reads.length > 1 ? MAX_BYTES : reads[0]?.bytes
    try {
      const found = await (bytes === undefined || iris.length === 1
        ? this.store.read(iris)
        : readAtMost(this.store, iris, bytes))
      if (found || reads.length === 1) {
        for (const { iris: own, resolve } of reads.splice(0))
          resolve(
            found &&
              new Map(own.flatMap((iri) => found.get(iri) ?? []).map((one) => [one.iri, one])),
          )
        return
      }
    } catch (error) {
      return reads.splice(0).forEach(({ reject }) => reject(error))
    }
    await this.#answer(reads.splice(0, reads.length >> 1))
    // Let the callers of the first half finish with their results, so that the memory is free for
    // the second.
    await new Promise(setImmediate)
    await this.#answer(reads)
  }

  override members(query: MemberQuery): Promise<Members> {
    return this.#members(query)
  }

  readonly #members = batched((queries: MemberQuery[]) => {
    const answers = new Map<MemberQuery, Promise<Members>>()
    for (const alike of groupBy(queries, (query) =>
      JSON.stringify(withParents(query, [])),
    ).values()) {
      const merged = alike.length > 1 ? this.#merge(alike) : undefined
      for (const [at, query] of alike.entries())
        answers.set(
          query,
          Promise.resolve(merged).then((all) => all?.[at] ?? this.store.members(query)),
        )
    }
    return queries.flatMap((query) => answers.get(query) ?? [])
  })

  /**
   * Answers queries that differ only in the parent that members link to, by one query whose results
   * it splits. Returns undefined if that does not pay.
   */
  async #merge(queries: readonly MemberQuery[]): Promise<Members[] | undefined> {
    const [first] = queries
    const path = first && parentsOf(first.where)?.path
    if (!first || !path) return undefined
    const parents = queries.map(({ where }) => parentsOf(where)?.values ?? [])
    const { iris, total } = await this.store.members({
      ...withParents(first, parents.flat()),
      offset: 0,
      limit: MAX_MERGED,
    })
    if (total > MAX_MERGED) return undefined
    const positions = new Map<string, number[]>()
    let at = 0
    for await (const [wanted, stored] of readBounded(this.store, iris)) {
      for (const iri of wanted) {
        for (const link of valuesAt(stored.get(iri)?.quads ?? [], iri, path))
          append(positions, termKey(link), at)
        at++
      }
    }
    return parents.map((own) => {
      const matches = new Set(own.flatMap((parent) => positions.get(termKey(parent)) ?? []))
      const found = [...matches].sort((a, b) => a - b).map((position) => iris[position] ?? '')
      return { iris: found.slice(first.offset, first.offset + first.limit), total: found.length }
    })
  }
}

/** Returns the first condition that requires a link to given resources. */
function parentsOf(
  where: readonly Condition[],
): { path: Path; values: readonly Term[] } | undefined {
  for (const condition of where) {
    const inner = condition.is === 'all' ? parentsOf(condition.of) : undefined
    if (inner) return inner
    if (
      condition.is === 'equal' &&
      condition.values.every(({ termType }) => termType === 'NamedNode')
    )
      return condition
  }
  return undefined
}

function withParents(query: MemberQuery, values: readonly Term[]): MemberQuery {
  const linking = parentsOf(query.where)
  const swap = (condition: Condition): Condition => {
    if (condition.is === 'all') return { ...condition, of: condition.of.map(swap) }
    return condition === linking ? { ...condition, values } : condition
  }
  return { ...query, where: query.where.map(swap) }
}
