// Builds the OpenAPI document from the model.

import { STATUS } from '../../errors/problem.js'
import { BUILT_INS } from '../../model/built-ins.js'
import { OPERANDS, type Operand } from '../../model/filters.js'
import { hasCollection } from '../../model/classes.js'
import type { Model } from '../../model/model.js'
import { RESERVED, type ReservedParameter } from '../../model/reserved-parameters.js'
import { narrowerShape } from '../../model/shapes.js'
import { parametersOf, takesList } from '../../operations/query/parameters.js'
import { localName } from '../../rdf/iri.js'
import type { JsonObject } from '../../rdf/json.js'
import { isOpenToAll, listRoutes, type Route } from '../../routing/routes.js'
import { groupBy } from '../../util/collections.js'
import { operationIds } from '../../routing/operation-ids.js'
import { defined, IRI, scalar, Schemas, type Use } from './schemas.js'

const METHODS = ['GET', 'PUT', 'POST', 'DELETE', 'OPTIONS', 'PATCH']
const TEXT: JsonObject = { type: 'string' }

const UNKNOWN_SUCCESS: JsonObject = { description: 'Success', content: { '*/*': { schema: {} } } }

const PROBLEM: JsonObject = {
  type: 'object',
  required: ['status', 'title', 'code', 'detail'],
  properties: {
    status: { type: 'integer' },
    title: TEXT,
    code: { type: 'string', examples: Object.keys(STATUS) },
    detail: TEXT,
    hint: TEXT,
    requestId: TEXT,
    violations: {
      type: 'array',
      items: {
        type: 'object',
        required: ['propertyPath', 'message'],
        properties: { propertyPath: TEXT, listPath: TEXT, message: TEXT },
      },
    },
  },
}

/** Returns the API as OpenAPI 3.1. */
export function buildOpenApi(model: Model): JsonObject {
  return new OpenApi(model).build()
}

class OpenApi {
  readonly #schemas: Schemas

  constructor(private readonly model: Model) {
    this.#schemas = new Schemas(model)
    this.#schemas.components['Problem'] = PROBLEM
  }

