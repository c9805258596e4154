import { mayCall } from '../../access/permissions.js'
import { Budget, isTooLarge } from '../../errors/budget.js'
import { compact } from '../../formats/json-ld/compaction.js'
import { jsonLdContextOf } from '../../formats/json-ld/context.js'
import { builtInOf } from '../../model/classes.js'
import { findDescribed, toResource, type Resource } from '../../model/resource.js'
import { makeNode } from '../../model/tree.js'
import { hooksOf } from '../../operations/hooks.js'
import type { OperationContext } from '../../operations/operation-context.js'
import { findPage } from '../../operations/query/find-page.js'
import { readIfAllowed } from '../../operations/service.js'
import type { LiveEvent } from './event-log.js'

/** What a subscriber has asked for. */
export interface Interest {
  readonly selectors: readonly ((iri: string) => boolean)[]
  /** The topics that name one resource outright. */
  readonly named: ReadonlySet<string>
}

/** The JSON-LD that a GET would give this agent. Nothing where it has not asked, or may not know. */
export async function updateFor(
  context: OperationContext,
  { selectors, named }: Interest,
  { iri, quads, deleted }: LiveEvent,
): Promise<string | undefined> {
  const { model } = context
  const resource = toResource(model, { iri, quads })
  const collections = resource.effectiveType.classes.flatMap(({ collection }) => collection ?? [])
  if (![iri, ...collections].some((topic) => selectors.some((selects) => selects(topic))))
    return undefined
  if (!named.has(iri) && !(await isListed(context, resource, collections))) return undefined
  // Each update is a response of its own. Of one that is too large, the subscriber learns the IRI.
  const own = { ...context, budget: new Budget(context.limits) }
  const node = await readIfAllowed(own, resource, deleted ? { selectedKeys: new Map() } : {}).catch(
    (error: unknown) => {
      if (!isTooLarge(error)) throw error
      return makeNode(iri, [...resource.types])
    },
  )
  return (
    node &&
    JSON.stringify(
      deleted
        ? { '@id': iri }
        : compact(node, model, jsonLdContextOf(model, resource.effectiveType.classes[0])),
    )
  )
}

/** A pattern must not reveal a resource that only those who know its IRI can find. */
async function isListed(
  context: OperationContext,
  { iri, effectiveType }: Resource,
  collections: readonly string[],
): Promise<boolean> {
  for (const collection of collections.flatMap((one) => findDescribed(context.model, one) ?? [])) {
    const operation = builtInOf(collection.effectiveType, 'List')
    if (
      !operation ||
      !(await mayCall(context, { resource: collection, operation, writing: false }))
    )
      continue
    const narrowed =
      operation.allow !== undefined || hooksOf(effectiveType, 'BeforeQuery').length > 0
    if (
      !narrowed ||
      (await findPage(context, collection, [], operation, { among: [iri] })).total > 0
    )
      return true
  }
  return false
}
