// Keeps the values of a `box:ordered` field in one RDF list.

import type { Quad, Term } from '@rdfjs/types'
import type { ShapeMap } from '../../access/shape-map.js'
import type { Field } from '../../model/model.js'
import { EditableGraph } from '../../rdf/editable-graph.js'
import { rdf } from '../../rdf/namespaces.js'
import { hasIri } from '../../rdf/terms.js'
import type { Edit } from './merge/edit.js'

/** Makes one list of each ordered field that was given plain values, as by a default or a new link. */
export function restoreLists({ graph, before }: Edit, shapeMap: ShapeMap): void {
  const replaced: Term[] = []
  for (const node of shapeMap.nodes) {
    for (const { property, ordered } of shapeMap.shapesOf(node).flatMap(({ fields }) => fields)) {
      const values = ordered ? graph.values(node, property) : []
      const isList = values.length === 1 && graph.isList(values[0] as Term)
      if (values.length === 0 || isList || values === before.graph.values(node, property)) continue
      const listsFirst = values.toSorted(
        (a, b) => Number(graph.isList(b)) - Number(graph.isList(a)),
      )
      graph.setList(node, property, graph.items(listsFirst))
      replaced.push(...values)
    }
  }
  graph.removeLists(replaced)
}

/** Returns some triples without the links to a target by a field, also those in its lists. */
export function withoutLink(
  quads: readonly Quad[],
  { property, ordered }: Pick<Field, 'property' | 'ordered'>,
  target: string,
  subject?: string,
): Quad[] {
  const isHolder = (q: Quad): boolean =>
    q.predicate.value === property && (subject === undefined || hasIri(q.subject, subject))
  if (!ordered || !quads.some((q) => q.predicate.value === rdf.first))
    return quads.filter((q) => !isHolder(q) || !hasIri(q.object, target))
  const graph = new EditableGraph(quads)
  const links = quads.filter(isHolder)
  for (const { subject: node } of links) {
    const items = graph.items(graph.values(node, property))
    const kept = items.filter((item) => !hasIri(item, target))
    if (kept.length < items.length) graph.setList(node, property, kept)
  }
  graph.removeLists(links.map(({ object }) => object))
  return graph.toQuads()
}