  build(): JsonObject {
    const { model } = this
    const routes = listRoutes(model)
    const hasPath = ({ template, operation }: Route): boolean =>
      (template?.startsWith(model.base) ?? false) && METHODS.includes(operation.method)
    const ids = operationIds(model, routes.filter(hasPath))
    const paths = Array.from(
      groupBy(routes.filter(hasPath), ({ place }) => place),
      ([path, own]): [string, JsonObject] => [
        path,
        Object.fromEntries(
          own.map((route) => [
            route.operation.method.toLowerCase(),
            this.#operation(route, ids.get(route)),
          ]),
        ),
      ],
    )
    const others = routes
      .filter((route) => !hasPath(route))
      .map(({ operation, place }) => `- ${operation.method} on ${place}: ${operation.title}`)
    const notes =
      others.length > 0
        ? `These operations have no fixed path. Follow the links to them:\n\n${others.join('\n')}`
        : undefined
    // A subclass with no path of its own is still created and listed through its superclass's.
    for (const { iri, collection } of model.classes.values()) {
      if (collection !== undefined || !hasCollection(model, iri)) continue
      for (const use of ['output', 'input'] as const)
        this.#schemas.ofEffectiveType(model.effectiveType([iri]), use)
    }
    return {
      openapi: '3.1.0',
      info: {
        title: model.title,
        version: '1',
        description: [model.description, notes].filter(Boolean).join('\n\n'),
      },
      servers: [{ url: model.base.slice(0, -1) }],
      paths: Object.fromEntries(paths),
      components: defined({
        schemas: this.#schemas.components,
        securitySchemes: model.hasAccessRules
          ? { bearer: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } }
          : undefined,
      }),
    }
  }

  #operation(route: Route, operationId: string | undefined): JsonObject {
    const { operation, effectiveType } = route
    const { title, description, deprecated, builtIn, expects, method } = operation
    const use: Use = method === 'PATCH' ? 'patch' : 'input'
    const takesBody = builtIn
      ? BUILT_INS[builtIn].body !== undefined
      : expects !== undefined && method !== 'GET'
    const types = [
      ...(use === 'patch' ? ['application/merge-patch+json'] : []),
      'application/json',
      'application/ld+json',
    ]
    const content = (schema: JsonObject): JsonObject =>
      Object.fromEntries(types.map((type) => [type, { schema }]))
    return defined({
      operationId,
      tags: [effectiveType.classes[0]?.name ?? 'Other'],
      summary: title,
      description,
      deprecated: deprecated || effectiveType.classes[0]?.deprecated || undefined,
      parameters: [
        ...this.#pathParameters(route),
        ...this.#queryParameters(route),
        ...conditions(route),
      ],
      requestBody: takesBody
        ? { required: true, content: content(this.#shape(route, 'expects', use)) }
        : undefined,
      responses: this.#responses(route),
      // The empty requirement marks an operation as open to anonymous requests. Roles and owners
      // are not published.
      security: this.model.hasAccessRules
        ? [{ bearer: [] }, ...(isOpenToAll(route) ? [{}] : [])]
        : undefined,
    })
  }

  #shape({ operation, effectiveType }: Route, role: 'expects' | 'returns', use: Use): JsonObject {
    const named = operation[role]
    const own = narrowerShape(named, effectiveType)
    if (!named || !own) return this.#schemas.ofEffectiveType(effectiveType, use)
    // A built-in's narrower shape only selects among the class's fields.
    const fields = own.fields.map(
      (field) => (operation.builtIn && effectiveType.shape.byProperty.get(field.property)) ?? field,
    )
    return this.#schemas.of(
      operation.builtIn ? { ...own, fields } : own,
      named.term.termType === 'NamedNode' ? localName(named.term.value) : operation.title,
      use,
      operation.builtIn !== undefined,
    )
  }

  #pathParameters({ place }: Route): JsonObject[] {
    return Array.from(place.matchAll(/\{(.*?)\}/g), ([, name = '']) => ({
      name,
      in: 'path',
      required: true,
      schema: TEXT,
    }))
  }

  #queryParameters({ operation, effectiveType, variables, place }: Route): JsonObject[] {
    const query = (name: string, schema: JsonObject, required = false): JsonObject => ({
      name,
      in: 'query',
      required,
      schema,
    })
    const reserved = ({ name, schema = TEXT }: ReservedParameter): JsonObject => query(name, schema)
    const selectedKeys = reserved(RESERVED.selection)
    if (operation.builtIn === 'Read') return [selectedKeys]
    if (operation.builtIn !== 'List') {
      const mappings =
        variables?.mappings.filter(({ variable }) => !place.includes(`{${variable}}`)) ?? []
      return mappings.map(({ variable, required }) => query(variable, TEXT, required))
    }
    const { byName, searched } = parametersOf(this.model, effectiveType)
    const filters = [...byName.values()].flatMap((parameter) => {
      const { name, test, field } = parameter
      const { type = 'string', format, enum: choices } = scalar(field)
      const value =
        type === 'object'
          ? TEXT
          : defined({ type, format, enum: test === 'equal' ? choices : undefined })
      const schemas: Record<Operand, JsonObject> = {
        values: value,
        value,
        interval: { type: 'string', pattern: '\\.\\.' },
        boolean: { type: 'boolean' },
        direction: { type: 'string', enum: ['asc', 'desc'] },
      }
      return [
        query(name, schemas[OPERANDS[test]]),
        ...(takesList(parameter) ? [query(`${name}[]`, { type: 'array', items: value })] : []),
      ]
    })
    return [
      reserved(RESERVED.page),
      reserved(RESERVED.pageSize),
      ...(searched.length > 0 ? [reserved(RESERVED.search)] : []),
      ...filters,
      selectedKeys,
    ]
  }

  #responses(route: Route): JsonObject {
    const { builtIn, returns, when } = route.operation
    const problem = (description: string): JsonObject => ({
      description,
      content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } },
    })
    const success = (description: string): JsonObject => {
      const one = this.#shape(route, 'returns', 'output')
      return {
        description,
        content: {
          'application/ld+json': {
            schema: builtIn && BUILT_INS[builtIn].result === 'page' ? pageOf(route, one) : one,
          },
        },
      }
    }
    const responses: JsonObject = builtIn
      ? {}
      : { '2XX': returns?.fields.length ? success('Success') : UNKNOWN_SUCCESS }
    for (const [status, meaning] of Object.entries(builtIn ? BUILT_INS[builtIn].statuses : {})) {
      responses[status] =
        Number(status) >= 400
          ? problem(meaning)
          : ['200', '201'].includes(status)
            ? success(meaning)
            : { description: meaning }
    }
    if (!isOpenToAll(route))
      Object.assign(responses, {
        401: problem('A valid token is needed'),
        403: problem('The agent may not do this'),
      })
    if (when.length > 0) responses['409'] ??= problem('It is not offered in the present state')
    return { ...responses, default: problem('Another error') }
  }
}

function conditions({ operation: { builtIn } }: Route): JsonObject[] {
  return builtIn && BUILT_INS[builtIn].isConditional
    ? [
        {
          name: 'If-Match',
          in: 'header',
          schema: TEXT,
          description: 'An ETag, so that no change since is lost',
        },
      ]
    : []
}

/** Returns the schema of a page. Where the members have no class, some may be links to anything. */
function pageOf({ effectiveType }: Route, one: JsonObject): JsonObject {
  const member = effectiveType.classes.length > 0 ? one : { anyOf: [one, IRI] }
  const links = Object.fromEntries(
    ['@id', 'hydra:first', 'hydra:previous', 'hydra:next', 'hydra:last'].map((key) => [key, IRI]),
  )
  return {
    type: 'object',
    required: ['@id', 'hydra:member', 'hydra:totalItems', 'hydra:view'],
    properties: {
      '@id': IRI,
      'hydra:totalItems': { type: 'integer' },
      'hydra:member': { type: 'array', items: member },
      'hydra:view': { type: 'object', properties: links },
    },
  }
}
