// Makes the links by which a resource joins a collection or a parent.

import type { Term } from '@rdfjs/types'
import { accessDenied } from '../../access/agent.js'
import { Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { isWithheld } from '../../model/fields.js'
import type { Assertion } from '../../model/model.js'
import { localName } from '../../rdf/iri.js'
import { namedNode, quad } from '../../rdf/terms.js'
import { locate } from '../../stores/resources.js'
import { addFollowUpWrite, type Submission } from './compose.js'
import { sameValueKey } from './merge/values/coercion.js'
import type { Edit } from './merge/edit.js'
import type { Transaction } from './transaction.js'

/** Adds a value that a resource gets by joining a collection or a parent. */
export function addAsserted(
  { context }: Transaction,
  { graph, root, before }: Edit,
  property: string,
  value: Term,
): void {
  if (!context.trusted && before.fieldsOf(root, property).some(isWithheld))
    throw accessDenied(context.agent, `set ${quote(localName(property))}`)
  const isListed = (values: readonly Term[]): boolean =>
    graph.items(values).some((item) => item.equals(value))
  if (
    before.fieldsOf(root, property).some(({ ordered }) => ordered) &&
    isListed(graph.values(root, property))
  )
    return
  const others = graph
    .values(root, property)
    .filter((term) => sameValueKey(term) !== sameValueKey(value))
  graph.set(root, property, [value, ...others])
}

/** Links a child to its parent. A stored child that can have only one parent loses the old one. */
export function joinParent(
  tx: Transaction,
  edit: Edit,
  { property, parent }: NonNullable<Submission['link']>,
  isStored: boolean,
): void {
  if (isStored && edit.effectiveType.shape.byProperty.get(property)?.many === false)
    edit.graph.set(edit.root, property, [])
  addAsserted(tx, edit, property, namedNode(parent))
}

/** Links to a new member from the resource that its collection's assertion names. */
export async function linkFrom(
  tx: Transaction,
  { subject, property }: Assertion & { subject: string },
  member: string,
): Promise<void> {
  const holder = await locate(tx.context, subject)
  if (holder?.revision === undefined)
    throw new Problem('wrong-state', `${quote(subject)} is not stored, so it cannot take a member.`)
  await addFollowUpWrite(tx, holder, (quads) => [...quads, quad(holder.iri, property, member)])
}
