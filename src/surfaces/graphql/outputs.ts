// The object types of classes and nested values, with their resolvers.

import {
  GraphQLID,
  GraphQLInterfaceType,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigMap,
  type GraphQLResolveInfo,
} from 'graphql'
import { Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { jsonFieldValue, plainEntry, plainValue } from '../../formats/plain.js'
import { labelOf } from '../../formats/triples/labels.js'
import type { ApiClass, Field, Model, Shape } from '../../model/model.js'
import type { SelectedKeys } from '../../model/query.js'
import {
  iriOf,
  isEmpty,
  makeNode,
  type Entry,
  type Item,
  type NodeReference,
  type ResourceNode,
} from '../../model/tree.js'
import type { OperationContext } from '../../operations/operation-context.js'
import { readIfAllowed } from '../../operations/service.js'
import { localName } from '../../rdf/iri.js'
import { rdf } from '../../rdf/namespaces.js'
import { staggered } from '../../util/pacing.js'
import { capitalized } from '../../util/text.js'
import { RelayConnection } from './connection.js'
import { spend } from './cost.js'
import type { RequestContext } from './request.js'
import { ANY_JSON, CLASS_FIELD, CLASS_NAME, nameFor, objectShapeOf, scalarOf } from './scalars.js'
import { findSelectedKeys } from './selected-keys.js'
import { findSubtypes, outputNamesIn } from './subtypes.js'

type ObjectType = GraphQLObjectType<ResourceNode, RequestContext>
type Fields = GraphQLFieldConfigMap<ResourceNode, RequestContext>

/** The field that shows all of a resource whose class declares none. */
const WHOLE: Fields[string] = {
  type: ANY_JSON,
  extensions: { showsAll: true },
  resolve: (node, _arguments, context) => counted(context, plainValue(node)),
}

/** Builds object types for shapes. Their resolvers read the same tree that any format would get. */
export class Outputs {
  readonly #types = new Map<Shape, ObjectType>()
  readonly #interfaces = new Map<ApiClass, GraphQLInterfaceType>()
  readonly #connections = new Map<ApiClass, RelayConnection>()
  readonly #subtypes: ReadonlyMap<ApiClass, readonly ApiClass[]>

  constructor(
    private readonly model: Model,
    private readonly typeNames: Set<string>,
  ) {
    this.#subtypes = findSubtypes(model)
  }

  /** Returns the type of a class's instances: an interface if it has subclasses, and else an object. */
  ofClass(apiClass: ApiClass): ObjectType | GraphQLInterfaceType {
    const object = this.#objectOf(apiClass)
    return this.#interfaces.get(apiClass) ?? object
  }

  /** Returns the object types of the classes that have or implement an interface. */
  implementations(): ObjectType[] {
    return [...this.#subtypes].flat(2).map((one) => this.#objectOf(one))
  }

  #objectOf(apiClass: ApiClass): ObjectType {
    const { shape, description } = apiClass
    const known = this.#types.get(shape)
    if (known) return known
    const name = nameFor(apiClass.name, this.typeNames)
    const subtypes = this.#subtypes.get(apiClass)
    const above = [...this.#subtypes].flatMap(([one, own]) =>
      one === apiClass || own.includes(apiClass) ? one : [],
    )
    const fields = (): Fields => ({
      id: { type: new GraphQLNonNull(GraphQLID), resolve: labelOf },
      ...this.#fieldsOf(shape, name),
      ...([apiClass, ...above].some((one) => one.shape.fields.length === 0) && { json: WHOLE }),
    })
    const interfaceName = subtypes && nameFor(`${name}Interface`, this.typeNames)
    const interfaces = (): GraphQLInterfaceType[] =>
      above.map((one) => this.ofClass(one) as GraphQLInterfaceType)
    const type = new GraphQLObjectType({
      name,
      description,
      fields,
      interfaces,
      extensions: { interfaceName },
    })
    this.#types.set(shape, type)
    if (!interfaceName) return type

    const resolveType = ({ types }: ResourceNode): string => {
      const own = this.model.effectiveType(types).classes.find((one) => subtypes?.includes(one))
      return this.#objectOf(own ?? apiClass).name
    }
    const common = (): Fields => {
      const { json, ...declared } = fields()
      return shape.fields.length === 0 || outputNamesIn(shape).has('json')
        ? { ...declared, ...(json && { json }) }
        : declared
    }
    this.#interfaces.set(
      apiClass,
      new GraphQLInterfaceType({ name: interfaceName, description, fields: common, resolveType }),
    )

    return type
  }

  connection(members: ApiClass): RelayConnection {
    const connection =
      this.#connections.get(members) ??
      new RelayConnection(
        this.model,
        this.model.effectiveType([members.iri]),
        { type: this.ofClass(members), name: this.#objectOf(members).name },
        this.typeNames,
      )
    this.#connections.set(members, connection)
    return connection
  }

  /** Returns the type of a field's nested values. */
  #ofNested(shape: Shape, stem: string, holder: Field): ObjectType {
    const known = this.#types.get(shape)
    if (known) return known
    const name = nameFor(stem, this.typeNames)
    const className = { ...CLASS_NAME, resolve: (node: ResourceNode) => classNameOf(node, holder) }
    const fields = (): Fields => ({
      // GraphQL shows no undeclared property, so any list item may need its label.
      id: { type: GraphQLID, resolve: labelOf },
      ...(holder.variants.size > 0 && { [CLASS_FIELD]: className }),
      ...this.#fieldsOf(shape, name),
    })
    const type = new GraphQLObjectType({ name, fields })
    this.#types.set(shape, type)
    return type
  }

  #fieldsOf(shape: Shape, owner: string): Fields {
    return Object.fromEntries(
      Array.from(outputNamesIn(shape), ([name, field]) => [name, this.#field(field, owner)]),
    )
  }

  /** Returns a field's definition. It is nullable, since a rule may hide it. */
  #field(field: Field, owner: string): GraphQLFieldConfig<ResourceNode, RequestContext> {
    const { key, nested, isIri, range, many, subcollection, description, deprecated } = field
    const entryIn = (node: ResourceNode): Entry | undefined =>
      node.entries.find(
        (entry) => entry.property === field.property && entry.field?.inverse === field.inverse,
      )
    const valuesOf = (node: ResourceNode): Item[] | undefined => entryIn(node)?.values
    const about = { description, deprecationReason: deprecated ? 'Deprecated' : undefined }
    const extensions = { key }
    const target = isIri && !nested ? this.model.classes.get(range ?? '') : undefined
    if (subcollection && target) {
      const connection = this.connection(target).field((node: ResourceNode) =>
        iriOf(valuesOf(node)?.[0]),
      )
      return { ...about, ...connection, extensions: { ...connection.extensions, ...extensions } }
    }
    if (field.languageMap) {
      const resolve = (
        node: ResourceNode,
        _arguments: unknown,
        context: RequestContext,
      ): unknown => {
        const entry = entryIn(node)
        return entry && counted(context, plainEntry(entry))
      }
      return { ...about, extensions, type: ANY_JSON, resolve }
    }
    const inner = objectShapeOf(field)
    const object = target
      ? this.ofClass(target)
      : inner &&
        this.#ofNested(
          inner,
          this.model.classes.get(range ?? '')?.name ?? owner + capitalized(key),
          field,
        )
    const one = object ?? scalarOf(field)
    const convert = (item: Item, context: RequestContext, info: GraphQLResolveInfo): unknown =>
      object
        ? toNode(context, item, findSelectedKeys(info))
        : counted(context, toScalar(item, field))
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

function toScalar(item: Item, field: Field): unknown {
  if (field.datatype === rdf.JSON) return jsonFieldValue(item)
  if (scalarOf(field) !== GraphQLID) return plainValue(item)
  if (item.termType !== 'List')
    return iriOf(item) ?? (item.termType === 'Node' ? labelOf(item) : plainValue(item))
  throw new Problem(
    'not-implemented',
    `${quote(field.key)} holds an RDF list, which GraphQL shows only for a field with box:ordered.`,
  )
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
