// Lists in GraphQL, as Relay connections.

import {
  GraphQLBoolean,
  GraphQLEnumType,
  GraphQLInputObjectType,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLString,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigArgumentMap,
  type GraphQLInputType,
  type GraphQLInterfaceType,
} from 'graphql'
import { limitHint } from '../../errors/limits.js'
import { Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { OPERANDS, type Operand } from '../../model/filters.js'
import type { EffectiveType, Model } from '../../model/model.js'
import type { Pairs, SelectedKeys } from '../../model/query.js'
import { RESERVED } from '../../model/reserved-parameters.js'
import { iriOf, makeNode, type ResourceNode } from '../../model/tree.js'
import type { OperationContext } from '../../operations/operation-context.js'
import { parametersOf } from '../../operations/query/parameters.js'
import { pageSizeOf } from '../../operations/query/parse-query.js'
import { listMembers } from '../../operations/service.js'
import { staggered } from '../../util/pacing.js'
import { INT } from './numbers.js'
import { argumentAsWritten, type RequestContext } from './request.js'
import { ANY_JSON, nameFor, scalarOf } from './scalars.js'
import { findSelectedKeys } from './selected-keys.js'

interface Paging {
  readonly first?: number | null
  readonly last?: number | null
  readonly after?: string | null
  readonly before?: string | null
}

type Arguments = Paging & {
  readonly order?: readonly Record<string, string | null>[] | null
} & Readonly<Record<string, unknown>>

const DIRECTION = new GraphQLEnumType({ name: 'Direction', values: { ASC: {}, DESC: {} } })
const [TEXT, NUMBER, FLAG] = [
  { type: GraphQLString },
  { type: INT },
  { type: new GraphQLNonNull(GraphQLBoolean) },
]
const PAGE_INFO = new GraphQLObjectType({
  name: 'PageInfo',
  fields: { hasNextPage: FLAG, hasPreviousPage: FLAG, startCursor: TEXT, endCursor: TEXT },
})

/** Relay connections over one class, with the filters and orders of its collections. */
export class RelayConnection {
  readonly #type: GraphQLObjectType
  readonly #arguments: GraphQLFieldConfigArgumentMap = {
    first: NUMBER,
    after: TEXT,
    last: NUMBER,
    before: TEXT,
  }
  /** The query parameter that each filter's and each order's name stands for. */
  readonly #filters = new Map<string, string>()
  readonly #orders = new Map<string, string>()

  constructor(
    model: Model,
    private readonly members: EffectiveType,
    node: { readonly type: GraphQLObjectType | GraphQLInterfaceType; readonly name: string },
    typeNames: Set<string>,
  ) {
    const name = (suffix: string): string => nameFor(node.name + suffix, typeNames)
    const edge = new GraphQLObjectType({
      name: name('Edge'),
      fields: {
        cursor: { type: new GraphQLNonNull(GraphQLString) },
        node: { type: new GraphQLNonNull(node.type) },
      },
    })
    this.#type = new GraphQLObjectType({
      name: name('Connection'),
      fields: {
        totalCount: { type: new GraphQLNonNull(INT) },
        edges: {
          type: new GraphQLNonNull(new GraphQLList(new GraphQLNonNull(edge))),
          extensions: { perMember: true },
        },
        pageInfo: { type: new GraphQLNonNull(PAGE_INFO) },
      },
    })

    const { byName, searched } = parametersOf(model, members)
    const [filterNames, orderNames] = [
      new Set([...Object.keys(this.#arguments), 'order', RESERVED.search.name]),
      new Set<string>(),
    ]
    if (searched.length > 0) this.#addFilter(RESERVED.search.name, RESERVED.search.name, TEXT)
    for (const parameter of byName.values()) {
      const { name: spelled, test, field, fieldPath } = parameter
      const key = fieldPath.map((step) => step.key).join('_')
      const scalar = scalarOf(field) === ANY_JSON ? GraphQLString : scalarOf(field)
      const types: Record<Operand, GraphQLInputType> = {
        values: new GraphQLList(new GraphQLNonNull(scalar)),
        value: scalar,
        interval: GraphQLString,
        boolean: GraphQLBoolean,
        direction: DIRECTION,
      }
      if (test === 'order') this.#orders.set(nameFor(key, orderNames), spelled)
      else
        this.#addFilter(
          nameFor(test === 'exists' ? `${key}_exists` : spelled, filterNames),
          spelled,
          { type: types[OPERANDS[test]] },
        )
    }
    if (this.#orders.size === 0) return
    const fields = Object.fromEntries(
      [...this.#orders.keys()].map((key) => [key, { type: DIRECTION }]),
    )
    this.#arguments['order'] = {
      type: new GraphQLList(
        new GraphQLNonNull(new GraphQLInputObjectType({ name: name('Order'), fields })),
      ),
    }
  }

  field<Source>(
    collectionOf: (source: Source) => string | undefined,
  ): GraphQLFieldConfig<Source, RequestContext> {
    return {
      type: this.#type,
      args: this.#arguments,
      extensions: { pageSize: pageSizeOf(this.members) },
      resolve: (source, given: Arguments, context, info) => {
        const iri = collectionOf(source)
        const order =
          given.order && ([argumentAsWritten(context, info, 'order')].flat() as Arguments['order'])
        return iri === undefined
          ? null
          : this.#list(context, iri, { ...given, order }, findSelectedKeys(info, 'edges', 'node'))
      },
    }
  }

  #addFilter(
    name: string,
    parameter: string,
    argument: GraphQLFieldConfigArgumentMap[string],
  ): void {
    this.#filters.set(name, parameter)
    this.#arguments[name] = argument
  }

  #pairs(given: Arguments): Pairs {
    const filters = [...this.#filters].flatMap(([name, parameter]) =>
      [given[name] ?? []].flat().map((value) => [parameter, String(value as string)] as const),
    )
    const orders = given.order
      ?.flatMap((one) => Object.entries(one))
      .map(([name, direction]) => [this.#orders.get(name) ?? '', direction ?? ''] as const)
    return [...filters, ...(orders ?? [])]
  }

  async #list(
    context: OperationContext,
    iri: string,
    given: Arguments,
    selectedKeys: SelectedKeys | undefined,
  ): Promise<object> {
    const { members, total, window } = await listMembers(
      context,
      { target: iri },
      {
        pairs: this.#pairs(given),
        window: (count) => findWindow(context, given, pageSizeOf(this.members), count),
        selectedKeys,
      },
    )
    const offset = window?.offset ?? 0
    const edges = members.map((item, at): { cursor: string; node: ResourceNode } => ({
      cursor: Buffer.from(String(offset + at)).toString('base64'),
      node: item.termType === 'Node' ? item : makeNode(iriOf(item), []),
    }))
    const pageInfo = {
      hasPreviousPage: offset > 0,
      hasNextPage: offset + edges.length < total,
      startCursor: edges[0]?.cursor,
      endCursor: edges.at(-1)?.cursor,
    }
    return { totalCount: total, edges: staggered(edges), pageInfo }
  }
}

