import { unlessRefused } from '../errors/failure.js'
import { Problem } from '../errors/problem.js'
import type { BuiltIn } from '../model/built-ins.js'
import { builtInOf } from '../model/classes.js'
import type { Operation } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import type { ResourceNode } from '../model/tree.js'
import { BatchingStore } from '../stores/batching.js'
import { locate } from '../stores/resources.js'
import { isApplicable, authorize } from './offered.js'
import type { OperationContext } from './operation-context.js'
import { viewResource, type ViewOptions } from './read/views.js'

export function requireBuiltIn(
  context: OperationContext,
  resource: Resource,
  builtIn: BuiltIn,
): Operation {
  const operation = builtInOf(resource.effectiveType, builtIn)
  if (operation && isApplicable(context, operation, resource)) return operation
  throw new Problem('method-not-allowed', `This resource has no built-in box:${builtIn}.`, {
    hint: 'Ask its own URL.',
  })
}

/** What is asked for of a resource. By default, all of it. */
type Part = Pick<ViewOptions, 'selectedKeys' | 'skips'>

/** What GET would show of a resource. */
export async function readAsGet(
  context: OperationContext,
  resource: Resource,
  part: Part = {},
): Promise<ResourceNode> {
  const operation = requireBuiltIn(context, resource, 'Read')
  await authorize(context, { resource, operation, writing: false })
  return (await viewResource(context, resource, { ...part, operation, minimal: true })).node
}

/** The same, or nothing where GET would refuse. */
export function readIfAllowed(
  context: OperationContext,
  resource: Resource,
  part?: Part,
): Promise<ResourceNode | undefined> {
  return readAsGet(context, resource, part).catch(unlessRefused)
}

export async function followLink(
  context: OperationContext,
  iri: string,
  part?: Part,
): Promise<ResourceNode | undefined> {
  const resource = await locate(context, iri)
  return resource && readIfAllowed(context, resource, part)
}

/** For work that follows many links at once. */
export function batching(context: OperationContext): OperationContext {
  return { ...context, store: new BatchingStore(context.store) }
}
