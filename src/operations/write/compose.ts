import type { Quad } from '@rdfjs/types'
import { denial } from '../../access/agent.js'
import { AS_DECLARED, fieldRights, isFree } from '../../access/permissions.js'
import { checkGrowth } from '../../errors/budget.js'
import { quote } from '../../errors/wording.js'
import type { Operation, Profile } from '../../model/model.js'
import { namesOf, type Resource } from '../../model/resource.js'
import { narrowerShape } from '../../model/shapes.js'
import type { Node } from '../../model/tree.js'
import { EditableGraph } from '../../rdf/editable-graph.js'
import { rdf } from '../../rdf/namespaces.js'
import { distinctTriples, namedNode, termKey } from '../../rdf/terms.js'
import { pause } from '../../util/pacing.js'
import { runHooks } from '../hooks.js'
import type { Scope } from '../operation-context.js'
import type { Body } from './input.js'
import { Descriptions } from './merge/descriptions.js'
import { Edit } from './merge/edit.js'
import { Merge } from './merge/merge.js'
import { OwnNames } from './merge/own-names.js'
import type { Merged } from './merge/settle.js'
import { showAgain, Shown } from './merge/shown.js'
import { stamp } from './merge/stamps.js'
import { namingFieldsOf, requireSameName } from './naming.js'
import type { Write } from './pending-write.js'
import { Transaction } from './transaction.js'

/** One resource that is about to be written. */
export interface Target {
  readonly iri: string
  /** Other spellings by which a body may name it. */
  readonly aliases: readonly string[]
  readonly profile: Profile
  /** The API's classes that a new resource is to have. */
  readonly types?: readonly string[]
  readonly previous?: Resource
  readonly partial: boolean
  readonly operation?: Operation
  /** Where in the body it stands. */
  readonly path: string
}

/** A body, or a resource embedded in one. */
export interface Submission {
  readonly body: Body
  readonly draft: Node
  readonly descriptions: Descriptions
  readonly operation: Operation | undefined
  readonly path: string
  /** How many resources it is embedded in. */
  readonly depth: number
  /** The names of the body's root, once that is being merged. */
  readonly outer?: OwnNames
  /** Where it may only repeat what is stored: the message for a change. */
  readonly frozen?: string
  /** For a child that joins an inverse field: its link to the parent. */
  readonly link?: { readonly property: string; readonly parent: string }
}

export function submissionOf(body: Body, operation: Operation | undefined): Submission {
  return { body, draft: body.root, descriptions: new Descriptions(), operation, path: '', depth: 0 }
}

export function targetOf(
  { model }: Scope,
  previous: Resource,
  how: Pick<Target, 'path' | 'partial' | 'operation'>,
): Target {
  const { iri, profile } = previous
  return { ...how, iri, profile, previous, aliases: namesOf(iri, model) }
}

/** Merges a body into the stored state. The resources that it embeds are yet to be written. */
export async function compose(
  tx: Transaction,
  target: Target,
  submission: Submission,
): Promise<Merged> {
  const { scope } = tx
  const { model, trusted } = scope
  const { iri, profile, previous, partial, path } = target
  const { body, draft, descriptions, outer, depth } = submission
  await pause()
  const edit = new Edit(model, iri, profile, previous?.quads ?? [])
  if (target.types) edit.graph.set(edit.root, rdf.type, target.types.map(namedNode))
  await pause()
  const aliases =
    draft.id?.termType === 'BlankNode' ? [...target.aliases, termKey(draft.id)] : target.aliases
  // A new resource's field rules are judged on the state that it gets.
  const rights =
    previous || trusted
      ? await fieldRights(scope, previous ?? { iri, profile, quads: [] })
      : AS_DECLARED
  const options = {
    body,
    descriptions,
    rights,
    trusted,
    names: new OwnNames(
      model.base,
      iri,
      aliases,
      edit.before.graph,
      body.isGraph ? outer : undefined,
    ),
    shown: previous
      ? await showAgain(scope, previous, rights, body.dialect)
      : new Shown(undefined, body.dialect),
    accepted: narrowerShape(target.operation?.expects, profile),
    kept: previous
      ? [...namingFieldsOf(model, previous).keys()].map(({ property }) => property)
      : [],
  }
  await pause()
  const merge = new Merge(edit, options)
  await merge.run(draft, { path, partial, field: undefined, frozen: false }, depth === 0)
  if (merge.denied !== undefined) throw denial(scope.agent, `set ${quote(merge.denied)}`)
  for (const violation of merge.violations) tx.violations.push(violation)
  return { edit, merge, options, path, partial }
}

/**
 * Adds defaults and generated values, and runs the hooks that come before validation. What comes
 * back unchanged gets neither, unless `isBlind`: that would tell its sender that it had guessed right.
 */
export async function complete(
  tx: Transaction,
  target: Target,
  edit: Edit,
  isBlind = false,
): Promise<Write> {
  const { scope } = tx
  const { iri, profile, previous, partial, path, operation } = target
  await pause()
  const outline = edit.outline()
  const touched = isFree(scope)
    ? []
    : [...edit.changedFields(outline, ({ writeRules }) => writeRules.length > 0)]
  await pause()
  let unchanged = previous !== undefined && !isBlind && edit.isUnchanged()
  if (!unchanged) stamp(scope, edit, outline)
  await pause()
  const action = previous ? (partial ? 'patch' : 'replace') : 'create'
  const merged = edit.graph.toQuads()
  const write = { action, iri, profile, previous, path, operation, touched, quads: merged } as const
  if (!unchanged) checkGrowth(scope.limits, merged, previous?.quads)
  let quads = await runHooks(scope, 'BeforeValidate', write)
  if (unchanged && quads !== merged) {
    edit.graph = new EditableGraph(quads)
    unchanged = edit.isUnchanged()
    if (!unchanged) stamp(scope, edit, edit.outline())
    quads = unchanged ? merged : edit.graph.toQuads()
  }
  if (previous && !unchanged) requireSameName(tx, previous, { quads, path })
  return { ...write, quads, unchanged }
}

/** Adds a change that follows from another, such as a link that is added or removed. */
export async function amend(
  tx: Transaction,
  previous: Resource,
  change: (quads: readonly Quad[]) => Quad[],
  how: Partial<Pick<Target, 'path' | 'operation'>> = {},
): Promise<void> {
  const target = targetOf(tx.scope, previous, { path: '', partial: true, ...how })
  const edit = new Edit(tx.scope.model, target.iri, target.profile, previous.quads)
  edit.graph = new EditableGraph(
    distinctTriples(change(tx.writes.get(target.iri)?.quads ?? previous.quads)),
  )
  tx.add(await complete(tx, target, edit))
}
