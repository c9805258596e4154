// Adds a created or updated resource to a transaction, with the resources that its body embeds.

import { accessDenied } from '../../access/agent.js'
import { mayRead } from '../../access/permissions.js'
import { membershipOrListed } from '../../description/membership.js'
import { limitExceeded } from '../../errors/limits.js'
import { validationFailed } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { resolveReference, urlFor } from '../../model/addresses.js'
import { isInstance, updateOperationOf } from '../../model/classes.js'
import { joinKeys } from '../../model/fields.js'
import type { Field } from '../../model/model.js'
import type { Resource } from '../../model/resource.js'
import { iriOf, isEmpty, type Item } from '../../model/tree.js'
import { digestTriples } from '../../rdf/digest.js'
import { localName, spellingsOf } from '../../rdf/iri.js'
import { rdf } from '../../rdf/namespaces.js'
import { isValue } from '../../rdf/terms.js'
import { findCreateOperation } from '../../routing/implied.js'
import { namingSchemeOf } from '../../routing/member-iris.js'
import { locate } from '../../stores/resources.js'
import { authorize } from '../offered.js'
import { saveChildren } from './children.js'
import { completeWrite, mergeBody, targetOf, type Submission, type WriteTarget } from './compose.js'
import { addAsserted, joinParent, linkFrom } from './joining.js'
import { isInverseEcho } from './merge/body-nodes.js'
import { linksLeftOut, LookAlikes } from './merge/look-alikes.js'
import type { Embedded } from './merge/merge-context.js'
import { NOT_ACCEPTED } from './merge/accepted.js'
import { differingCopies, finishMerge, movesBetween, type Merged } from './merge/finish-merge.js'
import { notItsOwn } from './merge/value-reader.js'
import { isMinted, MemberName } from './naming.js'
import { authorizeSubclass, checkTypedLinks, narrowedTo, subclassesAmong } from './subclasses.js'
import type { Transaction } from './transaction.js'

/** Adds a new member of a collection to the transaction, and returns its IRI. */
export async function create(
  tx: Transaction,
  collection: Resource,
  submission: Submission,
  at?: string,
): Promise<string> {
  const { model } = tx.context
  const { path, draft } = submission
  const { assertions, members } = membershipOrListed(model, collection)
  const effectiveType = narrowedTo(model, draft.types, members)
  const guards =
    effectiveType === members
      ? { operation: submission.operation, rules: [] }
      : await authorizeSubclass(tx.context, submission.operation, members, effectiveType)
  if (typeof guards === 'string')
    throw validationFailed([{ propertyPath: joinKeys(path, '@type'), message: guards }])
  const given = givenIri(tx, submission)
  const chosen = at ?? (given === collection.iri ? undefined : given)
  const name = await MemberName.reserve(tx, effectiveType, collection.iri, chosen, path)
  const aliases = chosen ? spellingsOf(chosen, model.base) : given ? [given] : []
  requireOwnId(tx, submission, aliases)
  const subclasses = subclassesAmong(model, draft.types, members)
  const asserted = assertions
    .flatMap((one) => ('object' in one && one.property === rdf.type ? one.object.value : []))
    .filter((type) => !subclasses.some(({ selfAndSuperclasses }) => selfAndSuperclasses.has(type)))
  const types = [...subclasses.map(({ iri }) => iri), ...asserted]
  const target = {
    iri: name.provisional,
    aliases,
    effectiveType,
    types,
    partial: false,
    path,
    ...guards,
  }
  const merged = await composeAll(tx, target, submission)
  const { edit } = merged
  await name.fillIn(edit, path)
  for (const one of assertions) {
    if ('object' in one && one.property !== rdf.type && isValue(one.object))
      addAsserted(tx, edit, one.property, one.object)
  }
  const iri = await name.settle(await completeWrite(tx, target, edit))
  for (const assertion of assertions) if ('subject' in assertion) await linkFrom(tx, assertion, iri)
  await saveRest(tx, { ...target, iri }, submission, merged)
  return iri
}

/** Adds a stored resource's new state to the transaction. */
export async function update(
  tx: Transaction,
  previous: Resource,
  submission: Submission,
  partial: boolean,
): Promise<void> {
  const target = targetOf(tx.context, previous, {
    path: '',
    partial,
    operation: submission.operation,
  })
  requireOwnId(tx, submission, target.aliases)
  const merged = await composeAll(tx, target, submission)
  const isBlind = merged.merge.isBlind || !(await mayRead(tx.context, previous))
  tx.add(await completeWrite(tx, target, merged.edit, isBlind))
  await saveRest(tx, target, submission, merged)
}

