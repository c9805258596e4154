import type { Agent } from '../access/agent.js'
import { requireCall } from '../access/permissions.js'
import { Budget } from '../errors/budget.js'
import { notFound } from '../errors/problem.js'
import type { Content } from '../formats/format.js'
import { compact } from '../formats/json-ld/compaction.js'
import { jsonLdContextOf } from '../formats/json-ld/context.js'
import type { Resource } from '../model/resource.js'
import { makeNode, type Item } from '../model/tree.js'
import { resolveLink } from '../rdf/iri.js'
import { parseJson } from '../rdf/parse/parse-json.js'
import { inGraph } from '../rdf/terms.js'
import { findResource, findPutTarget } from '../routing/implied.js'
import type { ApiInstance } from '../stores/resources.js'
import {
  withoutBudget,
  type Body,
  type Reference,
  type Resources,
  type OperationContext,
} from './operation-context.js'
import type { Preconditions } from './preconditions.js'
import { findPage } from './query/find-page.js'
import { toPairs } from './query/parse-query.js'
import { presentMembers } from './read/collection-page.js'
import { Presentation } from './read/present.js'
import { viewIfReadable } from './read/views.js'
import { changeResource, createMember, deleteResource } from './write/run-write.js'

export function createContext(
  { model, store }: ApiInstance,
  { limits, logger, contexts }: Pick<OperationContext, 'limits' | 'logger' | 'contexts'>,
  agent?: Agent,
): OperationContext {
  const context: OperationContext = {
    model,
    store,
    agent,
    limits,
    budget: new Budget(limits),
    logger,
    contexts,
    trusted: false,
    uncacheable: false,
    system: () => resourcesFor({ ...context, trusted: true }),
  }
  return context
}

export function iriFor({ model }: OperationContext, reference: Reference): string {
  return resolveLink(typeof reference === 'string' ? reference : reference.value, model.base)
}

export function toContent({ limits }: OperationContext, body: Body): Content {
  return Symbol.iterator in body && !Array.isArray(body)
    ? { quads: inGraph(body, '') }
    : { json: parseJson(JSON.stringify(body), limits) }
}

export function resourcesFor(outer: OperationContext): Resources {
  const context = withoutBudget(outer)
  const { model } = context

  async function find(reference: Reference, orVacant = false): Promise<Resource> {
    const iri = iriFor(context, reference)
    const resource =
      (await findResource(context, iri)) ?? (orVacant ? findPutTarget(model, iri) : undefined)
    if (!resource) throw notFound(iri)
    return resource
  }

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

  const show = async <Json>(resource: Resource): Promise<Json> =>
    toJson((await viewIfReadable(context, resource, { minimal: true })).node)

  const change =
    (partial: boolean) =>
    async <Json>(iri: Reference, body: Body, conditions?: Preconditions): Promise<Json> => {
      const request = { ...conditions, resource: await find(iri, !partial) }
      return show(
        (await changeResource(context, request, () => toContent(context, body), partial)).resource,
      )
    }

  return {
    async read(iri) {
      const resource = await findResource(context, iriFor(context, iri))
      if (resource) await requireCall(context, { resource, writing: false })
      return resource && show(resource)
    },
    async list(collection, query = {}) {
      const resource = await find(collection)
      const operation = resource.effectiveType.operations.find(({ builtIn }) => builtIn === 'List')
      await requireCall(context, { resource, operation, writing: false })
      const page = await findPage(
        context,
        resource,
        toPairs(query),
        context.trusted ? undefined : operation,
      )
      const members = await presentMembers(new Presentation(context), page)
      return { members: members.map((member) => toJson(member)), total: page.total }
    },
    async create(collection, body) {
      return show(
        (
          await createMember(context, { resource: await find(collection) }, () =>
            toContent(context, body),
          )
        ).resource,
      )
    },
    replace: change(false),
    patch: change(true),
    async delete(iri, conditions) {
      await deleteResource(context, { ...conditions, resource: await find(iri) })
    },
  }
}
