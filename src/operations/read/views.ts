import { isFree, mayRead } from '../../access/permissions.js'
import { parsePairs } from '../../formats/form.js'
import type { Operation } from '../../model/model.js'
import type { Picks } from '../../model/query.js'
import type { Resource } from '../../model/resource.js'
import { narrowerShape } from '../../model/shapes.js'
import { makeNode, putEntries } from '../../model/tree.js'
import type { Skips, View } from '../../model/view.js'
import { digest } from '../../rdf/digest.js'
import { inlineOperations } from '../offered.js'
import type { Scope } from '../operation-context.js'
import { stateOf } from '../preconditions.js'
import { findPage } from '../query/find-page.js'
import { parsePicks } from '../query/parse-query.js'
import { presentMembers, withPage } from './collection-page.js'
import { Presentation } from './present.js'

export interface ViewOptions {
  /** The URL's query, as it was sent. */
  readonly query?: string
  readonly operation?: Operation
  /** Leaves out the inline operations. */
  readonly minimal?: boolean
  /** The fields to show, in place of those that the query names. */
  readonly picks?: Picks
  readonly skips?: Skips
}

export async function viewResource(
  scope: Scope,
  resource: Resource,
  options: ViewOptions = {},
): Promise<View> {
  const { profile } = resource
  const picks = options.query
    ? parsePicks(scope.model, profile.shape, parsePairs(options.query, 'bad-parameter'))
    : options.picks
  const presentation = new Presentation(scope, options.skips)
  const node = await presentation.of(resource, {
    picks,
    shape: narrowerShape(options.operation?.returns, profile),
  })
  if (!options.minimal) putEntries(node, [await inlineOperations(scope, resource)])
  return {
    node,
    resource,
    profile,
    isPartial: picks !== undefined,
    state: stateOf(scope.model, resource, presentation.fingerprint),
    embedded: presentation.embedded,
  }
}

/** The answer to a write. Whoever may write but not read learns only the IRI. */
export async function viewWritten(
  scope: Scope,
  resource: Resource,
  options: ViewOptions,
): Promise<View> {
  const mayShow = isFree(scope) || (await mayRead(scope, resource))
  return mayShow ? viewResource(scope, resource, options) : viewName(scope, resource)
}

/** A resource with nothing but its IRI. */
export function viewName({ model }: Scope, resource: Resource): View {
  const { iri, profile } = resource
  return {
    node: makeNode(iri, []),
    resource,
    profile,
    state: stateOf(model, resource, ''),
    embedded: new Map(),
  }
}

export async function viewCollection(
  scope: Scope,
  resource: Resource,
  options: ViewOptions = {},
): Promise<View> {
  const { query = '', operation } = options
  const page = await findPage(scope, resource, parsePairs(query, 'bad-parameter'), operation)
  const presentation = new Presentation(scope, options.skips)
  const members = await presentMembers(presentation, page)
  // Members are embedded resources, so this differs whenever the page does.
  const version = digest(
    `${resource.revision} ${page.total} ${page.iris.join()} ${presentation.fingerprint}`,
  )
  const node = withPage(scope, await presentation.of(resource), page, members, query)
  if (!options.minimal) putEntries(node, [await inlineOperations(scope, resource)])
  return {
    node,
    resource,
    profile: page.membership.members,
    state: resource.revision === undefined ? version : stateOf(scope.model, resource, ''),
    embedded: presentation.embedded,
    page,
  }
}
