import { Problem, type Failure } from '../../errors/problem.js'
import { isRelationship } from '../../model/fields.js'
import type { Model } from '../../model/model.js'
import { iriOf, makeNode, type Item, type ResourceNode } from '../../model/tree.js'
import type { SkipPredicate } from '../../model/view.js'
import type { OperationContext } from '../../operations/operation-context.js'
import { batching, followLink } from '../../operations/service.js'
import { toUri } from '../../rdf/iri.js'
import type { Json, JsonObject } from '../../rdf/json.js'
import { parsePairs } from '../form.js'
import type { RenderInput, RenderRequest } from '../format.js'
import { keyedEntries, membersOf, oneOrMany, pageLinks, plainValue } from '../plain.js'
import { idOf, memberName, typeNameOf } from './identifiers.js'
import { includePaths, skips } from './requests.js'

const JSONAPI = { version: '1.1' }
/** For each member that a page may have. */
const INCLUDED_PER_MEMBER = 10

export async function write(document: RenderInput, request: RenderRequest): Promise<string> {
  const { node, model, view, context } = document
  const [path = '', query = ''] = request.url.split(/\?(.*)/s)
  const asked = new Map(parsePairs(query, 'bad-parameter'))
  const members = membersOf(document)?.map((item) =>
    item.termType === 'Node'
      ? item
      : makeNode(iriOf(item), view?.effectiveType.classes.map(({ iri }) => iri) ?? []),
  )
  const primary = members ?? [node]
  const paths = includePaths(asked.get('include'))
  const included = context && (await include(context, primary, paths, skips(query)))

  const objects = (nodes: readonly ResourceNode[]): JsonObject[] =>
    nodes.map((one) => resourceObject(model, one, asked))
  const others = query
    .split('&')
    .filter((pair) => pair && !/^page(\[|%5B)number|^page=/i.test(pair))
  const pages = pageLinks(node).map(([rel, iri]) => [
    rel,
    toUri(`${path}?${[...others, `page%5Bnumber%5D=${/\d+$/.exec(iri)?.[0]}`].join('&')}`),
  ])
  return JSON.stringify({
    jsonapi: JSONAPI,
    links: { self: toUri(request.url), ...Object.fromEntries(pages) },
    meta: view?.page && {
      totalItems: view.page.total,
      itemsPerPage: view.page.query.pageSize,
      currentPage: view.page.query.page,
    },
    data: members ? objects(members) : objects(primary)[0],
    included: included && (paths ?? included.length > 0) ? objects(included) : undefined,
  })
}

function resourceObject(
  model: Model,
  node: ResourceNode,
  asked: ReadonlyMap<string, string>,
): JsonObject {
  const effectiveType = model.effectiveType(node.types)
  const [type, iri] = [typeNameOf(effectiveType), iriOf(node) ?? '']
  const wanted = asked.get(`fields[${type}]`)?.split(',')
  const [attributes, relationships]: [JsonObject, JsonObject] = [{}, {}]
  for (const [key, entry] of keyedEntries(node)) {
    const { field, values } = entry
    const name = memberName(key)
    if (wanted && !wanted.includes(name)) continue
    const identify = (item: Item): Json => {
      const target = model.effectiveType(
        item.termType === 'Node' ? item.types : [field?.range ?? ''],
      )
      return { type: typeNameOf(target), id: idOf(target, iriOf(item) ?? '') }
    }
    // Stored data may hold a value there that is no link, and has no identifier.
    if (!isRelationship(field) || !values.every(iriOf))
      attributes[name] = oneOrMany(entry, plainValue) ?? null
    else if (field.subcollection)
      relationships[name] = { links: { related: toUri(iriOf(values[0]) ?? '') } }
    else relationships[name] = { data: oneOrMany(entry, identify) ?? null }
  }
  return {
    type,
    id: idOf(effectiveType, iri),
    attributes,
    relationships,
    links: { self: toUri(iri) },
  }
}

/** The resources along the paths that the agent may read. With no `include`, the embedded ones. */
async function include(
  given: OperationContext,

  primary: readonly ResourceNode[],
  paths: readonly string[][] | undefined,
  skipped: SkipPredicate,
): Promise<ResourceNode[]> {
  const context = batching(given)
  const { limits } = context
  const known = new Map<string, Promise<ResourceNode | undefined>>(
    primary.map((node) => [iriOf(node) ?? '', Promise.resolve(node)]),
  )
  const own = known.size
  const reach = (item: Item): Promise<ResourceNode | undefined> => {
    const iri = iriOf(item) ?? ''
    if (known.size - own > limits.pageSize * INCLUDED_PER_MEMBER)
      throw new Problem('query-too-large', 'This includes too many resources.', {
        hint: 'Ask for a smaller page.',
      })
    if (!known.has(iri))
      known.set(
        iri,
        item.termType === 'Node'
          ? Promise.resolve(item)
          : followLink(context, iri, { skips: skipped }),
      )
    return known.get(iri) ?? Promise.resolve(undefined)
  }
  const follow = async (
    nodes: readonly ResourceNode[],
    [key, ...rest]: readonly string[],
  ): Promise<void> => {
    const items = nodes.flatMap(({ entries }) =>
      entries
        .filter(({ field }) => isRelationship(field) && (paths ? field.key === key : field.embed))
        .flatMap(({ values }) => values.filter(iriOf)),
    )
    const reached = new Set(await Promise.all(items.map(async (item) => reach(item))))
    if (rest.length > 0)
      await follow(
        [...reached].filter((node) => node !== undefined),
        rest,
      )
  }
  await Promise.all((paths ?? [[]]).map((keys) => follow(primary, keys)))
  // A hook or a rule in code that ran for an included resource keeps the answer out of the cache.
  given.uncacheable ||= context.uncacheable
  return (await Promise.all([...known.values()].slice(own))).filter((node) => node !== undefined)
}

export function writeProblem(
  { status, code, title, detail, hint, violations }: Failure,
  model: Model,
): string {
  const common = { status: String(status), code, title }
  const errors = violations?.map(({ propertyPath, message }) => {
    const [key = '', ...below] = propertyPath.split('.')
    const part = model.fields.some((placed) => placed.key === key && isRelationship(placed.field))
      ? 'relationships'
      : 'attributes'
    const steps = key ? [part, memberName(key), ...below] : []
    const pointer = [
      '',
      'data',
      ...steps.map((step) => step.replaceAll('~', '~0').replaceAll('/', '~1')),
    ].join('/')
    return { ...common, detail: message, source: { pointer } }
  })
  return JSON.stringify({
    jsonapi: JSONAPI,
    errors: errors ?? [{ ...common, detail, meta: hint && { hint } }],
  })
}
