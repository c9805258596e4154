// Looks up the names of the resources that a page links to.

import { mayRead } from '../../access/permissions.js'
import { dataEntries, entryOf, type Item, type ResourceNode } from '../../model/tree.js'
import { withoutBudget, type OperationContext } from '../../operations/operation-context.js'
import { readIfAllowed } from '../../operations/service.js'
import type { Languages } from '../../rdf/languages.js'
import { hydra } from '../../rdf/namespaces.js'
import { readEach } from '../../stores/resources.js'
import { nameOf } from './labels.js'

/** The most links of one page that are looked up. The others show their IRIs. */
const MAX_LINKS = 300

/**
 * Returns the linked resources that have a page which the agent may read, each with its name if it
 * has one.
 */
export async function findLinkNames(
  given: OperationContext,
  root: ResourceNode,
  languages: Languages,
): Promise<Map<string, string | undefined>> {
  const context = { ...withoutBudget(given), limits: { ...given.limits, embedDepth: 0 } }
  const names = new Map<string, string | undefined>()
  for await (const resource of readEach(context, [...linksIn(root)].slice(0, MAX_LINKS))) {
    if (
      !resource.effectiveType.operationsByMethod.has('GET') ||
      !(await mayRead(context, resource))
    )
      continue
    const node = await readIfAllowed(context, resource, { skips: () => true })
    names.set(resource.iri, node && nameOf(node, languages))
  }
  return names
}

/** Returns the IRIs among the values of fields and of stored properties, the nearest first. */
function linksIn(root: ResourceNode): Set<string> {
  const links = new Set<string>()
  const queue: Item[] = [root]
  for (const item of queue) {
    if (item.termType === 'NamedNode') links.add(item.value)
    const inner =
      item.termType === 'Node'
        ? [
            ...dataEntries(item).map(({ values }) => values),
            entryOf(item, hydra.member)?.values ?? [],
            item.included,
          ]
        : [item.termType === 'List' ? item.items : []]
    for (const items of inner) for (const next of items) queue.push(next)
  }
  return links
}
