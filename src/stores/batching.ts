import type { Term } from '@rdfjs/types'
import { groupBy } from '../rdf/graph.js'
import { valuesAt } from './conditions.js'
import type {
  Change,
  CommitResult,
  Condition,
  Guard,
  Link,
  MemberQuery,
  Members,
  Path,
  ResourceStore,
  StoredResource,
} from './contract.js'

/** Past this many matches in all, a page for each parent is cheaper than reading them. */
const MOST_MERGED = 2000

/** Gathers the calls of one turn of the event loop. `answer` gives a result for each, in order. */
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
export class BatchingStore implements ResourceStore {
  constructor(private readonly store: ResourceStore) {}

  get readOnly(): boolean | undefined {
    return this.store.readOnly
  }

  readonly read = batched((lists: (readonly string[])[]) => {
    const all = this.store.read([...new Set(lists.flat())])
    return lists.map(async (iris): Promise<ReadonlyMap<string, StoredResource>> => {
      const found = await all
      return new Map(iris.flatMap((iri) => found.get(iri) ?? []).map((one) => [one.iri, one]))
    })
  })

  readonly members = batched((queries: MemberQuery[]) => {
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

  linksTo(iri: string, properties: readonly string[]): Promise<readonly Link[]> {
    return this.store.linksTo(iri, properties)
  }

  commit(changes: readonly Change[], guards?: readonly Guard[]): Promise<CommitResult> {
    return this.store.commit(changes, guards)
  }

  /** Queries that differ only in the resource that members link to are asked as one, and sorted out here. */
  async #merge(queries: readonly MemberQuery[]): Promise<Members[] | undefined> {
    const [first] = queries
    const path = first && parentsOf(first.where)?.path
    if (!first || !path) return undefined
    const parents = queries.map(({ where }) => parentsOf(where)?.values ?? [])
    const { iris, total } = await this.store.members({
      ...withParents(first, parents.flat()),
      offset: 0,
      limit: MOST_MERGED,
    })
    if (total > MOST_MERGED) return undefined
    const stored = await this.store.read(iris)
    const links = iris.map((iri) => valuesAt(stored.get(iri)?.quads ?? [], iri, path))
    return parents.map((own) => {
      const found = iris.filter((_, at) =>
        links[at]?.some((link) => own.some((parent) => parent.equals(link))),
      )
      return { iris: found.slice(first.offset, first.offset + first.limit), total: found.length }
    })
  }
}

/** The first condition that every match must meet by linking to given resources. */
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
