// The one door to the built-in operations. Every surface, import and `req.hydra.resources` comes
// through here, and each call has the same stages: find the resource, authorize, run, and present
// the result.

import { mayCall, requireCall } from '../access/permissions.js'
import { unlessRefused } from '../errors/failure.js'
import { contention, notFound, Problem } from '../errors/problem.js'
import type { BuiltIn } from '../model/built-ins.js'
import { builtInOf } from '../model/classes.js'
import type { Operation } from '../model/model.js'
import type { Pairs, SelectedKeys } from '../model/query.js'
import type { Resource } from '../model/resource.js'
import type { Item, ResourceNode } from '../model/tree.js'
import type { Page, View } from '../model/view.js'
import { isApplicable } from '../routing/dispatch.js'
import { findPutTarget, findResource } from '../routing/implied.js'
import type { ResourceStore, StoredResource } from '../stores/contract.js'
import { hooksOf } from './hooks.js'
import { authorize } from './offered.js'
import { iriFor, type OperationContext, type Reference } from './operation-context.js'
import type { Preconditions } from './preconditions.js'
import { findPage, type PageWindow } from './query/find-page.js'
import { presentMembers } from './read/collection-page.js'
import { Presentation } from './read/present.js'
import {
  viewCollection,
  viewIfReadable,
  viewName,
  viewResource,
  type ViewOptions,
} from './read/views.js'
import {
  changeResource,
  createMember,
  deleteResource,
  type BodySource,
  type WriteRequest,
  type Written,
} from './write/run-write.js'

type ReadBuiltIn = 'Read' | 'List'

/** The built-ins that change data. */
export type WriteBuiltIn = Exclude<BuiltIn, ReadBuiltIn>

/** A call of a built-in. */
export interface ServiceCall<Name extends BuiltIn = BuiltIn> extends Preconditions {
  readonly builtIn: Name
  /** An IRI, or a resource that has been read already. */
  readonly target: string | Resource
  /**
   * The operation that routing chose. Without it, the built-in must be what serves its method, so
   * that no handler is bypassed.
   */
  readonly operation?: Operation
  /** For a property operation: the property by which the target links to the requested IRI. */
  readonly property?: string
  /**
   * True when a handler or a hook makes the call. It needs no operation, and is held to the rules but not to `box:when`.
   */
  readonly fromCode?: boolean
}

/** The result of a write. */
export interface WriteResult extends Written {
  /** Presents the resource. An agent who may write but not read it gets only its IRI. */
  view(options: ViewOptions): Promise<View>
  /** Presents only its IRI, for when the whole would be too large. */
  viewName(): View
}

/** A call that has been found and authorized. */
type AuthorizedCall = Pick<WriteRequest, 'resource' | 'operation'>

const READS: Readonly<Record<ReadBuiltIn, typeof viewResource>> = {
  Read: viewResource,
  List: viewCollection,
}

const WRITES: Readonly<
  Record<
    WriteBuiltIn,
    (context: OperationContext, request: WriteRequest, body: BodySource) => Promise<Written>
  >
> = {
  Create: createMember,
  Replace: (context, request, body) => changeResource(context, request, body, false),
  Patch: (context, request, body) => changeResource(context, request, body, true),
  Delete: deleteResource,
}

/** Whether a built-in only reads. */
export function isRead(builtIn: BuiltIn): builtIn is ReadBuiltIn {
  return builtIn in READS
}

/**
 * Returns the resource at an IRI, which may be relative to the base. Nothing is authorized yet, so
 * show none of it.
 */
export function find(
  context: OperationContext,
  reference: Reference,
): Promise<Resource | undefined> {
  return findResource(context, iriFor(context, reference))
}

/** Presents a resource, or a page of a collection. */
export async function runRead(
  context: OperationContext,
  call: ServiceCall<ReadBuiltIn>,
  options: ViewOptions = {},
): Promise<View> {
  const { resource, operation } = await findAndAuthorize(context, call)
  // Code passes by the members' rules, which do not cover a collection's own triples, so check
  // those separately.
  const present = call.builtIn === 'Read' && !operation ? viewIfReadable : READS[call.builtIn]
  return present(context, resource, { ...options, operation })
}

/**
 * Presents what a GET would show of a resource, without its operations. Returns undefined where a
 * GET would be refused.
 */
export function readIfAllowed(
  context: OperationContext,
  target: ServiceCall['target'],
  options: Pick<ViewOptions, 'selectedKeys' | 'skips'> = {},
): Promise<ResourceNode | undefined> {
  return runRead(context, { builtIn: 'Read', target }, { ...options, minimal: true }).then(
    ({ node }) => node,
    unlessRefused,
  )
}

/** What to list of a collection. */
export interface MemberRequest {
  /** The query, spelled as in a URL. */
  readonly pairs: Pairs
  /**
   * Chooses the members by position, in place of the query's page. It may count the matches first.
   */
  readonly window?: (count: () => Promise<number>) => Promise<PageWindow>
  readonly selectedKeys?: SelectedKeys
}