function givenIri({ context }: Transaction, { draft }: Submission): string | undefined {
  const given = iriOf(draft)
  return given ? resolveReference(context.model, given) : undefined
}

function requireOwnId(tx: Transaction, submission: Submission, aliases: readonly string[]): void {
  const given = givenIri(tx, submission)
  if (submission.depth === 0 && given && !aliases.includes(given))
    tx.refuse('@id', `A body may describe only its own resource, and not ${quote(given)}.`)
}

/** Merges a body, and writes the resources that it embeds by a link. */
async function composeAll(
  tx: Transaction,
  target: WriteTarget,
  submission: Submission,
): Promise<Merged> {
  tx.merging.add(target.iri)
  const merged = await mergeBody(tx, target, submission)
  const { edit, merge } = merged
  const lookAlikes = new Map<unknown, LookAlikes>()
  for (const { link, isPlaceholder, unnamed, ...embedded } of merge.embedded) {
    // An object in a new list item may repeat one that the item it replaces linked to.
    const key = unnamed.length > 0 ? unnamed : embedded.field
    const among =
      lookAlikes.get(key) ??
      new LookAlikes(
        tx.context,
        merged,
        unnamed.length > 0 ? unnamed : linksLeftOut(merged, embedded.field),
      )
    lookAlikes.set(key, among)
    const iri = isPlaceholder ? await among.find(embedded.draft, embedded.path) : link.value
    const saved = await saveEmbedded(
      tx,
      below(tx, submission, merged, embedded),
      embedded.field,
      iri,
    )
    if (isPlaceholder) tx.renamed.set(link.value, saved)
  }
  await checkTypedLinks(tx, merge.values.typedLinks)
  if (tx.renamed.size > 0) edit.rename(tx.renamed)
  if (submission.link) joinParent(tx, edit, submission.link, target.previous !== undefined)
  for (const violation of await finishMerge(merged)) tx.violations.push(violation)
  tx.merging.delete(target.iri)
  tx.merged.push(merged)
  return merged
}

/** Returns the submission of a resource that another embeds. */
function below(
  { context: { limits } }: Transaction,
  { body, bodyNodes, depth, outer, frozen }: Submission,
  { options }: Merged,
  inner: Pick<Embedded, 'draft' | 'path' | 'frozen'>,
): Submission {
  if (depth >= limits.embedDepth) throw limitExceeded(limits, 'embedDepth')
  return {
    body,
    bodyNodes,
    draft: inner.draft,
    path: inner.path,
    depth: depth + 1,
    operation: undefined,
    outer: outer ?? options.names,
    frozen: frozen ?? (inner.frozen ? NOT_ACCEPTED : undefined),
  }
}

/**
 * Writes the children, which need their parent's IRI. For the root, it then refuses the body's
 * nodes that belong to no resource.
 */
async function saveRest(
  tx: Transaction,
  target: WriteTarget,
  submission: Submission,
  merged: Merged,
): Promise<void> {
  await saveChildren(tx, target, submission, merged, (child, field, iri, link) =>
    saveEmbedded(tx, { ...below(tx, submission, merged, child), link }, field, iri),
  )
  if (submission.depth > 0) return
  const { bodyNodes } = submission
  const { names } = merged.options
  const showsBacklink = (item: Item, property: string): boolean =>
    (item.termType === 'NamedNode' || item.termType === 'BlankNode') &&
    (names.isRoot(item)
      ? target.effectiveType.shape.fields.some(
          (field) => field.inverse && field.property === property,
        )
      : bodyNodes.has(names.resolve(item)))
  for (const node of bodyNodes.untaken()) {
    const { id, entries } = node
    if (tx.violations.length > 0 || id.termType === 'BlankNode' || !bodyNodes.peek(id)) continue
    // A graph may repeat a resource that a GET showed, though the link to it is gone or read-only.
    const isEcho =
      isInverseEcho(tx.context.model, node) &&
      entries.every(({ property, values }) => values.every((item) => showsBacklink(item, property)))
    const stored = isEcho || names.isRoot(id) ? undefined : await locate(tx.context, id.value)
    if (isEcho) bodyNodes.take(id)
    else if (stored && (await mayRead(tx.context, stored))) {
      bodyNodes.take(id)
      const echo = below(tx, submission, merged, { draft: node, path: '', frozen: true })
      // A document shows its fragment resources whole, so a PUT that leaves a value out changes one.
      const isWhole = !target.partial && names.separate.has(stored.iri)
      const frozen = `${notItsOwn(names, id)} Change that at ${urlFor(tx.context.model, stored.iri)}.`
      await saveStored(tx, stored, { ...echo, frozen }, !isWhole)
    }
  }
  const merges = tx.merged.splice(0)
  for (const violation of [...movesBetween(merges), ...differingCopies(merges)])
    tx.violations.push(violation)
  const [stray] = bodyNodes.untaken()
  if (stray && tx.violations.length === 0)
    tx.refuse('', stray.id.termType === 'BlankNode' ? SEVERAL_ROOTS : notItsOwn(names, stray.id))
}

