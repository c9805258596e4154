// Decides what one subscriber is told of one event.

import { isTooLarge } from '../../errors/budget.js'
import { compact } from '../../formats/json-ld/compaction.js'
import { jsonLdContextOf } from '../../formats/json-ld/context.js'
import { findDescribed, toResource, type Resource } from '../../model/resource.js'
import { makeNode } from '../../model/tree.js'
import type { OperationContext } from '../../operations/operation-context.js'
import { readIfAllowed, wouldList } from '../../operations/service.js'
import type { LiveEvent } from './event-log.js'

/** What a subscriber has asked for. */
export interface Interest {
  readonly selectors: readonly ((iri: string) => boolean)[]
  /** The topics that name one resource outright. */
  readonly named: ReadonlySet<string>
}

/**
 * Returns the JSON-LD that a GET would give this agent, or undefined if it has not subscribed to
 * the resource or may not read it.
 */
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
  // Of an update that is too large, the subscriber gets only the IRI.
  const node = await readIfAllowed(
    context,
    resource,
    deleted ? { selectedKeys: new Map() } : {},
  ).catch((error: unknown) => {
    if (!isTooLarge(error)) throw error
    return makeNode(iri, [...resource.types])
  })
  return (
    node &&
    JSON.stringify(
      deleted
        ? { '@id': iri }
        : compact(node, model, jsonLdContextOf(model, resource.effectiveType.classes[0])),
    )
  )
}

/**
 * Whether some collection would list the resource. A pattern must not reveal one that can be found
 * only by its IRI.
 */
async function isListed(
  context: OperationContext,
  resource: Resource,
  collections: readonly string[],
): Promise<boolean> {
  for (const collection of collections.flatMap((one) => findDescribed(context.model, one) ?? [])) {
    if (await wouldList(context, collection, resource)) return true
  }
  return false
}
