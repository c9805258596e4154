// Translates between HTTP and the service: the request into a call, and the result into a response.

import { membershipOf } from '../../description/membership.js'
import { isTooLarge } from '../../errors/budget.js'
import { Problem } from '../../errors/problem.js'
import type { Content } from '../../formats/format.js'
import { readContent } from '../../http/body.js'
import { preconditionsOf } from '../../http/conditional.js'
import type { HttpContext } from '../../http/http-context.js'
import { negotiateView, sendView, type ViewRequest } from '../../http/send-view.js'
import { urlFor } from '../../model/addresses.js'
import { BUILT_INS, type BuiltIn } from '../../model/built-ins.js'
import { RESERVED } from '../../model/reserved-parameters.js'
import { withoutBudget } from '../../operations/operation-context.js'
import {
  isRead,
  missingBody,
  runRead,
  runWrite,
  type WriteResult,
} from '../../operations/service.js'
import { toUri } from '../../rdf/iri.js'
import type { Candidate } from '../../routing/dispatch.js'
import { withFragments } from './documents.js'
import { logUnreadParameters } from './unread-parameters.js'

/** Runs the built-in that routing chose, and answers. */
export async function runBuiltIn(
  http: HttpContext,
  builtIn: BuiltIn,
  { operation, target }: Candidate,
): Promise<void> {
  const { req, res, context, address } = http
  const { resource, property } = target
  const call = { target: resource, operation, ...preconditionsOf(req) }
  if (isRead(builtIn)) {
    const wanted = await negotiateView(http, resource)
    const view = await runRead(context, { ...call, builtIn, property }, wanted.options)
    return sendView(http, wanted, await withFragments(http, wanted, view))
  }
  if (builtIn === 'Replace' && new URLSearchParams(address.query).has(RESERVED.selection.name))
    throw new Problem(
      'bad-parameter',
      `A PUT would erase the fields that ${RESERVED.selection.name} leaves out.`,
      {
        hint: 'Use PATCH to change some fields.',
      },
    )
  if (address.query) logUnreadParameters(http, address.query)
  if (BUILT_INS[builtIn].result === 'nothing') {
    await runWrite(context, { ...call, builtIn })
    return void res.status(204).end()
  }
  // Negotiate first: a write must not happen for a client that could not read the answer.
  const wanted = await negotiateView(http, resource)
  const about =
    BUILT_INS[builtIn].target === 'collection'
      ? { effectiveType: membershipOf(context.model, resource)?.members }
      : { effectiveType: resource.effectiveType, iri: resource.iri }
  const body = async (): Promise<Content> => (await readContent(http, about)) ?? missingBody()
  await sendWritten(http, wanted, await runWrite(context, { ...call, builtIn }, body))
}

async function sendWritten(
  http: HttpContext,
  wanted: ViewRequest,
  written: WriteResult,
): Promise<void> {
  const location = toUri(urlFor(http.context.model, written.resource.iri))
  if (written.created) http.res.status(201).setHeader('Location', location)
  http.res.setHeader('Content-Location', location)
  try {
    await sendView(http, wanted, await written.view({ ...wanted.options, query: '' }))
  } catch (error) {
    if (!isTooLarge(error)) throw error
    // The write has happened, so the client must get a success, with the IRI alone.
    await sendView({ ...http, context: withoutBudget(http.context) }, wanted, written.viewName())
  }
}
