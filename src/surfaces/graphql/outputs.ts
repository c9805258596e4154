// The object types of classes and nested values, with their resolvers.

import {
  GraphQLID,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigMap,
  type GraphQLResolveInfo,
} from 'graphql'
import { plainValue } from '../../formats/plain.js'
import { labelOf } from '../../formats/triples/labels.js'
import type { ApiClass, Field, Model, Shape } from '../../model/model.js'
import type { SelectedKeys } from '../../model/query.js'
import {
  iriOf,
  isEmpty,
  makeNode,
  type Item,
  type NodeReference,
  type ResourceNode,
} from '../../model/tree.js'
import type { OperationContext } from '../../operations/operation-context.js'
import { readIfAllowed } from '../../operations/service.js'
import { localName } from '../../rdf/iri.js'
import { staggered } from '../../util/pacing.js'
import { capitalized } from '../../util/text.js'
import { RelayConnection } from './connection.js'
import { spend } from './cost.js'
import type { RequestContext } from './request.js'
import { ANY_JSON, CLASS_FIELD, CLASS_NAME, nameFor, objectShapeOf, scalarOf } from './scalars.js'
import { findSelectedKeys } from './selected-keys.js'

/** Builds object types for shapes. Their resolvers read the same tree that any format would get. */
export class Outputs {
  readonly #types = new Map<Shape, GraphQLObjectType<ResourceNode, RequestContext>>()
  readonly #connections = new Map<ApiClass, RelayConnection>()

  constructor(
    private readonly model: Model,
    private readonly typeNames: Set<string>,
  ) {}

  ofClass({ shape, name, description }: ApiClass): GraphQLObjectType<ResourceNode, RequestContext> {
    return this.#of(shape, name, undefined, description)
  }

  connection(members: ApiClass): RelayConnection {
    const connection =
      this.#connections.get(members) ??
      new RelayConnection(
        this.model,
        this.model.effectiveType([members.iri]),
        this.ofClass(members),
        this.typeNames,
      )
    this.#connections.set(members, connection)
    return connection
  }

  #of(
    shape: Shape,
    stem: string,
    /** The field that holds it, for a nested value. */
    holder: Field | undefined,
    description?: string,
  ): GraphQLObjectType<ResourceNode, RequestContext> {
    const known = this.#types.get(shape)
    if (known) return known
    const name = nameFor(stem, this.typeNames)
    const fields = (): GraphQLFieldConfigMap<ResourceNode, RequestContext> => {
      const taken = new Set(['id'])
      const own = shape.fields
        .filter(({ readable }) => readable)
        .map((field) => [nameFor(field.key, taken), this.#field(field, name)] as const)
      return {
        id: {
          type: holder ? GraphQLID : new GraphQLNonNull(GraphQLID),
          // GraphQL shows no undeclared property, so any list item may need its label.
          resolve: labelOf,
        },
        ...(holder?.variants.size && {
          [CLASS_FIELD]: {
            ...CLASS_NAME,
            resolve: (node: ResourceNode) => classNameOf(node, holder),
          },
        }),
        ...Object.fromEntries(own),
        ...(shape.fields.length === 0 && {
          json: {
            type: ANY_JSON,
            extensions: { showsAll: true },
            resolve: (node: ResourceNode, _arguments: unknown, context: RequestContext) =>
              counted(context, plainValue(node)),
          },
        }),
      }
    }
    const type = new GraphQLObjectType({ name, description, fields })
    this.#types.set(shape, type)
    return type
  }

  /** Returns a field's definition. It is nullable, since a rule may hide it. */
  #field(field: Field, owner: string): GraphQLFieldConfig<ResourceNode, RequestContext> {
    const { key, nested, isIri, range, many, subcollection, description, deprecated } = field
    const valuesOf = (node: ResourceNode): Item[] | undefined =>
      node.entries.find(
        (entry) => entry.property === field.property && entry.field?.inverse === field.inverse,
      )?.values
    const about = { description, deprecationReason: deprecated ? 'Deprecated' : undefined }
    const extensions = { key }
    const target = isIri && !nested ? this.model.classes.get(range ?? '') : undefined
    if (subcollection && target) {
      const connection = this.connection(target).field((node: ResourceNode) =>
        iriOf(valuesOf(node)?.[0]),
      )
      return { ...about, ...connection, extensions: { ...connection.extensions, ...extensions } }
    }
    const inner = objectShapeOf(field)
    const object = target
      ? this.ofClass(target)
      : inner &&
        this.#of(
          inner,
          this.model.classes.get(range ?? '')?.name ?? owner + capitalized(key),
          field,
        )
    const one = object ?? scalarOf(field)
    const convert = (item: Item, context: RequestContext, info: GraphQLResolveInfo): unknown =>
      object
        ? toNode(context, item, findSelectedKeys(info))
        : counted(context, isIri && !nested ? iriOf(item) : plainValue(item))
    return {
      ...about,
      extensions,
      type: many ? new GraphQLList(new GraphQLNonNull(one)) : one,
      resolve(node, _arguments, context, info) {
        const items = valuesOf(node)?.slice(0, many ? undefined : 1)
        if (items && object)
          spend(context, items.length * (info.fieldNodes[0]?.selectionSet?.selections.length ?? 1))
        const values = items?.map((item) => convert(item, context, info))
        if (!many) return values?.[0]
        return object && values ? staggered(values) : values
      },
    }
  }
}

/** Returns the name of a nested value's most specific class among those of its field. */
function classNameOf(
  { types, shape }: ResourceNode,
  { variants, range }: Field,
): string | undefined {
  const type =
    types.find((one) => variants.get(one) === shape) ??
    types.find((one) => variants.has(one) || one === range)
  return type && localName(type)
}

/** Returns the node that a link leads to. One that the agent may not read has only its id. */
async function toNode(
  context: OperationContext,
  item: Item,
  selectedKeys: SelectedKeys | undefined,
): Promise<ResourceNode> {
  if (item.termType === 'Node') return item
  const shared = (item as NodeReference).toNode?.()
  if (shared && !isEmpty(shared)) return shared
  const iri = iriOf(item)
  return (
    (iri === undefined ? undefined : await readIfAllowed(context, iri, { selectedKeys })) ??
    makeNode(item.termType === 'BlankNode' ? item : iri, [])
  )
}

/** Counts a value towards the size of the answer. */
function counted<Value>({ answer }: RequestContext, value: Value): Value {
  answer.spend(typeof value === 'string' ? value : (JSON.stringify(value) ?? ''))
  return value
}
