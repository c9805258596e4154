// Builds the GraphQL schema from the model.

import {
  GraphQLID,
  GraphQLInputObjectType,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLSchema,
  GraphQLString,
  type GraphQLFieldConfigMap,
  type GraphQLInputFieldConfigMap,
} from 'graphql'
import { membershipOf } from '../../description/membership.js'
import { notFound } from '../../errors/problem.js'
import { DIALECTS } from '../../formats/dialects.js'
import type { Content } from '../../formats/format.js'
import { builtInOf } from '../../model/classes.js'
import type { ApiClass, Model } from '../../model/model.js'
import { allDescribed, findDescribed, type Resource } from '../../model/resource.js'
import { makeNode, type ResourceNode } from '../../model/tree.js'
import type { OperationContext } from '../../operations/operation-context.js'

import {
  find,
  readIfAllowed,
  runRead,
  runWrite,
  type WriteBuiltIn,
} from '../../operations/service.js'
import { toJsonText } from '../../rdf/datatypes/json-values.js'
import { localName } from '../../rdf/iri.js'
import { isJsonObject } from '../../rdf/json.js'
import { parseJson } from '../../rdf/parse/parse-json.js'
import { dataClasses } from '../../routing/routes.js'
import { capitalized } from '../../util/text.js'
import { Inputs, toBody, type Given } from './inputs.js'
import { Outputs } from './outputs.js'
import type { RequestContext } from './request.js'
import { nameFor } from './scalars.js'
import { findSelectedKeys } from './selected-keys.js'

const ID = { id: { type: new GraphQLNonNull(GraphQLID) } }
/** The cost of a mutation, as a number of fields read. */
const WRITE_COST = 500
const CLIENT_ID = { clientMutationId: { type: GraphQLString } }
const RESERVED_TYPES = [
  'Query',
  'Mutation',
  'PageInfo',
  'Direction',
  'JSON',
  'ID',
  'String',
  'Int',
  'Float',
  'Boolean',
]

/**
 * Builds the schema from built-in operations only, so that GraphQL cannot bypass a handler. Returns
 * undefined if it would have no query.
 */
export function buildSchema(model: Model, readOnly: boolean): GraphQLSchema | undefined {
  const builder = new Builder(model)
  const collections = allDescribed(model)
  for (const apiClass of dataClasses(model)) builder.addItem(apiClass)
  for (const collection of collections) builder.addConnection(collection)
  if (!readOnly) for (const apiClass of dataClasses(model)) builder.addMutations(apiClass)
  const root = (name: string, fields: Fields): GraphQLObjectType | undefined =>
    Object.keys(fields).length > 0 ? new GraphQLObjectType({ name, fields }) : undefined
  const query = root('Query', builder.queries)
  const mutation = root('Mutation', builder.mutations)
  return query && new GraphQLSchema({ query, mutation, types: builder.implementations() })
}

type Fields = GraphQLFieldConfigMap<unknown, RequestContext>

const singular = (name: string): string =>
  nameFor(name.charAt(0).toLowerCase() + name.slice(1), new Set())

async function findInstance(
  context: OperationContext,
  { selfAndSubclasses }: ApiClass,
  id: string,
): Promise<Resource | undefined> {
  const resource = await find(context, id)
  return resource?.types.some((type) => selfAndSubclasses.includes(type)) ? resource : undefined
}

class Builder {
  readonly queries: Fields = {}
  readonly mutations: Fields = {}
  readonly #fieldNames = new Set<string>()
  readonly #typeNames = new Set(RESERVED_TYPES)
  readonly #inputs = new Inputs(this.#typeNames)
  readonly #outputs: Outputs

  constructor(private readonly model: Model) {
    this.#outputs = new Outputs(model, this.#typeNames)
  }

  implementations(): GraphQLObjectType[] {
    return this.#outputs.implementations()
  }

