// Serves a document together with the resources whose IRIs are fragments of it.

import type { HttpContext } from '../../http/http-context.js'
import { negotiateView, sendView, type ViewRequest } from '../../http/send-view.js'
import type { Resource } from '../../model/resource.js'
import type { View } from '../../model/view.js'
import {
  addFragmentResources,
  findFragmentResources,
  viewDocument,
} from '../../operations/fragments.js'
import type { Answer } from '../surface.js'

/** Adds the fragment resources to a document's view, in a format that can show them. */
export async function withFragments(
  { context, settings }: HttpContext,
  { writer, options }: ViewRequest,
  view: View,
): Promise<View> {
  // They would go around the app's loader or middleware.
  if (!writer.rdf || settings.hasUserRouting || view.isPartial || view.page) return view
  const iris = await findFragmentResources(context, view.resource.iri)
  return iris.length > 0 ? addFragmentResources(context, view, iris, options.query) : view
}

/**
 * Claims a GET of a document that is no instance of the API's classes, and may not be stored at all.
 * Returns false unless the agent may read one of its fragment resources.
 */
export async function claimDocument(
  http: HttpContext,
  stored: Resource | undefined,
): Promise<Answer | false> {
  const { context, address, method, settings } = http
  if (method !== 'GET' || settings.hasUserRouting || stored?.effectiveType.classes.length)
    return false
  const view = await viewDocument(context, stored ?? address.iri, address.query)
  if (!view) return false
  return async () => sendView(http, await negotiateView(http, view.resource), view)
}
