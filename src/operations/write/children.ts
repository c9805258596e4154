// Writes the children that a body lists in an embedded inverse field.

import type { Quad, Term } from '@rdfjs/types'
import { accessDenied } from '../../access/agent.js'
import { skipsAccessChecks } from '../../access/permissions.js'
import { allGrant } from '../../access/rules.js'
import { quote } from '../../errors/wording.js'
import { isInstance, updateOperationOf } from '../../model/classes.js'
import { joinKeys } from '../../model/fields.js'
import type { Field } from '../../model/model.js'
import { narrowerShape } from '../../model/shapes.js'
import { iriOf, makeNode, type Item, type ResourceNode } from '../../model/tree.js'
import { toUri } from '../../rdf/iri.js'
import { hasIri, namedNode } from '../../rdf/terms.js'
import { valuesAt } from '../../stores/conditions.js'
import { throughLists } from '../../stores/find-members.js'
import { locate, readResources } from '../../stores/resources.js'
import { pause } from '../../util/pacing.js'
import { authorize } from '../offered.js'
import type { OperationContext } from '../operation-context.js'
import { findInverseValues } from '../read/inverse-fields.js'
import { pathsOfItems } from '../validation/item-paths.js'
import { addFollowUpWrite, type Submission, type WriteTarget } from './compose.js'
import { withoutLink } from './lists.js'
import { coerce, isEmptyInput } from './merge/values/coercion.js'
import { isInverseEcho } from './merge/body-nodes.js'
import { isMarkedNew, withId } from './merge/identity.js'
import { LookAlikes } from './merge/look-alikes.js'
import type { Children, Embedded } from './merge/merge-context.js'
import { acceptedBy, accepts, NOT_ACCEPTED } from './merge/accepted.js'
import type { Merged } from './merge/finish-merge.js'
import { removeDependent } from './remove.js'
import { checkTypedLinks } from './subclasses.js'
import type { Transaction } from './transaction.js'

/** Writes one child, and returns its IRI. With a `link`, it is to join the parent. */
type SaveChild = (
  child: Pick<Embedded, 'draft' | 'path' | 'frozen'>,
  field: Field,
  iri: string | undefined,
  link: Submission['link'],
) => Promise<string>

interface ChildResource {
  iri: string | undefined
  /** Absent where the body only names it. */
  readonly draft: ResourceNode | undefined
  /** The object that names it, where that has nothing else but an `@type`. */
  readonly typed?: ResourceNode | undefined
  /** Whether the body writes it elsewhere, link and all. */
  readonly isElsewhere?: boolean
  /** Its path in the body, where it is an item of an array. */
  readonly path?: string
}

/**
 * Makes the resources that link to a parent be those that the body lists in its embedded inverse
 * fields. A field that the body leaves out stays as it is, also in a PUT.
 */
