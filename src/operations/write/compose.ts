// The two steps from a body to a pending write: merge it into the stored triples, then complete the
// result.

import type { Quad } from '@rdfjs/types'
import { accessDenied } from '../../access/agent.js'
import { AS_DECLARED, evaluateFieldRights, skipsAccessChecks } from '../../access/permissions.js'
import { checkGrowth } from '../../errors/budget.js'
import { quote } from '../../errors/wording.js'
import type { Operation, EffectiveType, Rules } from '../../model/model.js'
import { iriSpellings, type Resource } from '../../model/resource.js'
import { narrowerShape } from '../../model/shapes.js'
import type { ResourceNode } from '../../model/tree.js'
import { EditableGraph } from '../../rdf/editable-graph.js'
import { rdf } from '../../rdf/namespaces.js'
import { distinctTriples, namedNode, termKey } from '../../rdf/terms.js'
import { pause } from '../../util/pacing.js'
import { runHooks } from '../hooks.js'
import type { OperationContext } from '../operation-context.js'
import type { ParsedBody } from './input.js'
import { restoreLists } from './lists.js'
import { acceptedBy } from './merge/accepted.js'
import { BodyNodes } from './merge/body-nodes.js'
import { Edit } from './merge/edit.js'
import { Merge } from './merge/merge.js'
import { OwnNames } from './merge/own-names.js'
import type { Merged } from './merge/finish-merge.js'
import { findSeparateFragments } from './merge/separate-fragments.js'
import { showAgain, Shown } from './merge/shown.js'
import { addGeneratedValues, restoreDefaults } from './merge/values/generated-values.js'
import { namingFieldsOf, requireSameName } from './naming.js'
import type { Write } from './pending-write.js'
import type { Transaction } from './transaction.js'

/** One resource that is about to be written. */
export interface WriteTarget {
  readonly iri: string
  /** Other spellings by which a body may name it. */
  readonly aliases: readonly string[]
  readonly effectiveType: EffectiveType
  /** The API's classes that a new resource is to have. */
  readonly types?: readonly string[]
  readonly previous?: Resource
  readonly partial: boolean
  readonly operation?: Operation
  /** Lists of rules that must grant beside the operation's. */
  readonly rules?: readonly Rules[]
  /** Its dotted key in the body, or '' for the root. */
  readonly path: string
}

/** A body, or a resource embedded in one. */
export interface Submission {
  readonly body: ParsedBody
  readonly draft: ResourceNode
  readonly bodyNodes: BodyNodes
  readonly operation: Operation | undefined
  readonly path: string
  /** How many resources it is embedded in. */
  readonly depth: number
  /** The names of the body's root, once that is being merged. */
  readonly outer?: OwnNames
  /** Set if it may only repeat what is stored. It is the message for any change. */
  readonly frozen?: string
  /** For a child that joins an inverse field: its link to the parent. */
  readonly link?: { readonly property: string; readonly parent: string }
}

export function submissionOf(body: ParsedBody, operation: Operation | undefined): Submission {
  return { body, draft: body.root, bodyNodes: new BodyNodes(), operation, path: '', depth: 0 }
}

export function targetOf(
  { model }: OperationContext,
  previous: Resource,
  how: Pick<WriteTarget, 'path' | 'partial' | 'operation'>,
): WriteTarget {
  const { iri, effectiveType } = previous
  return { ...how, iri, effectiveType, previous, aliases: iriSpellings(iri, model) }
}

