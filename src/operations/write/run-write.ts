import { isFree, mayCall } from '../../access/permissions.js'
import { membershipOrListed } from '../../description/membership.js'
import { notFound, Problem } from '../../errors/problem.js'
import type { Content } from '../../formats/format.js'
import { builtInOf } from '../../model/classes.js'
import type { Operation } from '../../model/model.js'
import { namesOf, type Resource } from '../../model/resource.js'
import { narrowerShape } from '../../model/shapes.js'
import { creationOf, findVacancy } from '../../routing/implied.js'
import { locate } from '../../stores/resources.js'
import { requireOffered } from '../offered.js'
import { unbounded, type Scope } from '../operation-context.js'
import { changed, checkPreconditions, versionOf, type Preconditions } from '../preconditions.js'
import { Presentation } from '../read/present.js'
import { viewCollection } from '../read/views.js'
import { untilCommitted } from './attempts.js'
import { submissionOf, type Submission } from './compose.js'
import { readBody, type Body } from './input.js'
import { remove } from './remove.js'
import { create, update } from './save.js'
import { Transaction } from './transaction.js'

/** A write as a surface asks for it. A handler's own has no operation. */
export interface WriteRequest extends Preconditions {
  readonly operation?: Operation
  readonly resource: Resource
}

/** A body is read only once its sender may write. */
type Source = () => Promise<Content> | Content

export interface Written {
  readonly resource: Resource
  readonly created: boolean
}

export async function createMember(
  scope: Scope,
  request: WriteRequest,
  content: Source,
): Promise<Written> {
  const { operation, resource: collection } = request
  await requireOffered(scope, { resource: collection, operation, writing: true })
  await checkCollectionPreconditions(scope, request)
  const profile = membershipOrListed(scope.model, collection).members
  const body = await readBody(scope, await content(), { profile, expects: operation?.expects }, [
    collection.iri,
  ])
  return untilCommitted(collection.iri, async (isRetry) => {
    const tx = new Transaction(scope, isRetry)
    const iri = await create(tx, collection, submissionOf(body, operation))
    const resource = (await tx.commit())?.get(iri)
    return resource && { resource, created: true }
  })
}

/** PUT, or with `partial` PATCH. PUT creates where the resource is a vacancy. */
export async function changeResource(
  scope: Scope,
  request: WriteRequest,
  content: Source,
  partial: boolean,
): Promise<Written> {
  const { model } = scope
  const {
    operation,
    resource: { iri, profile },
  } = request
  let body: Body | undefined
  const submit = async (via: Operation | undefined): Promise<Submission> => {
    body ??= await readBody(
      scope,
      await content(),
      { profile, expects: via?.expects, partial },
      namesOf(iri, model),
    )
    return submissionOf(body, via)
  }
  return untilCommitted(iri, async (isRetry) => {
    const tx = new Transaction(scope, isRetry)
    const { current, embeddedStates } = await begin(scope, request, isRetry)
    if (current) {
      await update(tx, current, await submit(operation), partial)
      if (embeddedStates.length > 0) await checkEmbedded(tx, current, embeddedStates)
    } else {
      const vacancy = partial ? undefined : findVacancy(model, iri)
      const creation = vacancy && creationOf(model, vacancy.profile)
      if (!creation) throw notFound(iri)
      await requireOffered(scope, {
        resource: creation.collection,
        operation: creation.operation,
        writing: true,
      })
      // It was vacant a moment ago, so a 409 would only mean that another PUT came first.
      const made = await create(
        tx,
        creation.collection,
        await submit(creation.operation),
        iri,
      ).catch(unlessRaced(iri, scope))
      if (!made) return undefined
    }
    const resource = (await tx.commit())?.get(iri)
    return resource && { resource, created: !current }
  })
}

export async function deleteResource(scope: Scope, request: WriteRequest): Promise<void> {
  await untilCommitted(request.resource.iri, async (isRetry) => {
    const tx = new Transaction(scope, isRetry)
    const { current } = await begin(scope, request, isRetry)
    if (!current) throw notFound(request.resource.iri)
    await remove(tx, current, request.operation)
    return tx.commit().catch((error: unknown) => {
      if (!(error instanceof Problem) || error.code !== 'validation-failed') throw error
      const reason = isFree(scope) ? ` ${error.message}` : ''
      throw new Problem(
        'still-linked',
        `A resource that links here would not be valid without the link.${reason}`,
      )
    })
  })
}

/** The state that this attempt builds on. The commit holds it to that revision. */
async function begin(
  scope: Scope,
  request: WriteRequest,
  isRetry: boolean,
): Promise<{ current?: Resource; embeddedStates: string[] }> {
  const { operation, resource } = request
  const fresh = isRetry || (resource.revision === undefined && resource.quads.length > 0)
  const found = fresh ? await locate(scope, resource.iri) : resource
  const current = found?.quads.length ? found : undefined
  if (current) await requireOffered(scope, { resource: current, operation, writing: true })
  if (current && scope.model.described.has(current.iri)) {
    throw new Problem(
      'wrong-state',
      'This resource is part of the API description, and cannot be changed.',
    )
  }
  return {
    current,
    embeddedStates: checkPreconditions(request, current && versionOf(scope.model, current)),
  }
}

/** A collection has no revision, so its ETag is judged on its first page as the agent sees it now. */
async function checkCollectionPreconditions(scope: Scope, request: WriteRequest): Promise<void> {
  const { ifMatch, ifNoneMatch, resource } = request
  if (ifMatch === undefined && ifNoneMatch === undefined) return
  const operation = builtInOf(resource.profile, 'List')
  const lists = operation && (await mayCall(scope, { resource, operation, writing: false }))
  const view = lists
    ? await viewCollection(unbounded(scope), resource, { operation, minimal: true })
    : undefined
  checkPreconditions(request, view?.state ?? versionOf(scope.model, resource))
}

/** If-Match also protects the embedded resources that a body writes. */
async function checkEmbedded(
  { scope, writes }: Transaction,
  current: Resource,
  states: readonly string[],
): Promise<void> {
  if (![...writes.values()].some(({ iri, previous }) => previous && iri !== current.iri)) return
  // A handler's ETag says nothing of embedded resources.
  if (!builtInOf(current.profile, 'Read') && states.every((state) => state === '')) return
  const presentation = new Presentation(unbounded(scope))
  await presentation.of(current, {
    shape: narrowerShape(current.profile.winners.get('GET')?.[0]?.returns, current.profile),
  })
  if (!states.includes(presentation.fingerprint)) throw changed('An embedded resource')
}

function unlessRaced(iri: string, scope: Scope): (error: unknown) => Promise<undefined> {
  return async (error) => {
    if (
      !(error instanceof Problem) ||
      error.code !== 'already-exists' ||
      !(await locate(scope, iri))
    )
      throw error
  }
}
