import { unlessRefused } from '../errors/failure.js'
import { Problem } from '../errors/problem.js'
import type { BuiltIn } from '../model/built-ins.js'
import { builtInOf } from '../model/classes.js'
import type { Operation } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import type { Node } from '../model/tree.js'
import { BatchingStore } from '../stores/batching.js'
import { locate } from '../stores/resources.js'
import { applies, requireOffered } from './offered.js'
import type { Scope } from './operation-context.js'
import { viewResource, type ViewOptions } from './read/views.js'

export function requireBuiltIn(scope: Scope, resource: Resource, builtIn: BuiltIn): Operation {
  const operation = builtInOf(resource.profile, builtIn)
  if (operation && applies(scope, operation, resource)) return operation
  throw new Problem('method-not-allowed', `This resource has no built-in box:${builtIn}.`, {
    hint: 'Ask its own URL.',
  })
}

/** What is asked for of a resource. By default, all of it. */
type Part = Pick<ViewOptions, 'picks' | 'skips'>

/** What GET would show of a resource. */
export async function readAsGet(scope: Scope, resource: Resource, part: Part = {}): Promise<Node> {
  const operation = requireBuiltIn(scope, resource, 'Read')
  await requireOffered(scope, { resource, operation, writing: false })
  return (await viewResource(scope, resource, { ...part, operation, minimal: true })).node
}

/** The same, or nothing where GET would refuse. */
export function readIfAllowed(
  scope: Scope,
  resource: Resource,
  part?: Part,
): Promise<Node | undefined> {
  return readAsGet(scope, resource, part).catch(unlessRefused)
}

export async function followLink(
  scope: Scope,
  iri: string,
  part?: Part,
): Promise<Node | undefined> {
  const resource = await locate(scope, iri)
  return resource && readIfAllowed(scope, resource, part)
}

/** For work that follows many links at once. */
export function batching(scope: Scope): Scope {
  return { ...scope, store: new BatchingStore(scope.store) }
}
