// Deletes a resource, and applies `box:onDelete` to what links to it.

import type { Quad, Term } from '@rdfjs/types'
import { accessDenied } from '../../access/agent.js'
import { evaluateFieldRights, mayCall, mayRead } from '../../access/permissions.js'
import { entryPointClass } from '../../description/shorthand.js'
import { Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { updateOperationOf } from '../../model/classes.js'
import type { Field, Model, Operation, PlacedField, Shape } from '../../model/model.js'
import type { Path } from '../../model/query.js'
import type { Resource } from '../../model/resource.js'
import { nestedShapeOf } from '../../model/shapes.js'
import { EditableGraph } from '../../rdf/editable-graph.js'
import { hasIri, namedNode } from '../../rdf/terms.js'
import { usersOf, valuesAt } from '../../stores/conditions.js'
import { findMembers, throughLists } from '../../stores/find-members.js'
import { readResources } from '../../stores/resources.js'
import { groupBy } from '../../util/collections.js'
import { pause } from '../../util/pacing.js'
import { meetsWhen } from '../offered.js'
import type { OperationContext } from '../operation-context.js'
import { addFollowUpWrite } from './compose.js'
import { withoutLink } from './lists.js'
import type { Transaction } from './transaction.js'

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
  const { context } = tx
  const doomed = new Map([[first.iri, first]])
  const links: Incoming[] = []
  for (const resource of doomed.values()) {
    const operation = resource === first ? called : await requireDeletable(context, resource)
    tx.add({ ...resource, action: 'delete', previous: resource, operation, path: '' })
    for (const link of await findIncoming(tx, resource, tx.writes.size + doomed.size)) {
      if (doomed.has(link.from.iri)) continue
      if (link.by.field.onDelete === 'Cascade') doomed.set(link.from.iri, link.from)
      else links.push(link)
    }
    await pause()
  }
  for (const link of links.filter(({ from }) => !doomed.has(from.iri))) {
    if (link.by.field.onDelete === 'Restrict') throw await stillLinked(context, link)
    await unlink(tx, link)
    await pause()
  }
}

/**
 * Adds the delete of a resource that follows from another change. Its own DELETE must be offered.
 */
export async function removeDependent(tx: Transaction, resource: Resource): Promise<void> {
  await remove(tx, resource, await requireDeletable(tx.context, resource))
}

/** Throws unless a DELETE of its own would be offered to this agent now. Returns that operation. */
async function requireDeletable(
  context: OperationContext,
  resource: Resource,
): Promise<Operation | undefined> {
  const operation = resource.effectiveType.operationsByMethod.get('DELETE')?.[0]
  if (!(await mayCall(context, { resource, operation, writing: true })))
    throw accessDenied(context.agent, 'delete what depends on this resource')
  const isWithheld = !operation && resource.effectiveType.classes.some(({ offers }) => offers)
  if (
    context.trusted ||
    !(isWithheld || (operation && !(await meetsWhen(context, operation, resource))))
  )
    return operation
  throw await cannotFollow(
    context,
    resource,
    isWithheld ? 'cannot be deleted' : 'cannot be deleted in its present state',
  )
}

/** Removes a link to a deleted resource. The linking resource's own update must be offered. */
async function unlink(tx: Transaction, { from, by, to }: Incoming): Promise<void> {
  const { context } = tx
  const operation = context.trusted ? undefined : updateOperationOf(from.effectiveType)
  if (operation && !(await mayCall(context, { resource: from, operation, writing: true })))
    throw accessDenied(context.agent, 'make this change, or one that follows from it')
  if (operation && !(await meetsWhen(context, operation, from)))
    throw await cannotFollow(context, from, 'cannot be changed in its present state')
  const without = (quads: readonly Quad[]): Quad[] => withoutLink(quads, by.field, to)
  await addFollowUpWrite(tx, from, without)
  // A default or a hook may have put the link back.
  const left = valuesAt(
    tx.writes.get(from.iri)?.quads ?? [],
    from.iri,
    throughLists(context.model, by.path),
  )
  if (left.some((value) => hasIri(value, to))) throw await stillLinked(context, { from, by, to })
}

async function cannotFollow(
  context: OperationContext,
  resource: Resource,
  reason: string,
): Promise<Problem> {
  const detail = (await mayRead(context, resource))
    ? `${quote(resource.iri)} depends on this resource, and ${reason}.`
    : 'Another resource depends on this one.'
  return new Problem('still-linked', detail, { hint: 'Delete or change that first.' })
}

async function stillLinked(
  context: OperationContext,
  { from, by, to }: Incoming,
): Promise<Problem> {
  const field = from.effectiveType.shape.byProperty.get(by.path[0] ?? '')
  const told =
    (await mayRead(context, from)) && (await evaluateFieldRights(context, from)).sees(field)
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
  const { context } = tx
  const incoming: Incoming[] = []
  for (const fields of groupBy(linkFieldsTo(context.model, target), ({ path }) =>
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
    // If any link would refuse the delete, one is enough, so do not load them all.
    const refuses =
      context.model.fields.every(({ field }) => field.onDelete !== 'Cascade') &&
      fields.every(({ field }) => field.onDelete === 'Restrict')
    const { iris } = await findMembers(context, {
      ...usersOf(guard),
      order: [],
      offset: 0,
      limit: refuses ? doomed + 1 : Infinity,
    })
    for (const from of (await readResources(context, iris)).values()) {
      const [placed] = from.effectiveType.classes.flatMap(
        (owner) => fields.find((one) => one.owner === owner) ?? [],
      )
      for (const by of placed ? asDeclaredIn(from, placed, target.iri) : [])
        incoming.push({ from, by, to: target.iri })
    }
  }
  return incoming
}

/**
 * Returns the fields by which a resource links to a target along a placed field's path. Nested values
 * of different classes may each have their own.
 */
function asDeclaredIn(from: Resource, placed: PlacedField, target: string): PlacedField[] {
  if (placed.path.length < 2) return [placed]
  const graph = new EditableGraph(from.quads)
  const follow = (node: Term, shape: Shape | undefined, [step = '', ...rest]: Path): Field[] => {
    const field = shape?.byProperty.get(step)
    return graph.items(graph.values(node, step)).flatMap((value) => {
      if (rest.length > 0) return follow(value, nestedShapeOf(field, graph.typesOf(value)), rest)
      return hasIri(value, target) ? (field ?? { ...placed.field, onDelete: 'Restrict' }) : []
    })
  }
  const fields = new Set(follow(namedNode(from.iri), from.effectiveType.shape, placed.path))
  return fields.size > 0 ? Array.from(fields, (field) => ({ ...placed, field })) : [placed]
}

function linkFieldsTo(model: Model, { types, effectiveType }: Resource): PlacedField[] {
  const fits = (range: string | undefined): boolean =>
    range === undefined ||
    types.includes(range) ||
    effectiveType.classes.some(({ selfAndSuperclasses }) => selfAndSuperclasses.has(range))
  const entryPoint = entryPointClass(model.documentation)
  return model.fields.filter(
    ({ field, owner }) =>
      owner.iri !== entryPoint &&
      (field.branches.length > 0 ? field.branches : [field]).some(
        ({ isIri, range }) => isIri && fits(range),
      ),
  )
}