  addItem(apiClass: ApiClass): void {
    if (!builtInOf(this.model.effectiveType([apiClass.iri]), 'Read')) return
    this.queries[nameFor(singular(apiClass.name), this.#fieldNames)] = {
      type: this.#outputs.ofClass(apiClass),
      args: ID,
      async resolve(_root, { id }: { id: string }, context, info) {
        const resource = await findInstance(context, apiClass, id)
        const options = { selectedKeys: findSelectedKeys(info), minimal: true }
        return (
          resource && (await runRead(context, { builtIn: 'Read', target: resource }, options)).node
        )
      },
    }
  }

  addConnection(collection: Resource): void {
    const members = membershipOf(this.model, collection)?.members.classes[0]
    if (!members || !builtInOf(collection.effectiveType, 'List')) return
    const name = localName(collection.iri.replace(/\/$/, '')).replace(
      /-(.)/g,
      (_, letter: string) => letter.toUpperCase(),
    )
    this.queries[nameFor(name, this.#fieldNames)] = this.#outputs
      .connection(members)
      .field(() => collection.iri)
  }

  addMutations(apiClass: ApiClass): void {
    const { iri, shape, name } = apiClass
    const effectiveType = this.model.effectiveType([iri])
    // A class with no collection is created through its superclass's.
    const holder = effectiveType.classes.find((one) => one.collection !== undefined)
    const isInherited = holder !== apiClass
    const run = async (
      builtIn: WriteBuiltIn,
      context: RequestContext,
      input: Given,
      collection?: Resource,
    ): Promise<Resource> => {
      const id = input['id'] as string
      const target = collection ?? (await findInstance(context, apiClass, id))
      if (!target) throw notFound(id)
      const body = (): Content => {
        const given = toBody(shape, input)
        const json =
          isInherited && collection && isJsonObject(given) ? { ...given, '@type': iri } : given
        // Parse it anew, to hold it to the limits of a body.
        return {
          json: parseJson(toJsonText(json), context.limits),
          dialect: DIALECTS.graphql,
          language: context.contentLanguage,
        }
      }
      return (await runWrite(context, { builtIn, target }, body)).resource
    }
    const fields = (): GraphQLInputFieldConfigMap => this.#inputs.fieldsOf(shape, name)

    const collection = holder && findDescribed(this.model, holder.collection ?? '')
    const isOffered = effectiveType.classes.find(({ offers }) => offers)?.offers?.includes('Create')
    if (
      collection &&
      builtInOf(collection.effectiveType, 'Create') &&
      (!isInherited || isOffered !== false)
    )
      this.#add('create', apiClass, fields(), (context, input) =>
        run('Create', context, input, collection),
      )
    const change = (['Patch', 'Replace'] as const).find((builtIn) =>
      builtInOf(effectiveType, builtIn),
    )
    if (change)
      this.#add('update', apiClass, { ...ID, ...fields() }, (context, input) =>
        run(change, context, input),
      )
    if (builtInOf(effectiveType, 'Delete'))
      this.#add(
        'delete',
        apiClass,
        ID,
        async (context, input) => (await run('Delete', context, input)).iri,
      )
  }

  /** Adds a mutation in Relay's form: one `input`, and a payload that holds the resource. */
  #add(
    verb: string,
    apiClass: ApiClass,
    fields: GraphQLInputFieldConfigMap,
    /** Returns the resource as it is stored, or the IRI of one that is gone. */
    run: (context: RequestContext, input: Given) => Promise<Resource | string>,
  ): void {
    const name = nameFor(verb + capitalized(apiClass.name), this.#fieldNames)
    const typeName = (suffix: string): string =>
      nameFor(capitalized(name) + suffix, this.#typeNames)
    const key = singular(apiClass.name)
    this.mutations[name] = {
      type: new GraphQLObjectType({
        name: typeName('Payload'),
        fields: { [key]: { type: this.#outputs.ofClass(apiClass) }, ...CLIENT_ID },
      }),
      args: {
        input: {
          type: new GraphQLNonNull(
            new GraphQLInputObjectType({
              name: typeName('Input'),
              fields: { ...fields, ...CLIENT_ID },
            }),
          ),
        },
      },
      extensions: { cost: WRITE_COST },
      async resolve(_root, { input }: { input: Given }, context, info) {
        const written = await run(context, input)
        // Read the resource in the payload field's own resolver, so that a failure to show it does
        // not hide that the write happened.
        const show = async (): Promise<ResourceNode> =>
          typeof written === 'string'
            ? makeNode(written, [])
            : ((await readIfAllowed(context, written, {
                selectedKeys: findSelectedKeys(info, key),
              })) ?? makeNode(written.iri, []))
        return { [key]: show, clientMutationId: input['clientMutationId'] }
      },
    }
  }
}
