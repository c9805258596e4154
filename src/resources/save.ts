import type { Quad } from '@rdfjs/types'
import { denial } from '../access/agent.js'
import type { Assertion, Operation } from '../description/model.js'
import { checkSize, pastLimit } from '../errors/limits.js'
import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { frame } from '../formats/frame.js'
import { entryOf, flatten, iriOf, setValues, type Node } from '../formats/node.js'
import { digestTriples } from '../rdf/digest.js'
import { resolveLink, spellingsOf } from '../rdf/iri.js'
import { rdf } from '../rdf/namespaces.js'
import { distinctTriples, isValue, namedNode, quad } from '../rdf/terms.js'
import { creationOf } from '../routing/implied.js'
import { locate, namesOf, type Resource } from '../routing/locate.js'
import { complete, compose, type Composition, type Subject } from './compose.js'
import { membershipOrListed } from './membership.js'
import type { Embedded } from './merge.js'
import { MemberName } from './naming.js'
import { requireOffered } from './offered.js'
import { mayRead } from './permissions.js'
import type { Transaction } from './transaction.js'
import { itemKey } from './values.js'

/** A body, or a resource embedded in one. */
export interface Submission {
  readonly draft: Node
  readonly operation: Operation | undefined
  readonly path: string
  /** How many resources it is embedded in. */
  readonly depth: number
}

/** Adds a new member of a collection to the transaction, and gives its IRI. */
export async function create(
  tx: Transaction,
  collection: Resource,
  submission: Submission,
  at?: string,
): Promise<string> {
  const { model } = tx.scope
  const { draft, path, operation } = submission
  const { assertions, members: profile } = membershipOrListed(model, collection)
  const given = givenIri(tx, draft)
  const chosen = at ?? (given === collection.iri ? undefined : given)
  const name = await MemberName.reserve(tx, profile, collection.iri, chosen, path)
  const aliases = chosen ? spellingsOf(chosen, model.base) : given ? [given] : []
  requireOwnId(tx, submission, aliases)

  const types = assertions.flatMap((one) =>
    'object' in one && one.property === rdf.type ? one.object.value : [],
  )
  const subject = {
    iri: name.provisional,
    aliases,
    profile,
    types,
    partial: false,
    operation,
    path,
  }
  const composition = await composeAll(tx, subject, {
    ...submission,
    draft: name.withValuesOfIri(draft),
  })
  for (const assertion of assertions) assertOf(composition.tree, assertion)
  const iri = await name.settle(await complete(tx, subject, composition))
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
  const subject = subjectOf(tx, previous, { ...submission, partial })
  requireOwnId(tx, submission, subject.aliases)
  tx.add(await complete(tx, subject, await composeAll(tx, subject, submission)))
}

/** Adds a change that follows from another, such as a link that is added or removed. */
export async function amend(
  tx: Transaction,
  previous: Resource,
  edit: (quads: readonly Quad[]) => Quad[],
): Promise<void> {
  const subject = subjectOf(tx, previous, { path: '', partial: true })
  const quads = distinctTriples(edit(tx.writes.get(subject.iri)?.quads ?? previous.quads))
  const tree = frame(quads, namedNode(subject.iri), tx.scope.model, subject.profile.shape)
  tx.add(await complete(tx, subject, { tree, created: new Set() }))
}

function subjectOf(
  { scope: { model } }: Transaction,
  previous: Resource,
  how: Pick<Subject, 'path' | 'partial' | 'operation'>,
): Subject {
  const { iri, profile } = previous
  const types = previous.types.filter((type) => model.classes.has(type))
  return { ...how, iri, profile, types, previous, aliases: namesOf(iri, model) }
}

function givenIri({ scope }: Transaction, draft: Node): string | undefined {
  const given = iriOf(draft)
  return given ? resolveLink(given, scope.model.base) : undefined
}

function requireOwnId(
  tx: Transaction,
  { draft, depth }: Submission,
  aliases: readonly string[],
): void {
  const given = givenIri(tx, draft)
  if (depth === 0 && given && !aliases.includes(given))
    tx.refuse('@id', `A body may describe only its own resource, and not ${quote(given)}.`)
}

async function composeAll(
  tx: Transaction,
  subject: Subject,
  { draft, depth }: Submission,
): Promise<Composition> {
  const { limits } = tx.scope
  const composition = await compose(tx, subject, draft)
  for (const embedded of composition.embedded) {
    if (depth >= limits.embedDepth) throw pastLimit(limits, 'embedDepth')
    embedded.placeholder.id = namedNode(await saveEmbedded(tx, embedded, depth + 1))
  }
  return composition
}

/** An embedded resource is written only as its own built-in operation would write it. */
async function saveEmbedded(
  tx: Transaction,
  { draft, field, path, placeholder }: Embedded,
  depth: number,
): Promise<string> {
  const { scope } = tx
  const iri = iriOf(placeholder)
  const previous = iri === undefined ? undefined : await locate(scope, iri)
  const refuse = (message: string): string => {
    tx.refuse(path, message)
    return iri ?? scope.model.base
  }

  if (!previous) {
    const creation = creationOf(scope.model, scope.model.profile([field.range ?? '']))
    if (!creation) return refuse('Such a resource cannot be created here. Give the IRI of one.')
    const { collection, operation } = creation
    await requireOffered(scope, { resource: collection, operation, writing: true })
    return create(tx, collection, { draft, path, depth, operation }, iri)
  }
  // Whether it is unchanged would tell what it holds.
  if (!(await mayRead(scope, previous)))
    throw denial(scope.agent, `describe the resource in ${quote(path)}`)
  const operation = ['PATCH', 'PUT']
    .map((method) => previous.profile.winners.get(method)?.[0])
    .find((one) => one?.builtIn === 'Patch' || one?.builtIn === 'Replace')
  const subject = subjectOf(tx, previous, { path, operation, partial: true })
  const composition = await composeAll(tx, subject, { draft, path, depth, operation })
  const quads = flatten(composition.tree)
  checkSize(scope.limits, quads)
  if (digestTriples(distinctTriples(quads)) === digestTriples(previous.quads)) return previous.iri
  if (!operation || previous.revision === undefined)
    return refuse('That resource cannot be changed from here.')
  if (tx.writes.has(previous.iri))
    return refuse('That resource is changed twice in this body. Give its IRI the second time.')
  await requireOffered(scope, { resource: previous, operation, writing: true })
  tx.add(await complete(tx, subject, composition))
  return previous.iri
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
