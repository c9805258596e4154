// Runs the user's `box:hook` functions.

import type { NamedNode, Quad } from '@rdfjs/types'
import clownface, { type GraphPointer } from 'clownface'
import type { Agent } from '../access/agent.js'
import type { HookPoint, UserFunction, EffectiveType } from '../model/model.js'
import type { Condition, Filters } from '../model/query.js'
import { dataset, inGraph, namedNode } from '../rdf/terms.js'
import type { Resources, OperationContext } from './operation-context.js'
import { parseFilters, toPairs } from './query/parse-query.js'

export type Action = 'read' | 'create' | 'replace' | 'patch' | 'delete'

/** The argument of a hook on a read or a write. To refuse, throw an error with a `status`, and perhaps a `code` and `violations`. */
export interface HookEvent {
  readonly agent: Agent | undefined
  readonly action: Action
  /** The resource. Changes to its dataset are kept, except on a delete and in `box:AfterWrite`. */
  readonly resource: GraphPointer<NamedNode>
  /** The stored state, on a write to a resource that exists. */
  readonly previous: GraphPointer<NamedNode> | undefined
  readonly system: Resources
}

/** The argument of a `box:BeforeQuery` hook. */
export interface QueryEvent {
  readonly agent: Agent | undefined
  /** Adds filters, spelled as in a URL. Every field can be filtered by here. */
  narrow(filters: Filters): void
  readonly system: Resources
}

export interface HookInput {
  readonly action: Action
  readonly iri: string
  readonly effectiveType: EffectiveType
  readonly quads: readonly Quad[]
  readonly previous?: { readonly quads: readonly Quad[] }
}

/**
 * Returns the hooks for one point: a superclass's before its subclass's, and each class's in the
 * order written.
 */
export function hooksOf({ classes }: EffectiveType, point: HookPoint): UserFunction[] {
  if (classes.every(({ hooks }) => hooks.length === 0)) return []
  return classes
    .toReversed()
    .flatMap(({ hooks }) => hooks.flatMap(({ on, run }) => (on === point ? run : [])))
}

/** Runs the hooks for one point, and returns the resource's quads as they leave them. */
export async function runHooks(
  context: OperationContext,
  point: HookPoint,
  subject: HookInput,
): Promise<readonly Quad[]> {
  const { action, iri, effectiveType, quads, previous } = subject
  const hooks = hooksOf(effectiveType, point)
  if (hooks.length === 0 || (point === 'AfterRead' && context.trusted)) return quads
  context.record.uncacheable = true
  const pointer = (state: readonly Quad[]): GraphPointer<NamedNode> =>
    clownface({ dataset: dataset(inGraph(state, '')), term: namedNode(iri) })
  const event: HookEvent = {
    agent: context.agent,
    action,
    resource: pointer(quads),
    previous: previous && pointer(previous.quads),
    system: context.system(),
  }
  for (const hook of hooks) await hook(event)
  return [...event.resource.dataset]
}

/** Runs the `box:BeforeQuery` hooks, and returns the conditions that they add to a list. */
export async function runBeforeQueryHooks(
  context: OperationContext,
  members: EffectiveType,
): Promise<Condition[]> {
  const where: Condition[] = []
  if (context.trusted) return where
  const narrow = (filters: Filters): void => {
    try {
      where.push(...parseFilters({ ...context, trusted: true }, members, toPairs(filters)))
    } catch (cause) {
      throw new Error('A box:BeforeQuery hook gave a wrong filter.', { cause })
    }
  }
  for (const hook of hooksOf(members, 'BeforeQuery')) {
    context.record.uncacheable = true
    await hook({ agent: context.agent, narrow, system: context.system() } satisfies QueryEvent)
  }
  return where
}
