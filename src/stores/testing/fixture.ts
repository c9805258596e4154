// What the contract's tests share: data written as TriG, and short ways to put and find it.

import assert from 'node:assert/strict'
import type { Quad } from '@rdfjs/types'
import type { Condition, Path } from '../../model/query.js'
import { digestTriples } from '../../rdf/digest.js'
import { groupByResource } from '../../rdf/grouping.js'
import { PREFIXES } from '../../rdf/namespaces.js'
import { parseTurtle } from '../../rdf/parse/turtle.js'
import { inGraph, tripleKey } from '../../rdf/terms.js'
import type {
  Change,
  CommitResult,
  Guard,
  MemberQuery,
  ResourceStore,
  StoredResource,
} from '../contract.js'

/** The base of all test data. The prefix `ex:` stands for it too. */
export const BASE = 'http://example.org/'

/** Returns the IRI of a name under the base. */
export const ex = (name: string): string => BASE + name

/** The path of the property that most tests use. */
export const PATH: Path = [ex('p')]

/** One test's store, with helpers that take and return names relative to the base. */
export interface Fixture {
  readonly store: ResourceStore
  /** Commits TriG. Triples outside a graph go to the resource of their subject. */
  readonly put: (trig: string, guards?: readonly Guard[]) => Promise<CommitResult>
  /** Reads one resource, and fails if it is missing. */
  readonly read: (name: string) => Promise<StoredResource>
  /** Returns the names of the instances of `ex:T` that match, joined by spaces, and their total. */
  readonly find: (
    where: readonly Condition[],
    rest?: Partial<MemberQuery>,
  ) => Promise<[string, number]>
  /** As `find`, without the total. */
  readonly names: (...where: Condition[]) => Promise<string>
}

/** Tests by their titles. */
export type ContractTests = Readonly<Record<string, (fixture: Fixture) => Promise<void>>>

/** Returns the helpers for one store. */
export function fixtureFor(store: ResourceStore): Fixture {
  const find: Fixture['find'] = async (where, rest) => {
    const { iris, total } = await store.members({
      types: [ex('T')],
      where,
      order: [],
      offset: 0,
      limit: 100,
      ...rest,
    })
    return [iris.map((iri) => iri.slice(BASE.length)).join(' '), total]
  }
  return {
    store,
    put: (trig, guards) => store.commit(toChanges(trig), guards),
    read: async (name) =>
      (await store.read([ex(name)])).get(ex(name)) ?? assert.fail(`<${name}> is not stored.`),
    find,
    names: async (...where) => (await find(where))[0],
  }
}

function parse(trig: string): Quad[] {
  return parseTurtle(`@prefix ex: <${BASE}> . @prefix xsd: <${PREFIXES.xsd}> . ${trig}`, {
    syntax: 'TriG',
    base: BASE,
  })
}

/** Turns TriG into one change for each resource. */
export function toChanges(trig: string, expected?: Change['expected']): Change[] {
  return Array.from(groupByResource(parse(trig)), ([iri, quads]) => ({
    iri,
    quads: inGraph(quads, iri),
    expected,
  }))
}

/** Fails unless a resource has exactly these triples, whatever the labels of its blank nodes. */
export function assertTriples({ quads }: StoredResource, trig: string): void {
  const lines = (all: readonly Quad[]): string[] =>
    all.map((q) => tripleKey(q).replace(/_:\S+/g, '[]')).sort()
  assert.deepEqual(lines(quads), lines(parse(trig)))
  assert.equal(
    digestTriples(quads),
    digestTriples(parse(trig)),
    'The blank nodes are linked differently.',
  )
}

/** Returns the new revisions of a commit, and fails if it was a conflict. */
export function revisionsOf(result: CommitResult): ReadonlyMap<string, string> {
  return result === 'conflict' ? assert.fail('The commit was refused as a conflict.') : result
}