/** Merges a body into the stored state. The resources that it embeds are yet to be written. */
export async function mergeBody(
  tx: Transaction,
  target: WriteTarget,
  submission: Submission,
): Promise<Merged> {
  const { context } = tx
  const { model, trusted } = context
  const { iri, effectiveType, previous, partial, path } = target
  const { body, draft, bodyNodes, outer, depth } = submission
  await pause()
  const edit = new Edit(model, iri, effectiveType, previous?.quads ?? [])
  if (target.types) edit.graph.set(edit.root, rdf.type, target.types.map(namedNode))
  await pause()
  const aliases =
    draft.id?.termType === 'BlankNode' ? [...target.aliases, termKey(draft.id)] : target.aliases
  // Field rules of a new resource are evaluated later, on the state that it gets.
  const rights =
    previous || trusted
      ? await evaluateFieldRights(context, previous ?? { iri, effectiveType, quads: [] })
      : AS_DECLARED
  const expects = narrowerShape(target.operation?.expects, effectiveType)
  const options = {
    body,
    bodyNodes,
    rights,
    trusted,
    names: new OwnNames(model, iri, aliases, edit.before.graph, body.isGraph ? outer : undefined),
    shown: previous
      ? await showAgain(context, previous, rights, body.dialect)
      : new Shown(undefined, body.dialect),
    accepted: expects && acceptedBy(expects),
    kept: previous
      ? [...namingFieldsOf(model, previous).keys()].map(({ property }) => property)
      : [],
  }
  options.names.separate = await findSeparateFragments(context, body.root, options.names)
  await pause()
  const merge = new Merge(edit, options)
  await merge.run(draft, { path, partial, field: undefined, frozen: false }, depth === 0)
  if (merge.denied !== undefined) throw accessDenied(context.agent, `set ${quote(merge.denied)}`)
  for (const violation of merge.violations) tx.violations.push(violation)
  tx.placed.push(merge.values.placed)
  return { edit, merge, draft, options, path, partial }
}

/**
 * Adds defaults and generated values, and runs the `box:BeforeValidate` hooks. An unchanged
 * resource gets no values added, unless `isBlind`, since their absence would tell the sender that
 * it had guessed a hidden value.
 */
export async function completeWrite(
  tx: Transaction,
  target: WriteTarget,
  edit: Edit,
  isBlind = false,
): Promise<Write> {
  const { context } = tx
  const { iri, effectiveType, previous, partial, path, operation, rules } = target
  await pause()
  const shapeMap = edit.shapeMap()
  if (previous) restoreDefaults(edit, shapeMap)
  const touched = skipsAccessChecks(context)
    ? []
    : [...edit.changedFields(shapeMap, ({ writeRules }) => writeRules.length > 0)]
  await pause()
  let unchanged = previous !== undefined && !isBlind && edit.isUnchanged()
  if (!unchanged) addGeneratedValues(context, edit, shapeMap)
  if (context.model.orderedProperties.size > 0) restoreLists(edit, shapeMap)
  await pause()
  const action = previous ? (partial ? 'patch' : 'replace') : 'create'
  const merged = edit.graph.toQuads()
  const write = {
    action,
    iri,
    effectiveType,
    previous,
    path,
    operation,
    rules,
    touched,
    quads: merged,
  } as const
  if (!unchanged) checkGrowth(context.limits, merged, previous?.quads)
  let quads = await runHooks(context, 'BeforeValidate', write)
  if (unchanged && quads !== merged) {
    edit.graph = new EditableGraph(quads)
    unchanged = edit.isUnchanged()
    if (!unchanged) addGeneratedValues(context, edit, edit.shapeMap())
    quads = unchanged ? merged : edit.graph.toQuads()
  }
  if (previous && !unchanged) requireSameName(tx, previous, { quads, path })
  return { ...write, quads, unchanged }
}

/** Adds to the transaction a change that follows from another, such as an added or removed link. */
export async function addFollowUpWrite(
  tx: Transaction,
  previous: Resource,
  change: (quads: readonly Quad[]) => Quad[],
  how: Partial<Pick<WriteTarget, 'path' | 'operation'>> = {},
): Promise<void> {
  const target = targetOf(tx.context, previous, { path: '', partial: true, ...how })
  const edit = new Edit(tx.context.model, target.iri, target.effectiveType, previous.quads)
  edit.graph = new EditableGraph(
    distinctTriples(change(tx.writes.get(target.iri)?.quads ?? previous.quads)),
  )
  tx.add(await completeWrite(tx, target, edit))
}
