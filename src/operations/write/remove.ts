import { denial } from '../../access/agent.js'
import { fieldRights, mayCall, mayRead } from '../../access/permissions.js'
import { entryPointClass } from '../../description/shorthand.js'
import { Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { updateOperationOf } from '../../model/classes.js'
import type { Model, Operation, PlacedField } from '../../model/model.js'
import type { Resource } from '../../model/resource.js'
import { isIri, namedNode } from '../../rdf/terms.js'
import { usersOf } from '../../stores/conditions.js'
import { readResources } from '../../stores/resources.js'
import { groupBy } from '../../util/collections.js'
import { pause } from '../../util/pacing.js'
import { isInState } from '../offered.js'
import type { Scope } from '../operation-context.js'
import { amend } from './compose.js'
import { Transaction } from './transaction.js'

interface Incoming {
  readonly from: Resource
  readonly by: PlacedField
  readonly to: string
}

/** Adds a delete to the transaction, with whatever `box:onDelete` makes follow from it. */
export async function remove(
  tx: Transaction,
  first: Resource,
  called: Operation | undefined,
): Promise<void> {
  const { scope } = tx
  const doomed = new Map([[first.iri, first]])
  const links: Incoming[] = []
  for (const resource of doomed.values()) {
    const operation = resource === first ? called : await requireDeletable(scope, resource)
    tx.add({ ...resource, action: 'delete', previous: resource, operation, path: '' })
    for (const link of await findIncoming(tx, resource, tx.writes.size + doomed.size)) {
      if (doomed.has(link.from.iri)) continue
      if (link.by.field.onDelete === 'Cascade') doomed.set(link.from.iri, link.from)
      else links.push(link)
    }
    await pause()
  }
  for (const link of links.filter(({ from }) => !doomed.has(from.iri))) {
    if (link.by.field.onDelete === 'Restrict') throw await stillLinked(scope, link)
    await unlink(tx, link)
    await pause()
  }
}

/** Adds the delete of a resource that goes because another was changed. */
export async function removeDependent(tx: Transaction, resource: Resource): Promise<void> {
  await remove(tx, resource, await requireDeletable(tx.scope, resource))
}

/** Throws unless a DELETE of its own would be offered to this agent now. Returns that operation. */
async function requireDeletable(scope: Scope, resource: Resource): Promise<Operation | undefined> {
  const operation = resource.profile.winners.get('DELETE')?.[0]
  if (!(await mayCall(scope, { resource, operation, writing: true })))
    throw denial(scope.agent, 'delete what depends on this resource')
  const isWithheld = !operation && resource.profile.classes.some(({ offers }) => offers)
  if (
    scope.trusted ||
    !(isWithheld || (operation && !(await isInState(scope, operation, resource))))
  )
    return operation
  throw await cannotFollow(
    scope,
    resource,
    isWithheld ? 'cannot be deleted' : 'cannot be deleted in its present state',
  )
}

/** Removes a link to what is deleted, as far as the linking resource's own update would be offered. */
async function unlink(tx: Transaction, { from, by, to }: Incoming): Promise<void> {
  const { scope } = tx
  const operation = scope.trusted ? undefined : updateOperationOf(from.profile)
  if (operation && !(await mayCall(scope, { resource: from, operation, writing: true })))
    throw denial(scope.agent, 'make this change, or one that follows from it')
  if (operation && !(await isInState(scope, operation, from)))
    throw await cannotFollow(scope, from, 'cannot be changed in its present state')
  await amend(tx, from, (quads) =>
    quads.filter((q) => q.predicate.value !== by.field.property || !isIri(q.object, to)),
  )
}

async function cannotFollow(scope: Scope, resource: Resource, reason: string): Promise<Problem> {
  const detail = (await mayRead(scope, resource))
    ? `${quote(resource.iri)} depends on this resource, and ${reason}.`
    : 'Another resource depends on this one.'
  return new Problem('still-linked', detail, { hint: 'Delete or change that first.' })
}

async function stillLinked(scope: Scope, { from, by, to }: Incoming): Promise<Problem> {
  const field = from.profile.shape.byProperty.get(by.path[0] ?? '')
  const told = (await mayRead(scope, from)) && (await fieldRights(scope, from)).sees(field)
  const detail = told
    ? `Some ${by.owner.name} links to ${quote(to)} by ${quote(by.key)}.`
    : 'Another resource depends on this one.'
  return new Problem('still-linked', detail, { hint: 'Delete or change that first.' })
}

async function findIncoming(
  tx: Transaction,
  target: Resource,
  doomed: number,
): Promise<Incoming[]> {
  const { scope } = tx
  const incoming: Incoming[] = []
  for (const fields of groupBy(linkFieldsTo(scope.model, target), ({ path }) =>
    path.join(' '),
  ).values()) {
    const types = fields.map(({ owner }) => owner.iri)
    const guard = {
      is: 'unused',
      types,
      path: fields[0]?.path ?? [],
      value: namedNode(target.iri),
    } as const
    tx.guards.push(guard)
    // One link that stays is enough to refuse, so a much-linked resource need not load them all.
    const refuses =
      scope.model.fields.every(({ field }) => field.onDelete !== 'Cascade') &&
      fields.every(({ field }) => field.onDelete === 'Restrict')
    const { iris } = await scope.store.members({
      ...usersOf(guard),
      order: [],
      offset: 0,
      limit: refuses ? doomed + 1 : Infinity,
    })
    for (const from of (await readResources(scope, iris)).values()) {
      const by = from.profile.classes.flatMap(
        (owner) => fields.find((one) => one.owner === owner) ?? [],
      )[0]
      if (by) incoming.push({ from, by, to: target.iri })
    }
  }
  return incoming
}

function linkFieldsTo(model: Model, { types, profile }: Resource): PlacedField[] {
  const fits = (range: string | undefined): boolean =>
    range === undefined ||
    types.includes(range) ||
    profile.classes.some(({ lineage }) => lineage.has(range))
  const entryPoint = entryPointClass(model.documentation)
  return model.fields.filter(
    ({ field, owner }) => field.link && fits(field.range) && owner.iri !== entryPoint,
  )
}