export async function saveChildren(
  tx: Transaction,
  parent: WriteTarget,
  submission: Submission,
  merged: Merged,
  save: SaveChild,
): Promise<void> {
  const { context } = tx
  for (const field of parent.effectiveType.shape.fields) {
    if (!field.inverse || !field.writable) continue
    const given = merged.merge.children.find((one) => one.field === field)
    const children = [
      ...(given ? toChildren(tx, merged, given) : []),
      ...(submission.body.isGraph ? await linkingInGraph(tx, submission, merged, field) : []),
    ]
    if (!given && children.every(({ isElsewhere }) => isElsewhere)) continue
    const { rights, accepted } = merged.options
    const path = joinKeys(parent.path, field.key)
    await checkTypedLinks(
      tx,
      children.flatMap(({ iri, typed }) =>
        iri && typed ? { iri, given: typed, field, path } : [],
      ),
    )
    const frozen =
      accepted !== undefined &&
      !accepted.fields.some((one) => one.inverse && one.property === field.property)
    const shown =
      parent.previous && rights.sees(field)
        ? await findInverseValues(context, field, [parent.iri])
        : undefined
    const current = new Set(shown?.get(parent.iri))
    // Match by URI too, since HAL percent-encodes links.
    const byUri = new Map(Array.from(current, (iri) => [toUri(iri), iri]))
    for (const child of children)
      if (child.iri && !current.has(child.iri)) child.iri = byUri.get(child.iri) ?? child.iri
    const unlisted = new Set(current)
    for (const { iri } of children) unlisted.delete(iri ?? '')
    const lookAlikes = new LookAlikes(context, merged, [...unlisted], true)
    let isRelinked = false
    for (const child of children.filter(({ isElsewhere }) => !isElsewhere)) {
      // RFC 7396: an object with no @id is merged into the value that is there.
      const isMerged =
        given?.partial && submission.body.isPatch && !(child.draft && isMarkedNew(child.draft))
      const [only] = isMerged && !field.many && current.size === 1 ? unlisted : []
      const iri =
        child.iri ??
        only ??
        (child.draft && (await lookAlikes.find(withoutParent(context, child.draft, field), path)))
      const joins = iri === undefined || !current.has(iri)
      unlisted.delete(iri ?? '')
      if ((!joins && !child.draft) || tx.merging.has(iri ?? '')) continue
      if (joins && iri !== undefined && isReadOnlyLink(context, field)) tx.refuse(path, READ_ONLY)
      // A child with no id gets its link as it did when it was created, whatever it says of that.
      const link =
        joins || child.iri === undefined
          ? { property: field.property, parent: parent.iri }
          : undefined
      const saved = await save(
        { draft: child.draft ?? makeNode(undefined, []), path: child.path ?? path, frozen },
        field,
        iri,
        link,
      )
      unlisted.delete(saved)
      const { quads } = tx.writes.get(saved) ?? {}
      if (
        !joins &&
        quads &&
        !parentsOf(context, { iri: saved, quads }, field).some((link) => hasIri(link, parent.iri))
      )
        tx.refuse(path, LISTED_YET_UNLINKED)
      isRelinked ||= joins && !current.has(saved)
      await pause()
    }
    for (const iri of unlisted) {
      if (tx.merging.has(iri) || tx.writes.has(iri)) continue
      isRelinked = true
      if (frozen || submission.frozen) tx.refuse(path, submission.frozen ?? NOT_ACCEPTED)
      else await release(tx, iri, field, parent.iri, path)
    }
    if (!isRelinked) continue
    await requireFieldRules(tx, parent, field, path)
    const write = tx.writes.get(parent.iri)
    if (write) write.isRelinked = true
  }
}

function parentsOf(
  { model }: OperationContext,
  { iri, quads }: { iri: string; quads: readonly Quad[] },
  { property }: Field,
): Term[] {
  return valuesAt(quads, iri, throughLists(model, [property]))
}

/** Returns a child's description without its link to the parent. */
function withoutParent(
  { model }: OperationContext,
  draft: ResourceNode,
  { range = '', property }: Field,
): ResourceNode {
  const names = [property, model.classes.get(range)?.shape.byProperty.get(property)?.key]
  return { ...draft, entries: draft.entries.filter((entry) => !names.includes(entry.property)) }
}

const LISTED_YET_UNLINKED =
  'A resource is listed here, yet its own link leads elsewhere. Leave it out of the list, or change it at its own IRI.'
const READ_ONLY = 'These resources cannot be moved, since their link to this one is read-only.'

function toChildren(tx: Transaction, merged: Merged, given: Children): ChildResource[] {
  const pathOf = pathsOfItems(given.items, given, merged.options.body)
  return given.items.flatMap((item) => {
    const path = pathOf(item)
    return [toChild(tx, merged, { ...given, path }, item)].flat().map((one) => ({ ...one, path }))
  })
}

