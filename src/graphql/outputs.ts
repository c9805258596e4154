import {
  GraphQLID,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigMap,
} from 'graphql'
import type { ApiClass, Field, Model, Shape } from '../description/model.js'
import { capitalized } from '../errors/wording.js'
import { iriOf, makeNode, type Item, type Node } from '../formats/node.js'
import { plainValue } from '../formats/plain.js'
import { followLink } from '../resources/reach.js'
import type { Scope } from '../resources/scope.js'
import { Connection } from './connection.js'
import { spend } from './cost.js'
import { ANY_JSON, nameFor, scalarOf } from './scalars.js'

/** Object types for shapes. Their source is the node that any format would get. */
export class Outputs {
  readonly #types = new Map<Shape, GraphQLObjectType<Node, Scope>>()
  readonly #connections = new Map<ApiClass, Connection>()

  constructor(
    private readonly model: Model,
    private readonly typeNames: Set<string>,
  ) {}

  ofClass({ shape, name, description }: ApiClass): GraphQLObjectType<Node, Scope> {
    return this.#of(shape, name, true, description)
  }

  connection(members: ApiClass): Connection {
    const connection =
      this.#connections.get(members) ??
      new Connection(
        this.model,
        this.model.profile([members.iri]),
        this.ofClass(members),
        this.typeNames,
      )
    this.#connections.set(members, connection)
    return connection
  }

  #of(
    shape: Shape,
    stem: string,
    named: boolean,
    description?: string,
  ): GraphQLObjectType<Node, Scope> {
    const known = this.#types.get(shape)
    if (known) return known
    const name = nameFor(stem, this.typeNames)
    const fields = (): GraphQLFieldConfigMap<Node, Scope> => {
      const taken = new Set(['id'])
      const own = shape.fields
        .filter(({ readable }) => readable)
        .map((field) => [nameFor(field.key, taken), this.#field(field, name)] as const)
      return {
        id: {
          type: named ? new GraphQLNonNull(GraphQLID) : GraphQLID,
          resolve: (node) => iriOf(node),
        },
        ...Object.fromEntries(own),
        ...(shape.fields.length === 0 && {
          json: { type: ANY_JSON, resolve: (node: Node) => plainValue(node) },
        }),
      }
    }
    const type = new GraphQLObjectType({ name, description, fields })
    this.#types.set(shape, type)
    return type
  }

  /** Every field may be null, since a rule may hide it. */
  #field(field: Field, owner: string): GraphQLFieldConfig<Node, Scope> {
    const { key, nested, link, range, many, subcollection, description, deprecated } = field
    const valuesOf = (node: Node): Item[] | undefined =>
      node.entries.find((entry) => entry.field?.key === key)?.values
    const about = { description, deprecationReason: deprecated ? 'Deprecated' : undefined }
    const target = link && !nested ? this.model.classes.get(range ?? '') : undefined
    if (subcollection && target)
      return {
        ...about,
        ...this.connection(target).field((node: Node) => iriOf(valuesOf(node)?.[0])),
      }

    const object = target
      ? this.ofClass(target)
      : nested?.fields.length
        ? this.#of(
            nested,
            this.model.classes.get(range ?? '')?.name ?? owner + capitalized(key),
            false,
          )
        : undefined
    const one = object ?? scalarOf(field)
    const convert = (item: Item, scope: Scope): unknown =>
      object ? toNode(scope, item) : link && !nested ? iriOf(item) : plainValue(item)
    return {
      ...about,
      type: many ? new GraphQLList(new GraphQLNonNull(one)) : one,
      resolve(node, _arguments, scope, { fieldNodes }) {
        const items = valuesOf(node)
        if (items && object)
          spend(scope, items.length * (fieldNodes[0]?.selectionSet?.selections.length ?? 1))
        const values = items?.map((item) => convert(item, scope))
        return many ? values : values?.[0]
      },
    }
  }
}

/** What the agent may not read has only its id, as in any other format. */
async function toNode(scope: Scope, item: Item): Promise<Node> {
  if (item.termType === 'Node') return item
  const iri = iriOf(item)
  return (iri === undefined ? undefined : await followLink(scope, iri)) ?? makeNode(iri, [])
}
