// Looks up the values of inverse fields.

import { restrictToVisible } from '../../access/visibility.js'
import { withSubclasses } from '../../model/classes.js'
import type { Field } from '../../model/model.js'
import { namedNode, termKey } from '../../rdf/terms.js'
import { valuesAt } from '../../stores/conditions.js'
import type { Members } from '../../stores/contract.js'
import { findMembers, throughLists } from '../../stores/find-members.js'
import { readEach } from '../../stores/resources.js'
import { append } from '../../util/collections.js'
import { pause } from '../../util/pacing.js'
import { runBeforeQueryHooks } from '../hooks.js'
import type { OperationContext } from '../operation-context.js'

/**
 * The most links for which one query, and a read of its results, is cheaper than a query for each
 * resource.
 */
const MAX_READ = 2000

/**
 * Returns, for each IRI, the resources that link to it by an inverse field and that the agent may
 * read.
 */
export async function findInverseValues(
  context: OperationContext,
  field: Field,
  iris: readonly string[],
): Promise<Map<string, readonly string[]>> {
  const { model } = context
  const narrowing = await runBeforeQueryHooks(context, model.effectiveType([field.range ?? '']))
  async function linkingTo(targets: readonly string[], limit: number): Promise<Members> {
    const linksHere = {
      is: 'equal',
      path: [field.property],
      values: targets.map(namedNode),
    } as const
    const { types, where } = await restrictToVisible(context, {
      types: withSubclasses(model, field.range),
      where: [linksHere],
    })
    return findMembers(context, {
      types,
      where: [...where, ...narrowing],
      order: [],
      offset: 0,
      limit,
    })
  }

  const targets = [...new Set(iris)]
  const together = targets.length > 1 ? await linkingTo(targets, MAX_READ) : undefined
  const found = new Map<string, string[]>()
  if (together && together.total <= MAX_READ) {
    const path = throughLists(model, [field.property])
    for await (const { iri, quads } of readEach(context, together.iris))
      for (const target of new Set(valuesAt(quads, iri, path).map(termKey)))
        append(found, target, iri)
    return found
  }
  for (const target of targets) {
    found.set(target, [...(await linkingTo([target], Infinity)).iris])
    await pause()
  }
  return found
}
