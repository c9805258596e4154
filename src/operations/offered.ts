import { isFree, mayCall, requireCall, type Call } from '../access/permissions.js'
import { isFallback } from '../description/effective-types.js'
import { membershipOf } from '../description/membership.js'
import { Problem } from '../errors/problem.js'
import type { Operation, Profile } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import { constantEntry, makeNode, type Entry } from '../model/tree.js'
import { hydra } from '../rdf/namespaces.js'
import { namedNode } from '../rdf/terms.js'
import type { Candidate } from '../routing/dispatch.js'
import type { Site } from '../stores/resources.js'
import { operationSummary } from './documentation.js'
import type { Scope } from './operation-context.js'
import { readLinked, withLinkedTypes } from './validation/link-targets.js'
import { validate } from './validation/shacl.js'

/** A read-only store has no built-in writes, and a collection with no assertion no implied list. */
export function applies({ model, store }: Site, operation: Operation, resource: Resource): boolean {
  if (store.readOnly && operation.builtIn && operation.method !== 'GET') return false
  return !isFallback(operation) || membershipOf(model, resource) !== undefined
}

/** Whether the resource's present state meets the operation's `box:when`. */
export async function isInState(
  scope: Scope,
  { when }: Operation,
  { iri, quads, profile }: Resource,
): Promise<boolean> {
  if (when.length === 0) return true
  const linked = await readLinked(scope, quads, (link) => link === iri)
  const graph = withLinkedTypes(quads, iri, profile.shape, (link) => linked.get(link))
  return (await validate(scope.model, namedNode(iri), graph, when)).length === 0
}

/** Rules come first: a 409 would tell of a resource's state. */
export async function requireOffered(scope: Scope, call: Call): Promise<void> {
  const { operation, resource } = call
  if (!isFree(scope)) await requireCall(scope, call)
  if (!operation?.when.length || (await isInState(scope, operation, resource))) return
  throw new Problem(
    'wrong-state',
    `"${operation.title}" is not offered in the resource's present state.`,
  )
}

export function callOf({ target: { resource, property }, operation }: Candidate): Call {
  return { resource, property, operation, writing: !['GET', 'OPTIONS'].includes(operation.method) }
}

/** The operations that the agent can call on a resource now. */
export async function offeredOperations(scope: Scope, resource: Resource): Promise<Operation[]> {
  const offered: Operation[] = []
  for (const [operation] of resource.profile.winners.values()) {
    if (!operation || !applies(scope, operation, resource)) continue
    if (!isFree(scope) && !(await mayCall(scope, callOf({ target: { resource }, operation }))))
      continue
    if (operation.when.length === 0 || (await isInState(scope, operation, resource)))
      offered.push(operation)
  }
  return offered
}

const inlined = new WeakMap<Profile, Map<string, Entry>>()

/** The `hydra:operation` of a resource. Few combinations occur, so each is made once. */
export async function inlineOperations(scope: Scope, resource: Resource): Promise<Entry> {
  const offered = await offeredOperations(scope, resource)
  const key = offered.map(({ method }) => method).join()
  let entries = inlined.get(resource.profile)
  if (!entries) inlined.set(resource.profile, (entries = new Map<string, Entry>()))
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
