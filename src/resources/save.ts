import type { Quad } from '@rdfjs/types'
import type { Assertion, NamedShape, Profile } from '../description/model.js'
import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { frame } from '../formats/frame.js'
import { entryOf, flatten, iriOf, setValues, type Node } from '../formats/node.js'
import { digestTriples } from '../rdf/digest.js'
import { resolveLink, spellingsOf } from '../rdf/iri.js'
import { rdf } from '../rdf/namespaces.js'
import { distinctTriples, isValue, literal, namedNode, quad, termKey } from '../rdf/terms.js'
import { creationOf } from '../routing/implied.js'
import { locate, namesOf, type Resource } from '../routing/locate.js'
import { fitNaming, namingOf } from '../routing/member-iris.js'
import { runHooks } from './hooks.js'
import { vocabularyOf } from './input.js'
import { membershipOrListed } from './membership.js'
import { Merge, type Embedded } from './merge.js'
import { expandNaming, rename } from './naming.js'
import { requireState } from './offered.js'
import { OwnNames } from './own-names.js'
import { narrowerShape } from './selection.js'
import { joinKeys } from './shacl.js'
import { stamp } from './stamps.js'
import type { Transaction, Write } from './transaction.js'
import { timeOrderedUuid } from './uuid.js'
import { itemKey } from './values.js'

/** A body, or a resource embedded in one. */
export interface Submission {
  readonly draft: Node
  readonly path: string
  readonly expects?: NamedShape
}

interface Slot {
  readonly iri: string
  readonly aliases: readonly string[]
  readonly profile: Profile
  readonly types: readonly string[]
  readonly previous?: Resource
  readonly partial: boolean
}

/** Adds a new member of a collection to the transaction, and gives its IRI. */
export async function create(
  tx: Transaction,
  collection: Resource,
  submission: Submission,
  at?: string,
): Promise<string> {
  const { model } = tx.scope
  const { draft, path } = submission
  const { assertions, members: profile } = membershipOrListed(model, collection)
  const naming = namingOf(model, profile.classes, collection.iri)
  const given = iriOf(draft) && resolveLink(iriOf(draft) ?? '', model.base)
  const chosen = at ?? (given && given !== collection.iri ? given : undefined)
  if (chosen) await requireVacant(tx, chosen)
  const spelled = chosen === undefined ? undefined : fitNaming(naming, chosen)
  if (chosen && !spelled) {
    const message = `A member's IRI must fit ${naming.template?.text ?? `${naming.folder}{name}`}. Leave it out to get one.`
    tx.violations.push({ propertyPath: joinKeys(path, '@id'), message })
  }

  const provisional = chosen ?? naming.folder + timeOrderedUuid()
  const types = assertions.flatMap((one) =>
    'object' in one && one.property === rdf.type ? one.object.value : [],
  )
  const aliases = chosen
    ? spellingsOf(chosen, model.base)
    : iriOf(draft) === collection.iri
      ? [collection.iri]
      : []
  const slot = { iri: provisional, aliases, profile, types, partial: false }
  const { tree, created } = await merge(tx, slot, {
    ...submission,
    draft: withValuesOfIri(draft, profile, spelled),
  })
  for (const assertion of assertions) assertOf(tree, assertion)
  stamp(tree, created)
  const write = await prepare(tx, slot, submission, tree)

  const named = naming.template
    ? expandNaming(naming, { ...write, shape: profile.shape })
    : provisional
  if (typeof named !== 'string') tx.violations.push(named)
  else if (
    chosen &&
    spelled &&
    !spellingsOf(named, model.base).includes(chosen) &&
    named !== chosen
  ) {
    tx.violations.push({
      propertyPath: joinKeys(path, '@id'),
      message: `Its fields would name this resource ${quote(named)}.`,
    })
  }
  const iri = chosen ?? (typeof named === 'string' ? named : provisional)
  if (iri !== provisional) await requireVacant(tx, iri)
  tx.writes.set(iri, { ...write, iri })
  if (iri !== provisional)
    for (const other of tx.writes.values()) other.quads = rename(other.quads, provisional, iri)
  for (const assertion of assertions) if ('subject' in assertion) await linkFrom(tx, assertion, iri)
  return iri
}

/** Adds a stored resource's new state to the transaction. */
export async function update(
  tx: Transaction,
  previous: Resource,
  submission: Submission,
  partial: boolean,
): Promise<void> {
  const slot = slotOf(tx, previous, partial)
  const given = iriOf(submission.draft)
  if (given && !slot.aliases.includes(resolveLink(given, tx.scope.model.base))) {
    tx.violations.push({
      propertyPath: '@id',
      message: `A body may describe only its own resource, and not ${quote(given)}.`,
    })
  }
  const { tree, created } = await merge(tx, slot, submission)
  stamp(tree, created)
  tx.writes.set(slot.iri, await prepare(tx, slot, submission, tree))
}

/** Adds a change that the server makes of its own accord, such as a link that it adds or removes. */
export async function amend(
  tx: Transaction,
  previous: Resource,
  edit: (quads: readonly Quad[]) => Quad[],
): Promise<void> {
  const slot = slotOf(tx, previous, true)
  const quads = distinctTriples(edit(tx.writes.get(slot.iri)?.quads ?? previous.quads))
  const tree = frame(quads, namedNode(slot.iri), tx.scope.model, slot.profile.shape)
  stamp(tree, new Set())
  tx.writes.set(slot.iri, await prepare(tx, slot, { path: '' }, tree))
}

function slotOf({ scope }: Transaction, previous: Resource, partial: boolean): Slot {
  return { ...previous, previous, partial, aliases: namesOf(previous.iri, scope.model) }
}

