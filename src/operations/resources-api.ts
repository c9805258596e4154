import type { Agent } from '../access/agent.js'
import { requireCall } from '../access/permissions.js'
import { Budget } from '../errors/budget.js'
import { notFound } from '../errors/problem.js'
import type { Content } from '../formats/format.js'
import { compact } from '../formats/json-ld/compaction.js'
import { contextOf } from '../formats/json-ld/context.js'
import type { Resource } from '../model/resource.js'
import { makeNode, type Item } from '../model/tree.js'
import { resolveLink } from '../rdf/iri.js'
import { parseJson } from '../rdf/parse/parse-json.js'
import { inGraph } from '../rdf/terms.js'
import { findResource, findVacancy } from '../routing/implied.js'
import type { Site } from '../stores/resources.js'
import {
  unbounded,
  type Body,
  type Reference,
  type Resources,
  type Scope,
} from './operation-context.js'
import type { Preconditions } from './preconditions.js'
import { findPage } from './query/find-page.js'
import { toPairs } from './query/parse-query.js'
import { presentMembers } from './read/collection-page.js'
import { Presentation } from './read/present.js'
import { viewWritten } from './read/views.js'
import { changeResource, createMember, deleteResource } from './write/run-write.js'

export function scopeOf(
  { model, store }: Site,
  { limits, logger, contexts }: Pick<Scope, 'limits' | 'logger' | 'contexts'>,
  agent?: Agent,
): Scope {
  const scope: Scope = {
    model,
    store,
    agent,
    limits,
    budget: new Budget(limits),
    logger,
    contexts,
    trusted: false,
    volatile: false,
    system: () => resourcesFor({ ...scope, trusted: true }),
  }
  return scope
}

export function iriFor({ model }: Scope, reference: Reference): string {
  return resolveLink(typeof reference === 'string' ? reference : reference.value, model.base)
}

export function toContent({ limits }: Scope, body: Body): Content {
  return Symbol.iterator in body && !Array.isArray(body)
    ? { quads: inGraph(body, '') }
    : { json: parseJson(JSON.stringify(body), limits) }
}

export function resourcesFor(outer: Scope): Resources {
  const scope = unbounded(outer)
  const { model } = scope

  async function find(reference: Reference, orVacant = false): Promise<Resource> {
    const iri = iriFor(scope, reference)
    const resource =
      (await findResource(scope, iri)) ?? (orVacant ? findVacancy(model, iri) : undefined)
    if (!resource) throw notFound(iri)
    return resource
  }

  function toJson<Json>(item: Item): Json {
    const node =
      item.termType === 'Node'
        ? item
        : makeNode(item.termType === 'NamedNode' ? item : undefined, [])
    return compact(node, model, contextOf(model, model.profile(node.types).classes[0])) as Json
  }

  const show = async <Json>(resource: Resource): Promise<Json> =>
    toJson((await viewWritten(scope, resource, { minimal: true })).node)

  const change =
    (partial: boolean) =>
    async <Json>(iri: Reference, body: Body, conditions?: Preconditions): Promise<Json> => {
      const request = { ...conditions, resource: await find(iri, !partial) }
      return show(
        (await changeResource(scope, request, () => toContent(scope, body), partial)).resource,
      )
    }

  return {
    async read(iri) {
      const resource = await findResource(scope, iriFor(scope, iri))
      if (resource) await requireCall(scope, { resource, writing: false })
      return resource && show(resource)
    },
    async list(collection, query = {}) {
      const resource = await find(collection)
      const operation = resource.profile.operations.find(({ builtIn }) => builtIn === 'List')
      await requireCall(scope, { resource, operation, writing: false })
      const page = await findPage(
        scope,
        resource,
        toPairs(query),
        scope.trusted ? undefined : operation,
      )
      const members = await presentMembers(new Presentation(scope), page)
      return { members: members.map((member) => toJson(member)), total: page.total }
    },
    async create(collection, body) {
      return show(
        (
          await createMember(scope, { resource: await find(collection) }, () =>
            toContent(scope, body),
          )
        ).resource,
      )
    },
    replace: change(false),
    patch: change(true),
    async delete(iri, conditions) {
      await deleteResource(scope, { ...conditions, resource: await find(iri) })
    },
  }
}
