import { denial } from '../access/agent.js'
import type { Field, Operation, Profile, Shape } from '../description/model.js'
import { checkSize } from '../errors/limits.js'
import { quote } from '../errors/wording.js'
import { frame } from '../formats/frame.js'
import { entryOf, flatten, type Item, type Node } from '../formats/node.js'
import { namedNode, termKey } from '../rdf/terms.js'
import type { Resource } from '../routing/locate.js'
import { runHooks } from './hooks.js'
import { vocabularyOf } from './input.js'
import { Merge, type Embedded } from './merge.js'
import { OwnNames } from './own-names.js'
import { AS_DECLARED, fieldRights, fixedRights, isFree } from './permissions.js'
import { narrowerShape } from './selection.js'
import { joinKeys } from './shacl.js'
import { stamp } from './stamps.js'
import type { Transaction, Write } from './transaction.js'
import { sameItems } from './values.js'

/** One resource that is about to be written. */
export interface Subject {
  readonly iri: string
  /** Other spellings by which a body may name it. */
  readonly aliases: readonly string[]
  readonly profile: Profile
  /** The API's classes that it has, or is to have. */
  readonly types: readonly string[]
  readonly previous?: Resource
  readonly partial: boolean
  readonly operation?: Operation
  /** Where in the body it stands. */
  readonly path: string
}

/** Its new state as a tree. */
export interface Composition {
  readonly tree: Node
  readonly created: ReadonlySet<Node>
  readonly embedded: readonly Embedded[]
}

function storedTree({ scope }: Transaction, { iri, previous, profile }: Subject): Node | undefined {
  return previous && frame(previous.quads, namedNode(iri), scope.model, profile.shape)
}

/** Merges a body into the stored state. */
export async function compose(
  tx: Transaction,
  subject: Subject,
  draft: Node,
): Promise<Composition> {
  const { scope } = tx
  const { model } = scope
  const { iri, profile, previous, partial, path } = subject
  const stored = storedTree(tx, subject)
  const aliases =
    draft.id?.termType === 'BlankNode' ? [...subject.aliases, termKey(draft.id)] : subject.aliases
  const merge = new Merge({
    names: new OwnNames(model.base, iri, aliases, stored),
    vocabulary: vocabularyOf(model, profile),
    trusted: scope.trusted,
    // A new resource's field rules are judged on the state that it gets.
    rights:
      scope.trusted || !previous
        ? AS_DECLARED
        : (fixedRights(scope) ?? (await fieldRights(scope, previous))),
  })
  const accepted = narrowerShape(subject.operation?.expects, profile)
  const tree = merge.run(draft, stored, profile.shape, { path, partial, accepted })
  if (merge.denied !== undefined) throw denial(scope.agent, `set ${quote(merge.denied)}`)
  for (const violation of merge.violations) tx.violations.push(violation)

  // Its classes decide its operations and rules, so a body can neither add nor drop one.
  const allowed = (type: string): boolean =>
    !model.classes.has(type) || profile.classes.some((c) => c.iri === type)
  for (const type of tree.types.filter((one) => !allowed(one))) {
    tx.refuse(joinKeys(path, '@type'), `This resource cannot be given the class ${quote(type)}.`)
  }
  tree.types = [...new Set([...subject.types, ...tree.types.filter(allowed)])]
  return { tree, created: merge.created, embedded: merge.embedded }
}

/** Adds defaults and generated values, and runs the hooks that come before validation. */
export async function complete(
  tx: Transaction,
  subject: Subject,
  { tree, created }: Omit<Composition, 'embedded'>,
): Promise<Write> {
  const { scope } = tx
  const { iri, profile, previous, partial, path, operation } = subject
  const stored = isFree(scope) ? undefined : storedTree(tx, subject)
  const touched = isFree(scope) ? [] : changedFields(profile.shape, stored ? [stored] : [], [tree])
  stamp(scope, tree, created)
  const action = previous ? (partial ? 'patch' : 'replace') : 'create'
  const write = {
    action,
    iri,
    profile,
    previous,
    path,
    operation,
    touched,
    quads: flatten(tree),
  } as const
  checkSize(scope.limits, write.quads)
  return { ...write, quads: await runHooks(scope, 'BeforeValidate', write) }
}

/** The fields with write rules whose values differ, however deeply nested. */
function changedFields(shape: Shape, before: readonly Item[], after: readonly Item[]): Field[] {
  return [...shape.byProperty.values()].flatMap((field) => {
    const [old = [], now = []] = [before, after].map((items) =>
      items.flatMap((item) =>
        item.termType === 'Node' ? (entryOf(item, field.property)?.values ?? []) : [],
      ),
    )
    const inner =
      field.nested && old.length + now.length > 0 ? changedFields(field.nested, old, now) : []
    return field.writeRules.length > 0 && !sameItems(old, now) ? [field, ...inner] : inner
  })
}
