import { membershipOf } from '../../description/membership.js'
import { isTooLarge } from '../../errors/budget.js'
import { notFound, Problem } from '../../errors/problem.js'
import type { Content, Subject } from '../../formats/format.js'
import { readContent } from '../../http/body.js'
import { preconditionsOf } from '../../http/conditional.js'
import type { Exchange } from '../../http/http-context.js'
import { viewWriter } from '../../http/negotiation.js'
import { queryFor, sendView, viewOptions } from '../../http/send-view.js'
import type { BuiltIn } from '../../model/built-ins.js'
import type { Resource } from '../../model/resource.js'
import { requireOffered } from '../../operations/offered.js'
import { unbounded } from '../../operations/operation-context.js'
import { viewCollection, viewName, viewResource, viewWritten } from '../../operations/read/views.js'
import {
  changeResource,
  createMember,
  deleteResource,
  type Written,
} from '../../operations/write/run-write.js'
import { toUri } from '../../rdf/iri.js'
import { locate } from '../../stores/resources.js'
import type { Match } from '../handlers/loader.js'
import { logUnreadParameters } from './unread-parameters.js'

/** Translates between HTTP and one of the six built-in operations. */
export async function runBuiltIn(
  exchange: Exchange,
  builtIn: BuiltIn,
  match: Match,
): Promise<void> {
  const { req, res, scope, address } = exchange
  const { operation } = match
  const resource = await subjectOf(exchange, match)
  if (exchange.method !== 'GET' && address.query) logUnreadParameters(exchange, address.query)
  const request = { operation, resource, ...preconditionsOf(req) }
  if (builtIn === 'Delete') {
    await deleteResource(scope, request)
    res.status(204).end()
    return
  }
  // A write must not happen for a client that could not read the answer.
  const writer = viewWriter(exchange)
  const query = writer.translate ? await queryFor(exchange, writer, resource) : address.query
  if (builtIn === 'List' || builtIn === 'Read') {
    await requireOffered(scope, {
      resource,
      operation,
      property: match.target.property,
      writing: false,
    })
    const view = builtIn === 'List' ? viewCollection : viewResource
    return sendView(
      exchange,
      writer,
      await view(scope, resource, {
        ...(await viewOptions(exchange, writer, operation)),
        query,
      }),
    )
  }
  const about =
    builtIn === 'Create'
      ? { profile: membershipOf(scope.model, resource)?.members }
      : { profile: resource.profile, iri: resource.iri }
  const body = (): Promise<Content> => requireContent(exchange, about)
  const written: Written =
    builtIn === 'Create'
      ? await createMember(scope, request, body)
      : await changeResource(scope, request, body, builtIn === 'Patch')
  const location = toUri(written.resource.iri)
  if (written.created) res.status(201).setHeader('Location', location)
  res.setHeader('Content-Location', location)
  try {
    await sendView(
      exchange,
      writer,
      await viewWritten(scope, written.resource, await viewOptions(exchange, writer, operation)),
    )
  } catch (error) {
    if (!isTooLarge(error)) throw error
    // The write has happened, and the client must hear so.
    await sendView(
      { ...exchange, scope: unbounded(scope) },
      writer,
      viewName(scope, written.resource),
    )
  }
}

/** A loader knows of no revisions, so what it found is read from the store again. */
async function subjectOf({ site, settings }: Exchange, { target }: Match): Promise<Resource> {
  if (!settings.loader || !target.shown) return target.resource
  const { iri } = target.resource
  const resource = settings.store
    ? await locate(site, iri)
    : { ...target.resource, quads: [...(await target.shown.dataset())] }
  if (!resource) throw notFound(iri)
  return resource
}

async function requireContent(exchange: Exchange, about: Omit<Subject, 'model'>): Promise<Content> {
  const content = await readContent(exchange, about)
  if (content) return content
  throw new Problem('malformed-body', 'This operation needs a body, and the request has none.')
}
