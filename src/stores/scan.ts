// Answers a query that a store cannot, by reading the resources that might match and judging them here.

import { LIST_ITEMS, type Condition, type Selection } from '../model/query.js'
import { namedNode } from '../rdf/terms.js'
import { readBounded } from './bounded-read.js'
import { linkPathOf, valuesAt } from './conditions.js'
import type { MemberQuery, Members, ResourceStore } from './contract.js'
import { MemberIndex } from './index/member-index.js'

export type Queryable = Pick<ResourceStore, 'read' | 'members' | 'capabilities'>

/** A condition that tests a path or a link, as opposed to one that combines others. */
export type Test = Exclude<Condition, { is: 'all' | 'any' | 'not' | 'among' }>

/**
 * Says how a store answers a test, apart from any selection in it: exactly, with too many resources,
 * or not at all.
 */
export type Judge = (test: Test) => 'exact' | 'superset' | 'unknown'

const ALWAYS: Condition = { is: 'all', of: [] }
const EVERY_MATCH = { order: [], offset: 0, limit: Infinity } as const

/** Returns the tests in some conditions, at any depth. */
export function testsIn(conditions: readonly Condition[]): Test[] {
  return conditions.flatMap((one): Test[] => {
    if (one.is === 'among') return []
    if ('of' in one) return testsIn([one.of].flat())
    const inner = one.is === 'linking' ? one.to : one.is === 'linkedBy' ? one.from : undefined
    return [one, ...testsIn(inner?.where ?? [])]
  })
}

/** Whether a test follows an RDF list. */
export function usesLists(test: Test): boolean {
  if (test.is === 'linkedBy') return test.inList ?? false
  return [...test.path, ...((test.is === 'present' && test.alsoOn) || [])].includes(LIST_ITEMS)
}

/** Returns some conditions with each test rewritten, at any depth. */
export function mapTests(
  conditions: readonly Condition[],
  map: (test: Test) => Condition,
): Condition[] {
  const inside = ({ types, where }: Selection): Selection => ({
    types,
    where: mapTests(where, map),
  })
  return conditions.map((one) => {
    switch (one.is) {
      case 'all':
      case 'any':
        return { ...one, of: mapTests(one.of, map) }
      case 'not':
        return { ...one, of: mapTests([one.of], map)[0] as Condition }
      case 'among':
        return one
      case 'linking':
        return map({ ...one, to: inside(one.to) })
      case 'linkedBy':
        return map({ ...one, from: inside(one.from) })
      default:
        return map(one)
    }
  })
}

/** Finds members by asking a store as much as it can answer, and reading what that leaves open. */
export class Scan {
  constructor(
    private readonly store: Queryable,
    private readonly judge: Judge,
  ) {}

  isExact(conditions: readonly Condition[]): boolean {
    return testsIn(conditions).every((test) => this.judge(test) === 'exact')
  }

  /** Returns a selection that the store can answer, with all matches and perhaps more. */
  widen({ types, where }: Selection): Selection {
    const widen = (one: Condition): Condition => {
      if (one.is === 'among' || this.isExact([one])) return one
      if (one.is === 'not') return ALWAYS
      if ('of' in one) return { ...one, of: one.of.map(widen) }
      if (this.judge(one) === 'unknown') return ALWAYS
      if (one.is === 'linking') return { ...one, to: this.widen(one.to) }
      return one.is === 'linkedBy' ? { ...one, from: this.widen(one.from) } : one
    }
    return { types, where: where.map(widen) }
  }

  async members(query: MemberQuery): Promise<Members> {
    const { iris } = await this.store.members({ ...this.widen(query), ...EVERY_MATCH })
    const open = query.where.flatMap(conjunctsOf).filter((one) => !this.isExact([one]))
    const where = await Promise.all(open.map((one) => this.#withoutSelections(one)))
    const rest = { ...query, types: [], where }
    const index = new MemberIndex({ resources: async () => [], async *triples() {} })
    await index.load(rest)
    for await (const [, found] of readBounded(this.store, iris)) index.update(found)
    return index.answer(rest)
  }

  async #matches(selection: Selection): Promise<readonly string[]> {
    const source = this.isExact(selection.where) ? this.store : this
    return (await source.members({ ...selection, ...EVERY_MATCH })).iris
  }

  /** Replaces each selection of other resources by its result. */
  async #withoutSelections(one: Condition): Promise<Condition> {
    switch (one.is) {
      case 'all':
      case 'any':
        return {
          ...one,
          of: await Promise.all(one.of.map((part) => this.#withoutSelections(part))),
        }
      case 'not':
        return { ...one, of: await this.#withoutSelections(one.of) }
      case 'linking':
        return { is: 'equal', path: one.path, values: (await this.#matches(one.to)).map(namedNode) }
      case 'linkedBy': {
        const iris: string[] = []
        for await (const [, found] of readBounded(this.store, await this.#matches(one.from)))
          for (const { iri, quads } of found.values())
            for (const { termType, value } of valuesAt(quads, iri, linkPathOf(one)))
              if (termType === 'NamedNode') iris.push(value)
        return { is: 'among', iris }
      }
      default:
        return one
    }
  }
}

const conjunctsOf = (one: Condition): Condition[] =>
  one.is === 'all' ? one.of.flatMap(conjunctsOf) : [one]