const SEVERAL_ROOTS =
  'The body describes a node that no field of its resource holds. Send one resource in each request.'

/**
 * Creates or updates an embedded resource, under the guards of its own built-in operation. Returns
 * its IRI.
 */
async function saveEmbedded(
  tx: Transaction,
  submission: Submission,
  field: Field,
  iri: string | undefined,
): Promise<string> {
  const { context } = tx
  const { draft, path, frozen, link } = submission
  const previous = iri === undefined ? undefined : await locate(context, iri)
  const refuse = (message: string): string => (tx.refuse(path, message), iri ?? context.model.base)
  const missing = `It must link to an existing ${localName(field.range ?? 'resource')}.`
  if (previous) {
    // Require read access first. Otherwise a client could guess hidden values, since an unchanged
    // body is accepted.
    if (!(await mayRead(context, previous)))
      throw accessDenied(context.agent, `describe the resource in ${quote(path)}`)
    if (link && !isInstance(context.model, previous, field.range)) return refuse(missing)
    await saveStored(tx, previous, submission)
    return previous.iri
  }
  if (frozen) return refuse(frozen)
  if (iri !== undefined && isEmpty(draft)) return refuse(missing)
  const expected = context.model.effectiveType([field.range ?? ''])
  const effectiveType = narrowedTo(context.model, draft.types, expected)
  const holder = effectiveType.classes.find(({ collection }) => collection)
  // Only a class that the body names is created through its superclass's collection.
  const creation = findCreateOperation(
    context.model,
    holder && effectiveType !== expected ? context.model.effectiveType([holder.iri]) : expected,
  )
  if (!creation) return refuse('Such a resource cannot be created here. Give the IRI of one.')
  // Only the server makes such IRIs, so this one comes from a body that was read before a delete.
  if (
    iri !== undefined &&
    isMinted(iri) &&
    !namingSchemeOf(context.model, effectiveType.classes, '').template
  )
    return refuse(
      `There is no resource at ${quote(iri)}. It may have been deleted. To create one, leave its id out.`,
    )
  const { collection, operation } = creation
  await authorize(context, { resource: collection, operation, writing: true })
  return create(tx, collection, { ...submission, operation }, iri)
}

/**
 * Merges an embedded description into its stored resource. If that changes nothing, it writes
 * nothing and needs no right to write.
 */
async function saveStored(
  tx: Transaction,
  previous: Resource,
  submission: Submission,
  partial = true,
): Promise<void> {
  const { path, frozen } = submission
  const operation = updateOperationOf(previous.effectiveType)
  const target = targetOf(tx.context, previous, { path, operation, partial })
  const isOpen = tx.merging.has(previous.iri)
  const merged = await composeAll(tx, target, submission)
  if (isOpen) tx.merging.add(previous.iri)
  const { edit, merge } = merged
  if (merge.isBlind || edit.isReordered || !edit.isUnchanged()) {
    const result = digestTriples(edit.graph.toQuads())
    if (frozen) tx.refuse(path, frozen)
    else if (!operation || previous.revision === undefined)
      tx.refuse(path, 'That resource cannot be changed from here.')
    else if (isOpen || tx.writes.has(previous.iri)) {
      if (tx.embeddedResults.get(previous.iri) !== result)
        tx.refuse(
          path,
          'That resource is changed twice in this body. Give its IRI the second time.',
        )
    } else {
      await authorize(tx.context, { resource: previous, operation, writing: true })
      tx.add(await completeWrite(tx, target, edit, merge.isBlind))
      tx.embeddedResults.set(previous.iri, result)
    }
  }
  await saveRest(tx, target, submission, merged)
}
