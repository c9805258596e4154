// Builds the view of a resource or of a page. Authorizing it is the service's job.

import { mayRead, skipsAccessChecks } from '../../access/permissions.js'
import { parsePairs } from '../../formats/form.js'
import type { Operation } from '../../model/model.js'
import type { SelectedKeys } from '../../model/query.js'
import type { Resource } from '../../model/resource.js'
import { narrowerShape } from '../../model/shapes.js'
import { makeNode, putEntries } from '../../model/tree.js'
import type { SkipPredicate, View } from '../../model/view.js'
import { digest } from '../../rdf/digest.js'
import type { OperationContext } from '../operation-context.js'
import { stateOf } from '../preconditions.js'
import { findPage } from '../query/find-page.js'
import { parseSelectedKeys } from '../query/parse-query.js'
import { presentMembers, withPage } from './collection-page.js'
import { inlineOperations } from './inline-operations.js'
import { Presentation } from './present.js'

export interface ViewOptions {
  /** The URL's query, as it was sent. */
  readonly query?: string
  /** The `_format` that paging links keep. */
  readonly format?: string
  readonly operation?: Operation
  /** Leaves out the inline operations. */
  readonly minimal?: boolean
  /** The fields to show, in place of those that the query names. */
  readonly selectedKeys?: SelectedKeys
  readonly skips?: SkipPredicate
}

export async function viewResource(
  context: OperationContext,
  resource: Resource,
  options: ViewOptions = {},
): Promise<View> {
  const { effectiveType } = resource
  const selectedKeys = options.query
    ? parseSelectedKeys(
        context.model,
        effectiveType.shape,
        parsePairs(options.query, 'bad-parameter'),
      )
    : options.selectedKeys
  const presentation = new Presentation(context, options.skips)
  const node = await presentation.of(resource, {
    selectedKeys,
    shape: narrowerShape(options.operation?.returns, effectiveType),
  })
  if (!options.minimal) putEntries(node, [await inlineOperations(context, resource)])
  return {
    node,
    resource,
    effectiveType,
    isPartial: selectedKeys !== undefined,
    state: stateOf(context.model, resource, presentation.fingerprint),
    embedded: presentation.embedded,
  }
}

/** Returns the view of a resource, or only of its IRI if the agent may not read it. */
export async function viewIfReadable(
  context: OperationContext,
  resource: Resource,
  options: ViewOptions,
): Promise<View> {
  const mayShow = skipsAccessChecks(context) || (await mayRead(context, resource))
  return mayShow ? viewResource(context, resource, options) : viewName(context, resource)
}

/** Returns a view with nothing but the resource's IRI. */
export function viewName({ model }: OperationContext, resource: Resource): View {
  const { iri, effectiveType } = resource
  return {
    node: makeNode(iri, []),
    resource,
    effectiveType,
    state: stateOf(model, resource, ''),
    embedded: new Map(),
  }
}

export async function viewCollection(
  context: OperationContext,
  resource: Resource,
  options: ViewOptions = {},
): Promise<View> {
  const { query = '', operation } = options
  const page = await findPage(context, resource, parsePairs(query, 'bad-parameter'), operation)
  const presentation = new Presentation(context, options.skips)
  const members = await presentMembers(presentation, page)
  // The fingerprint covers the members, so this version changes whenever the page does.
  const version = digest(
    `${resource.revision} ${page.total} ${page.iris.join()} ${presentation.fingerprint}`,
  )
  const node = withPage(context, await presentation.of(resource), page, members, options)
  if (!options.minimal) putEntries(node, [await inlineOperations(context, resource)])
  return {
    node,
    resource,
    effectiveType: page.membership.members,
    state: resource.revision === undefined ? version : stateOf(context.model, resource, ''),
    embedded: presentation.embedded,
    page,
  }
}
