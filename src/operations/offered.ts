// Decides whether an operation is offered: its rules must grant, and its `box:when` must hold.

import { mayCall, requireCall, skipsAccessChecks, type Call } from '../access/permissions.js'
import { Problem } from '../errors/problem.js'
import { isSafeMethod } from '../model/built-ins.js'
import type { Operation } from '../model/model.js'
import type { Resource } from '../model/resource.js'

import { isApplicable, type Candidate } from '../routing/dispatch.js'
import type { OperationContext } from './operation-context.js'
import { readLinked } from './validation/link-targets.js'
import { validateAgainst } from './validation/validate-resource.js'

/** Whether the resource's present state meets the operation's `box:when`. */
export async function meetsWhen(
  context: OperationContext,
  { when }: Operation,
  { iri, quads, effectiveType }: Resource,
): Promise<boolean> {
  if (when.length === 0) return true
  const linked = await readLinked(context, quads, (link) => link === iri)
  const lookUp = (link: string): Resource | undefined => linked.get(link)
  return (await validateAgainst(context, { iri, quads, effectiveType, lookUp }, when)).length === 0
}

/**
 * Throws unless an operation is offered to the agent now. Rules are checked first, since a 409
 * would reveal the resource's state.
 */
export async function authorize(context: OperationContext, call: Call): Promise<void> {
  const { operation, resource } = call
  if (!skipsAccessChecks(context)) await requireCall(context, call)
  if (!operation?.when.length || (await meetsWhen(context, operation, resource))) return
  throw new Problem(
    'wrong-state',
    `"${operation.title}" is not offered in the resource's present state.`,
  )
}

export function callOf({ target: { resource, property }, operation }: Candidate): Call {
  return { resource, property, operation, writing: !isSafeMethod(operation.method) }
}

/** Returns the operations that the agent can call on a resource now. */
export async function findOfferedOperations(
  context: OperationContext,
  resource: Resource,
): Promise<Operation[]> {
  const offered: Operation[] = []
  for (const [operation] of resource.effectiveType.operationsByMethod.values()) {
    if (!operation || !isApplicable(context, operation, resource)) continue
    if (
      !skipsAccessChecks(context) &&
      !(await mayCall(context, callOf({ target: { resource }, operation })))
    )
      continue
    if (operation.when.length === 0 || (await meetsWhen(context, operation, resource)))
      offered.push(operation)
  }
  return offered
}
