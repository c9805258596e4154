// The last step of a merge: removes orphaned nodes, and checks the result as a whole.

import type { Term } from '@rdfjs/types'
import { hiddenNodes } from '../../../access/shape-map.js'
import type { Violation } from '../../../errors/problem.js'
import { quote } from '../../../errors/wording.js'
import { plainIdOf } from '../../../formats/triples/labels.js'
import { fieldsWithin, joinKeys } from '../../../model/fields.js'
import type { Shape } from '../../../model/model.js'
import type { ResourceNode } from '../../../model/tree.js'
import { localName } from '../../../rdf/iri.js'
import { rdf } from '../../../rdf/namespaces.js'
import { meaningfulLabel, termKey } from '../../../rdf/terms.js'
import { groupBy } from '../../../util/collections.js'
import { pause } from '../../../util/pacing.js'
import type { Edit } from './edit.js'
import type { MergeOptions } from './merge-context.js'
import type { Merge } from './merge.js'
import { NOT_ACCEPTED } from './accepted.js'
import { sourceOf } from './shown.js'

const STALE_LABEL =
  'This label names no value of the resource any more. Read it again, or give the value whole.'

/** A finished merge, with what it was given. */
export interface Merged {
  readonly edit: Edit
  readonly merge: Merge
  readonly draft: ResourceNode
  readonly options: MergeOptions
  readonly path: string
  readonly partial: boolean
}

/**
 * Removes the nodes that nothing holds any more, and returns the violations that only the whole
 * result shows.
 */
export async function finishMerge(merged: Merged): Promise<Violation[]> {
  const { edit, merge, options, partial } = merged
  if (!partial && !options.accepted && options.body.dialect.showsAllNodes) clearUndescribed(merged)
  await pause()
  if (edit.changedNodes().length === 0) return []
  await edit.collectGarbage(merge.described, merge.loose, options.rights)
  await pause()
  const hasInnerNodes = edit.graph.subjects().some((node) => !node.equals(edit.root))
  const stale = merge.values.staleLinks
    .filter(({ node }) => !merge.described.has(termKey(node)))
    .map(({ path }) => ({ propertyPath: path, message: STALE_LABEL }))
  return [...(hasInnerNodes ? movedNodes(merged) : []), ...unacceptedChanges(merged), ...stale]
}

/** Removes the nodes that a PUT leaves out, in a format that shows every node. */
function clearUndescribed({ edit, merge, options: { shown, rights } }: Merged): void {
  const { before, graph } = edit
  const missing = shown.displayed.filter((node) => !merge.described.has(termKey(sourceOf(node))))
  if (missing.length === 0) return
  const kept = before.below((fields) => !fields.every(rights.sets))
  const hidden = hiddenNodes(before, rights)
  const linked = new Set(graph.toQuads().map(({ object }) => termKey(object)))
  for (const node of missing) {
    const term = sourceOf(node)
    if (kept.has(termKey(term)) || hidden.has(termKey(term))) continue
    if (!linked.has(termKey(term))) graph.remove(term)
    // A blank node that comes back as its label alone is unchanged.
    else if (term.termType !== 'BlankNode') {
      for (const entry of node.entries) merge.clear(term, entry)
      if (!before.holders.has(termKey(term)))
        graph.set(
          term,
          rdf.type,
          graph.values(term, rdf.type).filter(({ value }) => edit.model.classes.has(value)),
        )
    }
  }
}

/**
 * Returns a violation for each node whose shape changes in a way that would bring read-only values
 * into a field, or take hidden ones out of it.
 */
