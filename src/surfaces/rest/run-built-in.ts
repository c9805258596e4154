import { membershipOf } from '../../description/membership.js'
import { isTooLarge } from '../../errors/budget.js'
import { notFound, Problem } from '../../errors/problem.js'
import type { Content, BodyTarget } from '../../formats/format.js'
import { readContent } from '../../http/body.js'
import { preconditionsOf } from '../../http/conditional.js'
import type { HttpContext } from '../../http/http-context.js'
import { viewWriter } from '../../http/negotiation.js'
import { queryFor, sendView, viewOptions } from '../../http/send-view.js'
import type { BuiltIn } from '../../model/built-ins.js'
import type { Resource } from '../../model/resource.js'
import { authorize } from '../../operations/offered.js'
import { withoutBudget } from '../../operations/operation-context.js'
import {
  viewCollection,
  viewName,
  viewResource,
  viewIfReadable,
} from '../../operations/read/views.js'
import {
  changeResource,
  createMember,
  deleteResource,
  type Written,
} from '../../operations/write/run-write.js'
import { toUri } from '../../rdf/iri.js'
import { locate } from '../../stores/resources.js'
import type { RouteMatch } from '../handlers/loader.js'
import { logUnreadParameters } from './unread-parameters.js'

/** Translates between HTTP and one of the six built-in operations. */
export async function runBuiltIn(
  http: HttpContext,
  builtIn: BuiltIn,
  match: RouteMatch,
): Promise<void> {
  const { req, res, context, address } = http
  const { operation } = match
  const resource = await subjectOf(http, match)
  if (http.method !== 'GET' && address.query) logUnreadParameters(http, address.query)
  const request = { operation, resource, ...preconditionsOf(req) }
  if (builtIn === 'Delete') {
    await deleteResource(context, request)
    res.status(204).end()
    return
  }
  // A write must not happen for a client that could not read the answer.
  const writer = viewWriter(http)
  const query = writer.translate ? await queryFor(http, writer, resource) : address.query
  if (builtIn === 'List' || builtIn === 'Read') {
    await authorize(context, {
      resource,
      operation,
      property: match.target.property,
      writing: false,
    })
    const view = builtIn === 'List' ? viewCollection : viewResource
    return sendView(
      http,
      writer,
      await view(context, resource, {
        ...(await viewOptions(http, writer, operation)),
        query,
      }),
    )
  }
  const about =
    builtIn === 'Create'
      ? { effectiveType: membershipOf(context.model, resource)?.members }
      : { effectiveType: resource.effectiveType, iri: resource.iri }
  const body = (): Promise<Content> => requireContent(http, about)
  const written: Written =
    builtIn === 'Create'
      ? await createMember(context, request, body)
      : await changeResource(context, request, body, builtIn === 'Patch')
  const location = toUri(written.resource.iri)
  if (written.created) res.status(201).setHeader('Location', location)
  res.setHeader('Content-Location', location)
  try {
    await sendView(
      http,
      writer,
      await viewIfReadable(context, written.resource, await viewOptions(http, writer, operation)),
    )
  } catch (error) {
    if (!isTooLarge(error)) throw error
    // The write has happened, and the client must hear so.
    await sendView(
      { ...http, context: withoutBudget(context) },
      writer,
      viewName(context, written.resource),
    )
  }
}

/** A loader knows of no revisions, so what it found is read from the store again. */
async function subjectOf(
  { mounted, settings }: HttpContext,
  { target }: RouteMatch,
): Promise<Resource> {
  if (!settings.loader || !target.shown) return target.resource
  const { iri } = target.resource
  const resource = settings.store
    ? await locate(mounted, iri)
    : { ...target.resource, quads: [...(await target.shown.dataset())] }
  if (!resource) throw notFound(iri)
  return resource
}

async function requireContent(
  http: HttpContext,
  about: Omit<BodyTarget, 'model'>,
): Promise<Content> {
  const content = await readContent(http, about)
  if (content) return content
  throw new Problem('malformed-body', 'This operation needs a body, and the request has none.')
}
