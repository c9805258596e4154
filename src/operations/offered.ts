import { mayCall, requireCall, skipsAccessChecks, type Call } from '../access/permissions.js'
import { isFallback } from '../description/effective-types.js'
import { membershipOf } from '../description/membership.js'
import { Problem } from '../errors/problem.js'
import { isSafeMethod } from '../model/built-ins.js'
import type { EffectiveType, Operation } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import { constantEntry, makeNode, type Entry } from '../model/tree.js'
import { hydra } from '../rdf/namespaces.js'
import { namedNode } from '../rdf/terms.js'
import type { Candidate } from '../routing/dispatch.js'
import type { ApiInstance } from '../stores/resources.js'
import { operationSummary } from './documentation.js'
import type { OperationContext } from './operation-context.js'
import { readLinked, withLinkedTypes } from './validation/link-targets.js'
import { validate } from './validation/shacl.js'

/** A read-only store has no built-in writes, and a collection with no assertion no implied list. */
export function isApplicable(
  { model, store }: ApiInstance,
  operation: Operation,
  resource: Resource,
): boolean {
  if (store.readOnly && operation.builtIn && operation.method !== 'GET') return false
  return !isFallback(operation) || membershipOf(model, resource) !== undefined
}

/** Whether the resource's present state meets the operation's `box:when`. */
export async function meetsWhen(
  context: OperationContext,
  { when }: Operation,
  { iri, quads, effectiveType }: Resource,
): Promise<boolean> {
  if (when.length === 0) return true
  const linked = await readLinked(context, quads, (link) => link === iri)
  const graph = withLinkedTypes(quads, iri, effectiveType.shape, (link) => linked.get(link))
  return (await validate(context.model, namedNode(iri), graph, when)).length === 0
}

/** Rules come first: a 409 would tell of a resource's state. */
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

/** The operations that the agent can call on a resource now. */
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

const inlined = new WeakMap<EffectiveType, Map<string, Entry>>()

/** The `hydra:operation` of a resource. Few combinations occur, so each is made once. */
export async function inlineOperations(
  context: OperationContext,
  resource: Resource,
): Promise<Entry> {
  const offered = await findOfferedOperations(context, resource)
  const key = offered.map(({ method }) => method).join()
  let entries = inlined.get(resource.effectiveType)
  if (!entries) inlined.set(resource.effectiveType, (entries = new Map<string, Entry>()))
  const entry =
    entries.get(key) ??
    constantEntry(
      hydra.operation,
      offered.map((operation) =>
        makeNode(undefined, [hydra.Operation], operationSummary(operation)),
      ),
    )
  entries.set(key, entry)
  return entry
}