/**
 * Turns Relay's paging arguments into an offset and a limit. A cursor is a position in the list.
 */
async function findWindow(
  { limits }: OperationContext,
  { first, last, after, before }: Paging,
  pageSize: number,
  count: () => Promise<number>,
): Promise<{ offset: number; limit: number }> {
  const most = Math.max(limits.pageSize, pageSize)
  if ([first, last].some((size) => (size ?? 0) < 0 || (size ?? 0) > most)) {
    throw new Problem('bad-parameter', `"first" and "last" take a number from 0 to ${most}.`, {
      hint: limitHint('pageSize'),
    })
  }
  const backwards =
    (last ?? before ?? undefined) !== undefined && (first ?? undefined) === undefined
  const start = after ? positionOf(after) + 1 : 0
  const bound = before ? positionOf(before) : Infinity
  const end = Math.min(bound, backwards ? await count() : start + (first ?? pageSize))
  const offset = Math.max(start, end - (last ?? (backwards ? pageSize : Infinity)))
  return { offset, limit: Math.max(0, end - offset) }
}

function positionOf(cursor: string): number {
  const text = Buffer.from(cursor, 'base64').toString()
  if (/^\d{1,12}$/.test(text)) return Number(text)
  throw new Problem('bad-parameter', `${quote(cursor)} is not a cursor.`)
}