function movedNodes({ edit, options: { rights }, path }: Merged): Violation[] {
  const { before, graph } = edit
  const after = edit.shapeMap()
  const hidden = hiddenNodes(before, rights)
  const hasUnseen = (shape: Shape): boolean => !fieldsWithin(shape).every(rights.sees)
  const isIllegal = (node: Term): boolean => {
    const [old, now] = [before.shapesOf(node), after.shapesOf(node)]
    const [lost, gained] = [
      old.filter((shape) => !now.includes(shape)),
      now.filter((shape) => !old.includes(shape)),
    ]
    const holdsUnset = (shape: Shape, isNew: boolean): boolean =>
      shape.fields.some(
        (field) =>
          !field.inverse &&
          !rights.sets(field) &&
          !(isNew && field.writable) &&
          graph.values(node, field.property).length > 0,
      )
    const isStored = before.graph.describes(node)
    return (
      lost.some((shape) => hasUnseen(shape) || holdsUnset(shape, false)) ||
      gained.some((shape) => holdsUnset(shape, !isStored)) ||
      (isStored && gained.length > 0 && (hidden.has(termKey(node)) || old.some(hasUnseen)))
    )
  }
  return graph
    .subjects()
    .filter((node) => !node.equals(edit.root) && isIllegal(node))
    .map((node) => ({
      propertyPath: joinKeys(path, after.pathOf(node) || before.pathOf(node)),
      message: cannotMove(node),
    }))
}

/**
 * Returns a violation for each labelled item that a body takes out of one resource and puts into
 * another, where it would arrive without the values that its sender cannot send.
 */
export function movesBetween(merges: readonly Merged[]): Violation[] {
  const removed = new Set<string>()
  for (const { edit, options } of merges.length > 1 ? merges : []) {
    for (const node of options.shown.displayed) {
      const label = edit.graph.describes(sourceOf(node)) ? undefined : plainIdOf(node)
      if (label) removed.add(label)
    }
  }
  return merges.flatMap(({ merge }) =>
    merge.values.unknownLabels
      .filter(({ label }) => removed.has(`_:${meaningfulLabel(label.value)}`))
      .map(({ label, path }) => ({ propertyPath: path, message: cannotMove(label) })),
  )
}

/**
 * Returns a violation for each key in which two copies of one embedded resource differ. Whichever
 * equalled the stored value would count as unchanged, so a repeated body would undo itself.
 */
export function differingCopies(merges: readonly Merged[]): Violation[] {
  return [...groupBy(merges, ({ edit }) => edit.root.value).values()].flatMap((copies) => {
    const given = new Map<string, string>()
    return (copies.length > 1 ? copies : []).flatMap(({ merge, draft, edit, path }) =>
      [...merge.values.factsByProperty(draft, edit.effectiveType.shape)].flatMap(([key, facts]) => {
        const earlier = given.get(key) ?? given.set(key, facts).get(key)
        const message = `The body describes this resource twice, with different values of ${quote(key)}. Change both alike, or give only its IRI the second time.`
        return earlier === facts ? [] : { propertyPath: path, message }
      }),
    )
  })
}

function cannotMove(node: Term): string {
  const name = node.termType === 'NamedNode' ? quote(node.value) : 'A nested value'
  return `${name} has hidden or read-only fields, so it cannot move to another field or class. Remove it whole, or describe a new one.`
}

function unacceptedChanges({ edit, options: { accepted }, path }: Merged): Violation[] {
  if (!accepted) return []
  const { root, effectiveType, before } = edit
  const changed = edit.changedNodes().filter((node) => !node.equals(root))
  const open = [before, edit.shapeMap()].map((shapeMap) =>
    shapeMap.below((_, node, property) => node.equals(root) && accepted.byProperty.has(property)),
  )
  const keys = [
    ...edit
      .changedProperties(root)
      .filter((property) => property !== rdf.type && !accepted.byProperty.has(property))
      .map((property) => effectiveType.shape.byProperty.get(property)?.key ?? localName(property)),
    ...changed
      .filter(
        (node) => before.graph.describes(node) && !open.some((keys) => keys.has(termKey(node))),
      )
      .map((node) => before.pathOf(node).split('.')[0] ?? ''),
  ]
  return [...new Set(keys)].map((key) => ({
    propertyPath: joinKeys(path, key),
    message: NOT_ACCEPTED,
  }))
}