async function merge(
  tx: Transaction,
  slot: Slot,
  { draft, path, expects }: Submission,
): Promise<{ tree: Node; created: Set<Node> }> {
  const { model } = tx.scope
  const { iri, profile, previous } = slot
  const stored = previous && frame(previous.quads, namedNode(iri), model, profile.shape)
  const aliases =
    draft.id?.termType === 'BlankNode' ? [...slot.aliases, termKey(draft.id)] : slot.aliases
  const names = new OwnNames(model.base, iri, aliases, stored)
  const merging = new Merge({
    names,
    vocabulary: vocabularyOf(model, profile),
    trusted: tx.scope.trusted,
  })
  const accepted = narrowerShape(expects, profile)
  const tree = merging.run(draft, stored, profile.shape, { path, partial: slot.partial, accepted })
  for (const violation of merging.violations) tx.violations.push(violation)

  // Its classes decide its operations and rules, so a body can neither add nor drop one.
  const allowed = (type: string): boolean =>
    !model.classes.has(type) || profile.classes.some((c) => c.iri === type)
  for (const type of tree.types.filter((one) => !allowed(one))) {
    tx.violations.push({
      propertyPath: joinKeys(path, '@type'),
      message: `This resource cannot be given the class ${quote(type)}.`,
    })
  }
  tree.types = [
    ...new Set([
      ...slot.types.filter((type) => !previous || model.classes.has(type)),
      ...tree.types.filter(allowed),
    ]),
  ]

  for (const embedded of merging.embedded)
    embedded.placeholder.id = namedNode(await saveEmbedded(tx, embedded))
  return { tree, created: merging.created }
}

async function prepare(
  tx: Transaction,
  slot: Slot,
  { path, expects }: Omit<Submission, 'draft'>,
  tree: Node,
): Promise<Write> {
  const { iri, profile, previous, partial } = slot
  const action = previous ? (partial ? 'patch' : 'replace') : 'create'
  const constraints = narrowerShape(expects, profile) && expects?.constraints
  const write = { action, iri, profile, previous, path, constraints, quads: flatten(tree) } as const
  return { ...write, quads: await runHooks(tx.scope, 'BeforeValidate', write) }
}

/** An embedded resource is written only as its own built-in operation would write it. */
async function saveEmbedded(
  tx: Transaction,
  { draft, field, path, placeholder }: Embedded,
): Promise<string> {
  const { scope } = tx
  const iri = iriOf(placeholder)
  const previous = iri === undefined ? undefined : await locate(scope, iri)
  const refuse = (message: string): string => (
    tx.violations.push({ propertyPath: path, message }),
    iri ?? scope.model.base
  )

  if (!previous) {
    const creation = creationOf(scope.model, scope.model.profile([field.range ?? '']))
    if (!creation) return refuse('Such a resource cannot be created here. Give the IRI of one.')
    await requireState(scope, creation.operation, creation.collection)
    return create(
      tx,
      creation.collection,
      { draft, path, expects: creation.operation.expects },
      iri,
    )
  }
  const [patch, replace] = ['PATCH', 'PUT'].map(
    (method) => previous.profile.winners.get(method)?.[0],
  )
  const operation = [patch, replace].find(
    (one) => one?.builtIn === 'Patch' || one?.builtIn === 'Replace',
  )
  const [slot, submission] = [
    slotOf(tx, previous, true),
    { draft, path, expects: operation?.expects },
  ]
  const { tree, created } = await merge(tx, slot, submission)
  if (digestTriples(distinctTriples(flatten(tree))) === digestTriples(previous.quads))
    return slot.iri
  if (!operation || previous.revision === undefined)
    return refuse('That resource cannot be changed from here.')
  if (tx.writes.has(slot.iri))
    return refuse('That resource is changed twice in this body. Give its IRI the second time.')
  await requireState(scope, operation, previous)
  stamp(tree, created)
  tx.writes.set(slot.iri, await prepare(tx, slot, submission, tree))
  return slot.iri
}

async function requireVacant({ scope, writes }: Transaction, iri: string): Promise<void> {
  const reserved = iri === scope.model.address || iri.startsWith(`${scope.model.address}/context`)
  if (!reserved && !writes.has(iri) && !(await locate(scope, iri))) return
  throw new Problem('already-exists', `There is already a resource at ${quote(iri)}.`, {
    hint: 'Change it with PUT or PATCH.',
  })
}

/** PUT to /books/123 need not repeat the ISBN that the IRI spells out. */
function withValuesOfIri(
  draft: Node,
  { shape }: Profile,
  spelled: ReadonlyMap<string, string> | undefined,
): Node {
  const copy = { ...draft, entries: [...draft.entries] }
  for (const [key, value] of spelled ?? []) {
    const property = shape.byKey.get(key)?.property
    if (property && !entryOf(copy, property)) setValues(copy, { [property]: literal(value) })
  }
  return copy
}

function assertOf(tree: Node, assertion: Assertion): void {
  if (!('object' in assertion) || assertion.property === rdf.type || !isValue(assertion.object))
    return
  const { property, object } = assertion
  const others =
    entryOf(tree, property)?.values.filter((item) => itemKey(item) !== itemKey(object)) ?? []
  setValues(tree, { [property]: [object, ...others] })
}

async function linkFrom(
  tx: Transaction,
  { subject, property }: Assertion & { subject: string },
  member: string,
): Promise<void> {
  const holder = await locate(tx.scope, subject)
  if (holder?.revision === undefined)
    throw new Problem('wrong-state', `${quote(subject)} is not stored, so it cannot take a member.`)
  await amend(tx, holder, (quads) => [...quads, quad(holder.iri, property, member)])
}