function toChild(
  tx: Transaction,
  { merge, options }: Merged,
  { field, path }: Children,
  item: Item,
): ChildResource | [] {
  const draft = item.termType === 'Node' ? withId(merge.values.context, item, field) : undefined
  if (item.termType === 'Literal' && isEmptyInput(item, field)) return []
  const id = draft ? draft.id : item.termType === 'Literal' ? coerce(item, field) : item
  if (id === undefined || (draft && typeof id !== 'string' && id.termType === 'BlankNode'))
    return { iri: undefined, draft }
  if (typeof id === 'string' || id.termType !== 'NamedNode')
    return (
      tx.refuse(path, typeof id === 'string' ? id : 'Give an object, or the IRI of a resource.') ??
      []
    )
  const iri = options.names.resolve(id).value
  return draft?.entries.length ? { iri, draft } : { iri, draft: undefined, typed: draft }
}

/** Returns the children in a body of triples: the nodes that link to the parent. */
async function linkingInGraph(
  tx: Transaction,
  { bodyNodes, outer, draft }: Submission,
  { options: { names, rights } }: Merged,
  field: Field,
): Promise<ChildResource[]> {
  const { model } = tx.context
  const root = outer ?? names
  const self = outer ? draft.id : namedNode(names.iri)
  const linking = self && rights.sees(field) ? bodyNodes.linkingTo(self, field.property, root) : []
  const stored = await readResources(
    tx.context,
    linking.flatMap(
      (node) => ((node.types.length === 0 || iriOf(node)?.includes('#')) && iriOf(node)) || [],
    ),
  )
  return linking.flatMap((node): ChildResource | [] => {
    const iri = iriOf(node)
    const { types } = stored.get(iri ?? '') ?? node
    // Another inverse field, of another class, may have the same property.
    const isFragment = iri?.includes('#') && !stored.has(iri)
    if (isFragment || (types.length > 0 && !isInstance(model, { types }, field.range))) return []
    if (!bodyNodes.take(node.id)) return { iri, draft: undefined, isElsewhere: true }
    return { iri, draft: isInverseEcho(model, node) && stored.has(iri ?? '') ? undefined : node }
  })
}

function isReadOnlyLink({ model, trusted }: OperationContext, { range, property }: Field): boolean {
  return (
    !trusted && model.classes.get(range ?? '')?.shape.byProperty.get(property)?.writable === false
  )
}

/**
 * Removes a child from its parent. It is deleted if its link is required and cascades, and
 * otherwise loses the link.
 */
async function release(
  tx: Transaction,
  iri: string,
  field: Field,
  parent: string,
  path: string,
): Promise<void> {
  const { context } = tx
  const child = await locate(context, iri)
  if (!child) return
  const link = child.effectiveType.shape.byProperty.get(field.property)
  const isLast = parentsOf(context, child, field).length === 1
  if (link?.onDelete === 'Cascade' && link.required && isLast) {
    if (context.trusted || !child.effectiveType.operationsByMethod.get('DELETE')?.[0]?.handler)
      return removeDependent(tx, child)
    return tx.refuse(path, `${quote(iri)} cannot be deleted from here. Send a DELETE to it.`)
  }
  const operation = updateOperationOf(child.effectiveType)
  if (!operation)
    return tx.refuse(path, `${quote(iri)} cannot be changed from here, so it cannot be taken out.`)
  if (isReadOnlyLink(context, field)) return tx.refuse(path, READ_ONLY)
  const expects = narrowerShape(operation.expects, child.effectiveType)
  if (
    !accepts(expects && acceptedBy(expects), { property: field.property, field: link, values: [] })
  )
    return tx.refuse(path, NOT_ACCEPTED)
  await authorize(context, { resource: child, operation, writing: true })
  const unlinked = (quads: readonly Quad[]): Quad[] =>
    withoutLink(quads, link ?? field, parent, child.iri)
  await addFollowUpWrite(tx, child, unlinked, { path, operation })
}

/** Throws unless the inverse field's own write rules let the agent add and remove children. */
async function requireFieldRules(
  tx: Transaction,
  parent: WriteTarget,
  { writeRules }: Field,
  path: string,
): Promise<void> {
  if (skipsAccessChecks(tx.context) || writeRules.length === 0) return
  for (const state of [parent.previous, tx.writes.get(parent.iri)]) {
    if (state && !(await allGrant(tx.context, writeRules, state)))
      throw accessDenied(tx.context.agent, `set ${quote(path)}`)
  }
}
