// Finds the nodes beside a body's root that belong to its resource.

import type { Term } from '@rdfjs/types'
import { termKey } from '../../../rdf/terms.js'
import { linksAsChild, type BodyNode } from './body-nodes.js'
import type { Edit } from './edit.js'
import type { MergeOptions } from './merge-context.js'
import { sourceOf } from './shown.js'
import type { ValueReader } from './value-reader.js'

/**
 * Returns the body's descriptions of this resource's fragments and of its stored nodes that no
 * field holds, each with its node.
 */
export async function findLooseNodes(
  { model, before }: Edit,
  { bodyNodes, shown, names }: MergeOptions,
  values: ValueReader,
  described: ReadonlySet<string>,
  isTop: boolean,
): Promise<[Term, BodyNode][]> {
  const named = [
    ...bodyNodes.fragmentsOf(names.iri).filter(({ id }) => names.isInside(id)),
    ...before.graph
      .subjects()
      .flatMap((node) => (!node.equals(before.root) && bodyNodes.peek(node)) || []),
  ].map((draft): [Term, BodyNode] => [draft.id, draft])
  const stored =
    shown.root?.included.filter((node) => sourceOf(node).termType === 'BlankNode') ?? []
  if (stored.length === 0) return named
  const blank = bodyNodes
    .untaken()
    .filter((node) => node.id.termType === 'BlankNode' && !linksAsChild(model, node))
  const labelled = blank.flatMap((draft) =>
    [shown.labelled(draft.id) ?? []].flat().map((node): [Term, BodyNode] => [node, draft]),
  )
  const free = stored.filter(
    (node) =>
      !described.has(termKey(sourceOf(node))) &&
      !labelled.some(([term]) => term.equals(sourceOf(node))),
  )
  const { pairs, exact } = await values.pair(
    blank.filter(({ id }) => !shown.labelled(id)),
    free,
  )
  // For an embedded resource, take only exact matches. An edited node might belong to another
  // resource in the body.
  const paired = [...pairs].filter(([draft]) => isTop || exact.has(draft))
  return [
    ...named,
    ...labelled,
    ...paired.map(([draft, node]): [Term, BodyNode] => [
      values.bind(draft.id, sourceOf(node)),
      draft as BodyNode,
    ]),
  ]
}