/** Presents the members that a query matches, without the collection around them. */
export async function listMembers(
  context: OperationContext,
  call: Omit<ServiceCall, 'builtIn'>,
  { pairs, window: chooseWindow, selectedKeys }: MemberRequest,
): Promise<{ members: Item[]; total: number; window: PageWindow | undefined }> {
  const { resource, operation } = await findAndAuthorize(context, { ...call, builtIn: 'List' })
  const query = (window?: PageWindow): Promise<Page> =>
    findPage(context, resource, pairs, operation, window)
  const window = await chooseWindow?.(async () => (await query({ limit: 0 })).total)
  const page = await query(window)
  const members = await presentMembers(new Presentation(context), page, selectedKeys)
  return { members, total: page.total, window }
}

/**
 * Whether a collection's built-in list would show this agent one of its members, if the agent may
 * read it.
 */
export async function wouldList(
  context: OperationContext,
  collection: Resource,
  member: Resource,
): Promise<boolean> {
  const operation = builtInOf(collection.effectiveType, 'List')
  if (!operation || !(await mayCall(context, { resource: collection, operation, writing: false })))
    return false
  const isNarrowed =
    operation.allow !== undefined || hooksOf(member.effectiveType, 'BeforeQuery').length > 0
  return (
    !isNarrowed ||
    (await findPage(context, collection, [], operation, { among: [member.iri] })).total > 0
  )
}

/**
 * Creates, changes or deletes a resource, in one commit with all that follows from it. `body` is
 * read once the agent may write.
 */
export async function runWrite(
  context: OperationContext,
  call: ServiceCall<WriteBuiltIn>,
  body: BodySource = missingBody,
): Promise<WriteResult> {
  const { builtIn, ifMatch, ifNoneMatch } = call
  const written = await WRITES[builtIn](
    context,
    { ...(await findAndAuthorize(context, call)), ifMatch, ifNoneMatch },
    body,
  )
  return {
    ...written,
    view: (options) =>
      viewIfReadable(context, written.resource, { ...options, operation: call.operation }),
    viewName: () => viewName(context, written.resource),
  }
}

/**
 * Stores resources exactly as they are, in place of any with the same IRI. This is for the
 * operator's imports, so no rule, hook or default applies. Returns the reason for each resource
 * that the store refuses.
 */
export async function restore(
  store: ResourceStore,
  resources: readonly StoredResource[],
): Promise<Map<string, string>> {
  try {
    if ((await store.commit(resources)) === 'conflict') throw contention()
    return new Map()
  } catch (error) {
    if (!(error instanceof Problem) || !['unstorable-value', 'contention'].includes(error.code))
      throw error
    if (resources.length === 1) return new Map(resources.map(({ iri }) => [iri, error.message]))
    // Halve the batch to find the resource at fault.
    const half = resources.length >> 1
    return new Map([
      ...(await restore(store, resources.slice(0, half))),
      ...(await restore(store, resources.slice(half))),
    ])
  }
}

/** Finds a call's resource and operation, and throws unless the agent may make it. */
async function findAndAuthorize(
  context: OperationContext,
  call: ServiceCall,
): Promise<AuthorizedCall> {
  const { builtIn, target, property, fromCode } = call
  const resource =
    typeof target === 'string' ? await requireResource(context, target, builtIn) : target
  const operation = call.operation ?? chooseOperation(context, resource, call)
  // A PUT that creates is authorized as a Create, once it has found its collection.
  if (builtIn !== 'Replace' || resource.quads.length > 0)
    await (fromCode ? requireCall : authorize)(context, {
      resource,
      operation,
      property,
      writing: !isRead(builtIn),
    })
  return { resource, operation }
}

async function requireResource(
  context: OperationContext,
  iri: string,
  builtIn: BuiltIn,
): Promise<Resource> {
  const resource =
    (await findResource(context, iri)) ??
    (builtIn === 'Replace' ? findPutTarget(context.model, iri) : undefined)
  if (!resource) throw notFound(iri)
  return resource
}

/** Returns the operation whose guards and shapes apply to a call that names none. */
function chooseOperation(
  context: OperationContext,
  resource: Resource,
  { builtIn, fromCode }: ServiceCall,
): Operation | undefined {
  const { effectiveType } = resource
  // Code is held to the rules of the class, and to the box:allow of a list, which picks its
  // members.
  if (fromCode)
    return builtIn === 'List' && !context.trusted
      ? effectiveType.operations.find((one) => one.builtIn === builtIn)
      : undefined
  const operation = builtInOf(effectiveType, builtIn)
  if (operation && isApplicable(context, operation, resource)) return operation
  throw new Problem('method-not-allowed', `This resource has no built-in box:${builtIn}.`, {
    hint: 'Ask its own URL.',
  })
}

/** Throws the error of a write that needs a body and has none. */
export function missingBody(): never {
  throw new Problem('malformed-body', 'This operation needs a body, and the request has none.')
}
