// The built-in writes: each reads, decides and commits, and starts again after a conflict.

import { skipsAccessChecks, mayCall } from '../../access/permissions.js'
import { membershipOrListed } from '../../description/membership.js'
import { notFound, Problem } from '../../errors/problem.js'
import type { Content } from '../../formats/format.js'
import { builtInOf } from '../../model/classes.js'
import type { Operation } from '../../model/model.js'
import { iriSpellings, type Resource } from '../../model/resource.js'
import { narrowerShape } from '../../model/shapes.js'
import { findCreateOperation, findPutTarget } from '../../routing/implied.js'
import { locate } from '../../stores/resources.js'
import { authorize } from '../offered.js'
import { withoutBudget, type OperationContext } from '../operation-context.js'
import { changed, checkPreconditions, versionOf, type Preconditions } from '../preconditions.js'
import { Presentation } from '../read/present.js'
import { viewCollection } from '../read/views.js'
import { retryUntilCommitted } from './attempts.js'
import { submissionOf, type Submission } from './compose.js'
import { partOfDescription } from './entry-point.js'
import { readBody, typesNamedIn, type ParsedBody } from './input.js'
import { isMinted } from './naming.js'
import type { Write } from './pending-write.js'
import { remove } from './remove.js'
import { create, update } from './save.js'
import { narrowedTo } from './subclasses.js'
import { Transaction } from './transaction.js'

/** A write that the service has authorized. One from user code has no operation. */
export interface WriteRequest extends Preconditions {
  readonly operation?: Operation
  readonly resource: Resource
}

/** Reads a body. It is called only once the sender is known to be allowed to write. */
export type BodySource = () => Promise<Content> | Content

export interface Written {
  readonly resource: Resource
  readonly created: boolean
}

/** Runs a POST to a collection. */
export async function createMember(
  context: OperationContext,
  request: WriteRequest,
  content: BodySource,
): Promise<Written> {
  const { operation, resource: collection } = request
  await checkCollectionPreconditions(context, request)
  const given = await content()
  const { members } = membershipOrListed(context.model, collection)
  const effectiveType = narrowedTo(context.model, typesNamedIn(given, context.model), members)
  const body = await readBody(context, given, { effectiveType, expects: operation?.expects }, [
    collection.iri,
  ])
  return retryUntilCommitted(collection.iri, async (isRetry) => {
    const tx = new Transaction(context, isRetry)
    const iri = await create(tx, collection, submissionOf(body, operation))
    const resource = (await tx.commit())?.get(iri)
    return resource && { resource, created: true }
  })
}

/** Runs a PUT or, with `partial`, a PATCH. A PUT creates the resource if it does not exist. */
export async function changeResource(
  context: OperationContext,
  request: WriteRequest,
  content: BodySource,
  partial: boolean,
): Promise<Written> {
  const { model } = context
  const {
    operation,
    resource: { iri, effectiveType },
  } = request
  let body: ParsedBody | undefined
  const submit = async (via: Operation | undefined): Promise<Submission> => {
    if (!body) {
      const given = await content()
      const types = request.resource.quads.length === 0 ? typesNamedIn(given, model) : []
      const expectation = {
        effectiveType: narrowedTo(model, types, effectiveType),
        expects: via?.expects,
        partial,
      }
      body = await readBody(context, given, expectation, iriSpellings(iri, model))
    }
    return submissionOf(body, via)
  }
  return retryUntilCommitted(iri, async (isRetry) => {
    const tx = new Transaction(context, isRetry)
    const { current, embeddedStates } = await begin(context, request, isRetry)
    if (current) {
      await update(tx, current, await submit(operation), partial)
      if (embeddedStates.length > 0) await checkEmbedded(tx, current, embeddedStates)
    } else {
      const putTarget = partial ? undefined : findPutTarget(model, iri)
      const creation = putTarget && findCreateOperation(model, putTarget.effectiveType)
      if (!creation) throw notFound(iri)
      await authorize(context, {
        resource: creation.collection,
        operation: creation.operation,
        writing: true,
      })
      // The IRI was free a moment ago, so a 409 means that another PUT came first. Retry as a
      // replace.
      const made = await create(
        tx,
        creation.collection,
        await submit(creation.operation),
        iri,
      ).catch(unlessRaced(iri, context))
      if (!made) return undefined
    }
    const resource = (await tx.commit())?.get(iri)
    return resource && { resource, created: !current }
  })
}

