// Reads the linked resources that a format shows beside a view, as JSON:API's `include` does.

import { Problem } from '../errors/problem.js'
import type { FormatQuery } from '../formats/format.js'
import { membersOf } from '../formats/plain.js'
import { isRelationship } from '../model/fields.js'
import { iriOf, type Item, type ResourceNode } from '../model/tree.js'
import type { View } from '../model/view.js'
import { withBatching, type OperationContext } from './operation-context.js'
import { readIfAllowed } from './service.js'

/** The most included resources, for each member that a page may have. */
const INCLUDED_PER_MEMBER = 10

/**
 * Returns the resources along the paths that the agent may read. With no paths, it returns the
 * embedded ones.
 */
export async function readIncluded(
  outer: OperationContext,
  view: View,
  { paths, skips }: FormatQuery,
): Promise<ResourceNode[]> {
  const context = withBatching(outer)
  const primary = membersOf({ node: view.node, view }) ?? [view.node]
  const known = new Map<string, Promise<ResourceNode | undefined>>(
    primary.map((item) => [
      iriOf(item) ?? '',
      Promise.resolve(item.termType === 'Node' ? item : undefined),
    ]),
  )
  const primaryCount = known.size

  async function load(item: Item): Promise<ResourceNode | undefined> {
    const iri = iriOf(item) ?? ''
    if (known.size - primaryCount > context.limits.pageSize * INCLUDED_PER_MEMBER)
      throw new Problem('query-too-large', 'This includes too many resources.', {
        hint: 'Ask for a smaller page.',
      })
    if (!known.has(iri))
      known.set(
        iri,
        item.termType === 'Node' ? Promise.resolve(item) : readIfAllowed(context, iri, { skips }),
      )
    return known.get(iri)
  }

  async function follow(
    from: readonly (Item | undefined)[],
    [key, ...rest]: readonly string[],
  ): Promise<void> {
    const items = from
      .flatMap((item) => (item?.termType === 'Node' ? item.entries : []))
      .filter(({ field }) => isRelationship(field) && (paths ? field.key === key : field.embed))
      .flatMap(({ values }) => values.filter(iriOf))
    const reached = new Set(await Promise.all(items.map(load)))
    if (rest.length > 0) await follow([...reached], rest)
  }

  await Promise.all((paths ?? [[]]).map((keys) => follow(primary, keys)))
  return (await Promise.all([...known.values()].slice(primaryCount))).filter(
    (node) => node !== undefined,
  )
}
