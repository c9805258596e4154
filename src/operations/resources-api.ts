// `req.hydra.resources` and `req.hydra.system`: the service as user code calls it, with JSON in and
// out.

import { validationFailed } from '../errors/problem.js'
import type { Content } from '../formats/format.js'
import { compact } from '../formats/json-ld/compaction.js'
import { jsonLdContextOf } from '../formats/json-ld/context.js'
import { makeNode, type Item } from '../model/tree.js'
import { parseJson } from '../rdf/parse/parse-json.js'
import { inGraph } from '../rdf/terms.js'
import {
  iriFor,
  withoutBudget,
  type Body,
  type OperationContext,
  type Reference,
  type Resources,
} from './operation-context.js'
import type { Preconditions } from './preconditions.js'
import { toPairs } from './query/parse-query.js'
import {
  find,
  listMembers,
  runRead,
  runWrite,
  type ServiceCall,
  type WriteBuiltIn,
} from './service.js'

/** Turns a body from user code into the form that a parsed request body has. */
export function toContent({ limits }: OperationContext, body: Body): Content {
  return Symbol.iterator in body && !Array.isArray(body)
    ? { quads: inGraph(body, '') }
    : { json: parseJson(JSON.stringify(body, keepValue), limits) }
}

/** Refuses what JSON would turn into null, which removes a value. */
function keepValue(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const given = this[key]
  const number = given instanceof Date ? given.getTime() : given
  if (typeof number === 'number' && !Number.isFinite(number))
    throw validationFailed([{ propertyPath: key, message: `${String(given)} is no value.` }])
  return typeof value === 'bigint' ? String(value) : value
}

/**
 * Returns the built-ins for user code, with the rights of the context. What they read does not
 * count towards the response.
 */
export function resourcesFor(outer: OperationContext): Resources {
  const context = withoutBudget(outer)
  const { model } = context
  const on = (reference: Reference, conditions?: Preconditions): Omit<ServiceCall, 'builtIn'> => ({
    ifMatch: conditions?.ifMatch,
    ifNoneMatch: conditions?.ifNoneMatch,
    target: iriFor(context, reference),
    fromCode: true,
  })

  function toJson<Json>(item: Item): Json {
    const node =
      item.termType === 'Node'
        ? item
        : makeNode(item.termType === 'NamedNode' ? item : undefined, [])
    return compact(
      node,
      model,
      jsonLdContextOf(model, model.effectiveType(node.types).classes[0]),
    ) as Json
  }

  const save =
    (builtIn: WriteBuiltIn) =>
    async <Json>(iri: Reference, body: Body, conditions?: Preconditions): Promise<Json> => {
      const written = await runWrite(context, { ...on(iri, conditions), builtIn }, () =>
        toContent(context, body),
      )
      return toJson((await written.view({ minimal: true })).node)
    }

  return {
    async read(iri) {
      const target = await find(context, iri)
      return (
        target &&
        toJson(
          (await runRead(context, { builtIn: 'Read', target, fromCode: true }, { minimal: true }))
            .node,
        )
      )
    },
    async list(collection, query = {}) {
      const { members, total } = await listMembers(context, on(collection), {
        pairs: toPairs(query),
      })
      return { members: members.map((member) => toJson(member)), total }
    },
    create: (collection, body) => save('Create')(collection, body),
    replace: save('Replace'),
    patch: save('Patch'),
    async delete(iri, conditions) {
      await runWrite(context, { ...on(iri, conditions), builtIn: 'Delete' })
    },
  }
}
