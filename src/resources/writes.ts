import type { Operation } from '../description/model.js'
import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import type { Content } from '../formats/format.js'
import { iriOf } from '../formats/node.js'
import { resolveLink, spellingsOf } from '../rdf/iri.js'
import { creationOf, findVacancy } from '../routing/implied.js'
import { locate, namesOf, type Resource } from '../routing/locate.js'
import { untilCommitted } from './attempts.js'
import { toDraft } from './input.js'
import { membershipOrListed } from './membership.js'
import { requireState } from './offered.js'
import { changed, checkPreconditions, type Preconditions } from './preconditions.js'
import { Presentation } from './present.js'
import { remove } from './remove.js'
import { create, update } from './save.js'
import type { Scope } from './scope.js'
import { narrowerShape } from './selection.js'
import { Transaction } from './transaction.js'

/** A write as a surface asks for it. A handler's own has no operation. */
export interface WriteRequest extends Preconditions {
  readonly operation?: Operation
  readonly resource: Resource
}

export interface Written {
  readonly resource: Resource
  readonly created: boolean
}

export function notFound(iri: string): Problem {
  return new Problem('not-found', `There is no resource at ${quote(iri)}.`)
}

export async function createMember(
  scope: Scope,
  request: WriteRequest,
  content: Content,
): Promise<Written> {
  const { operation, resource: collection } = request
  const expects = operation?.expects
  const draft = await toDraft(
    scope.model,
    content,
    { profile: membershipOrListed(scope.model, collection).members, expects },
    [collection.iri],
  )
  checkPreconditions(request, collection)
  if (operation) await requireState(scope, operation, collection)
  return untilCommitted(collection.iri, async (isRetry) => {
    const tx = new Transaction(scope, isRetry)
    const iri = await create(tx, collection, { draft, path: '', expects })
    const resource = (await tx.commit())?.get(iri)
    return resource && { resource, created: true }
  })
}

/** PUT, or with `partial` PATCH. PUT creates where the resource is a vacancy. */
export async function changeResource(
  scope: Scope,
  request: WriteRequest,
  content: Content,
  partial: boolean,
): Promise<Written> {
  const { model } = scope
  const { iri, profile } = request.resource
  const expects = request.operation?.expects
  const draft = await toDraft(model, content, { profile, expects }, namesOf(iri, model))
  return untilCommitted(iri, async (isRetry) => {
    const tx = new Transaction(scope, isRetry)
    const { current, embeddedStates } = await begin(scope, request, isRetry)
    if (current) await update(tx, current, { draft, path: '', expects }, partial)
    else {
      const vacancy = partial ? undefined : findVacancy(model, iri)
      const creation = vacancy && creationOf(model, vacancy.profile)
      if (!creation) throw notFound(iri)
      await requireState(scope, creation.operation, creation.collection)
      const given = iriOf(draft)
      if (given && !spellingsOf(iri, model.base).includes(resolveLink(given, model.base))) {
        tx.violations.push({
          propertyPath: '@id',
          message: `A body may describe only its own resource, and not ${quote(given)}.`,
        })
      }
      // It was vacant a moment ago, so a 409 would only mean that another PUT came first.
      const made = await create(
        tx,
        creation.collection,
        { draft, path: '', expects: creation.operation.expects },
        iri,
      ).catch(unlessRaced(iri, scope))
      if (!made) return undefined
    }
    if (current && embeddedStates.length > 0) await checkEmbedded(tx, current, embeddedStates)
    const resource = (await tx.commit())?.get(iri)
    return resource && { resource, created: !current }
  })
}

export async function deleteResource(scope: Scope, request: WriteRequest): Promise<void> {
  await untilCommitted(request.resource.iri, async (isRetry) => {
    const tx = new Transaction(scope, isRetry)
    const { current } = await begin(scope, request, isRetry)
    if (!current) throw notFound(request.resource.iri)
    await remove(tx, current)
    return tx.commit().catch((error: unknown) => {
      if (!(error instanceof Problem) || error.code !== 'validation-failed') throw error
      throw new Problem(
        'still-linked',
        `A resource that links here would not be valid without the link. ${error.message}`,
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
  if (current && scope.model.described.has(current.iri)) {
    throw new Problem(
      'wrong-state',
      'This resource is part of the API description, and cannot be changed.',
    )
  }
  const embeddedStates = checkPreconditions(request, current)
  if (current && operation) await requireState(scope, operation, current)
  return { current, embeddedStates }
}

/** If-Match also protects the embedded resources that a body writes. */
async function checkEmbedded(
  { scope, writes }: Transaction,
  current: Resource,
  states: readonly string[],
): Promise<void> {
  if (![...writes.values()].some(({ iri, previous }) => previous && iri !== current.iri)) return
  const presentation = new Presentation(scope)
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
