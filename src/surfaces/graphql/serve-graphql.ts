// Answers GraphQL requests over HTTP.

import { execute, GraphQLError, type GraphQLSchema } from 'graphql'
import { createHandler } from 'graphql-http'
import { Budget, isTooLarge } from '../../errors/budget.js'
import { describeFailure } from '../../errors/failure.js'
import { Problem } from '../../errors/problem.js'
import { contentLanguageOf, hasBody, readText } from '../../http/body.js'
import type { HttpContext } from '../../http/http-context.js'
import type { Model } from '../../model/model.js'
import { withBatching } from '../../operations/operation-context.js'
import { isJsonObject, type JsonObject } from '../../rdf/json.js'
import { parseJson } from '../../rdf/parse/parse-json.js'
import type { ApiInstance } from '../../stores/resources.js'
import { checkCost } from './cost.js'
import { parseDocument, VALIDATION_RULES } from './documents.js'
import type { RequestContext } from './request.js'
import { buildSchema } from './schema.js'

const schemas = new WeakMap<Model, GraphQLSchema | undefined>()

/** Returns an API's schema, or undefined if it has nothing to query. */
export function schemaOf({ model, store }: ApiInstance): GraphQLSchema | undefined {
  if (!schemas.has(model)) schemas.set(model, buildSchema(model, store.readOnly ?? false))
  return schemas.get(model)
}

export async function serveGraphql(http: HttpContext, schema: GraphQLSchema): Promise<void> {
  const { req, res, context, method } = http
  const { limits } = context

  if (
    req.headers['if-match'] ??
    req.headers['if-unmodified-since'] ??
    (method === 'POST' ? req.headers['if-none-match'] : undefined)
  )
    throw new Problem('precondition-failed', 'GraphQL has no preconditions.', {
      hint: "Send a conditional write to the resource's own URL.",
    })
  const body = hasBody(req) ? (await readText(http, 'application/json')).text : null
  const handle = createHandler({
    schema,
    parse: (source) => parseDocument(schema, source),
    validationRules: () => VALIDATION_RULES,
    formatError: (error) => (error instanceof GraphQLError ? explain(http, error) : error),
    async execute(rounded) {
      const given = {
        ...rounded,
        variableValues: exactVariables(http, body) ?? rounded.variableValues,
      }
      try {
        checkCost(given, limits)
      } catch (error) {
        return { errors: [new GraphQLError('', { originalError: error as Error })] }
      }
      const answer = new Budget(limits)
      const contextValue: RequestContext = {
        ...withBatching(context),
        answer,
        contentLanguage: contentLanguageOf(req),
        variables: given.variableValues ?? {},
      }
      const result = await execute({ ...given, contextValue })
      // Once the answer is too large, every field after that says so.
      const [first, ...repeats] =
        result.errors?.filter(({ originalError }) => isTooLarge(originalError)) ?? []
      const repeated = new Set(repeats)
      return first
        ? { ...result, errors: result.errors?.filter((error) => !repeated.has(error)) }
        : result
    },
  })
  const [text, { status, headers }] = await handle({
    method,
    url: req.url,
    headers: req.headers,
    body,
    raw: req,
    context: undefined,
  })
  res
    .status(status)
    .set({ ...headers, 'Cache-Control': 'no-store' })
    .end(text ?? undefined)
}

/** Parses a request's variables again if `JSON.parse` may have rounded a number in them. */
function exactVariables(
  { address, method, settings }: HttpContext,
  body: unknown,
): JsonObject | undefined {
  const text = method === 'GET' ? new URLSearchParams(address.query).get('variables') : body
  if (typeof text !== 'string' || !/[\d.]{16}|\de[-+]?\d{3}/i.test(text)) return undefined
  const json = parseJson(text, settings.limits)
  const variables = method === 'GET' || !isJsonObject(json) ? json : json['variables']
  return isJsonObject(variables) ? variables : undefined
}

/** Returns a resolver's error with the code and message that a problem response would have. */
function explain({ settings }: HttpContext, error: GraphQLError): GraphQLError {
  const { originalError, nodes, path } = error
  if (!originalError || originalError instanceof GraphQLError) return error
  const { detail, title: _, ...extensions } = describeFailure(originalError)
  if (extensions.status >= 500)
    settings.logger.error({ err: originalError }, 'A GraphQL field failed')
  return new GraphQLError(detail, { nodes, path, extensions })
}