/** Runs a DELETE, with all that cascades from it. */
export async function deleteResource(
  context: OperationContext,
  request: WriteRequest,
): Promise<Written> {
  await retryUntilCommitted(request.resource.iri, async (isRetry) => {
    const tx = new Transaction(context, isRetry)
    const { current, embeddedStates } = await begin(context, request, isRetry)
    if (!current) throw notFound(request.resource.iri)
    await remove(tx, current, request.operation)
    if (embeddedStates.length > 0) await checkEmbedded(tx, current, embeddedStates)
    return tx.commit().catch((error: unknown) => {
      if (!(error instanceof Problem) || error.code !== 'validation-failed') throw error
      const reason = skipsAccessChecks(context) ? ` ${error.message}` : ''
      throw new Problem(
        'still-linked',
        `A resource that links here would not be valid without the link.${reason}`,
      )
    })
  })
  return { resource: request.resource, created: false }
}

/**
 * Returns the state that an attempt builds on, after checking the preconditions against it. The
 * commit requires that same revision.
 */
async function begin(
  context: OperationContext,
  request: WriteRequest,
  isRetry: boolean,
): Promise<{ current?: Resource; embeddedStates: string[] }> {
  const { operation, resource } = request
  const fresh = isRetry || (resource.revision === undefined && resource.quads.length > 0)
  const found = fresh ? await locate(context, resource.iri) : resource
  const current = found?.quads.length ? found : undefined
  // The service has authorized the state that it found. One that was read again may differ.
  if (current && fresh) await authorize(context, { resource: current, operation, writing: true })
  if (current && current.revision === undefined && context.model.described.has(current.iri))
    throw partOfDescription()
  return {
    current,
    embeddedStates: checkPreconditions(request, current && versionOf(context.model, current)),
  }
}

/**
 * Checks preconditions against the ETag of a collection's first page as the agent sees it now,
 * since it has no revision.
 */
async function checkCollectionPreconditions(
  context: OperationContext,
  request: WriteRequest,
): Promise<void> {
  const { ifMatch, ifNoneMatch, resource } = request
  if (ifMatch === undefined && ifNoneMatch === undefined) return
  const operation = builtInOf(resource.effectiveType, 'List')
  const lists = operation && (await mayCall(context, { resource, operation, writing: false }))
  const view = lists
    ? await viewCollection(withoutBudget(context), resource, { operation, minimal: true })
    : undefined
  checkPreconditions(request, view?.state ?? versionOf(context.model, resource))
}

/**
 * Throws 412 if a write changes another resource too, and any embedded one has changed since the ETag
 * in If-Match.
 */
async function checkEmbedded(
  { context, writes }: Transaction,
  current: Resource,
  states: readonly string[],
): Promise<void> {
  // One that is created under a name may be one that has been deleted since.
  const mayBeStale = ({ iri, previous }: Write): boolean =>
    iri !== current.iri && (previous !== undefined || !isMinted(iri))
  if (![...writes.values()].some(mayBeStale)) return
  // A handler's ETag says nothing of embedded resources.
  if (!builtInOf(current.effectiveType, 'Read') && states.every((state) => state === '')) return
  const presentation = new Presentation(withoutBudget(context))
  await presentation.of(current, {
    shape: narrowerShape(
      current.effectiveType.operationsByMethod.get('GET')?.[0]?.returns,
      current.effectiveType,
    ),
  })
  if (!states.includes(presentation.fingerprint)) throw changed('An embedded resource')
}

function unlessRaced(
  iri: string,
  context: OperationContext,
): (error: unknown) => Promise<undefined> {
  return async (error) => {
    if (
      !(error instanceof Problem) ||
      error.code !== 'already-exists' ||
      !(await locate(context, iri))
    )
      throw error
  }
}
