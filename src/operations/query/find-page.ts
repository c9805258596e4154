// Finds the members of a collection that a query asks for and the agent may read.

import { restrictToVisible, buildRuleConditions, restrictSort } from '../../access/visibility.js'
import { membershipOrListed } from '../../description/membership.js'

import { withSubclasses } from '../../model/classes.js'
import type { Model, Operation } from '../../model/model.js'
import type { Condition, Pairs, Selection } from '../../model/query.js'
import type { Resource } from '../../model/resource.js'
import type { Membership, Page } from '../../model/view.js'
import { hydra, rdf } from '../../rdf/namespaces.js'
import { namedNode } from '../../rdf/terms.js'
import { findMembers } from '../../stores/find-members.js'
import { runBeforeQueryHooks } from '../hooks.js'
import type { OperationContext } from '../operation-context.js'
import { parseQuery } from './parse-query.js'

/** Selects members by position or by IRI, for surfaces that do not use page numbers. */
export interface PageWindow {
  readonly offset?: number
  readonly limit?: number
  readonly among?: readonly string[]
}

/** Returns one page of IRIs. The store does the filtering, the sorting and the counting. */
export async function findPage(
  context: OperationContext,
  collection: Resource,
  pairs: Pairs,
  operation?: Operation,
  window: PageWindow = {},
): Promise<Page> {
  const membership = membershipOrListed(context.model, collection)
  const query = parseQuery(context, membership.members, pairs)
  const { types, where: asserted } = selectionOf(context.model, membership)
  const exempt = asserted.filter((condition) => isAuthorsOwn(collection, condition))
  const asked = [...asserted.filter((condition) => !exempt.includes(condition)), ...query.where]
  const allow = context.trusted ? undefined : operation?.allow
  const { iris, total } = await findMembers(context, {
    types,
    where: [
      ...exempt,
      ...(await restrictToVisible(context, { types, where: asked }, allow)).where,
      ...(allow ? await buildRuleConditions(context, allow, { types, where: asserted }) : []),
      ...(await restrictSort(context, types, query.order)),
      ...(await runBeforeQueryHooks(context, membership.members)),
      ...(window.among ? [{ is: 'among', iris: window.among } as const] : []),
    ],
    order: query.order,
    offset: window.offset ?? (query.page - 1) * query.pageSize,
    limit: window.limit ?? query.pageSize,
  })
  return { membership, query, iris, total, operation }
}

/**
 * Whether a member assertion comes from the description's author, and so holds even on hidden
 * fields. One that a client can write would let it guess hidden values, and a subcollection's would
 * reveal its members' link to the parent.
 */
function isAuthorsOwn({ iri, parent, effectiveType }: Resource, condition: Condition): boolean {
  if (parent) return false
  const isWritable =
    effectiveType.operationsByMethod.has('PUT') ||
    effectiveType.operationsByMethod.has('PATCH') ||
    effectiveType.classes.some(({ collection }) => collection)
  const ofClasses = effectiveType.classes.some(({ assertions }) =>
    assertions.some(
      (one) =>
        condition.is === 'equal' &&
        'object' in one &&
        one.property === condition.path[0] &&
        one.object.equals(condition.values[0]),
    ),
  )
  const isOwnList =
    condition.is === 'linkedBy' &&
    condition.property === hydra.member &&
    condition.from.where.some((one) => one.is === 'among' && one.iris[0] === iri)
  return !isWritable || isOwnList || ofClasses
}

/** Returns a collection's member assertions as a store selection. */
export function selectionOf(model: Model, { assertions }: Membership): Selection {
  let types: readonly string[] | undefined
  const where = assertions.flatMap((assertion): Condition[] => {
    const { property } = assertion
    if ('subject' in assertion) {
      return [
        {
          is: 'linkedBy',
          property,
          from: { types: [], where: [{ is: 'among', iris: [assertion.subject] }] },
        },
      ]
    }
    if (property !== rdf.type)
      return [{ is: 'equal', path: [property], values: [assertion.object] }]
    const kinds = withSubclasses(model, assertion.object.value)
    if (types) return [{ is: 'equal', path: [property], values: kinds.map(namedNode) }]
    types = kinds
    return []
  })
  return { types: types ?? [], where }
}
