// Puts the items of an ordered field in the place of its list, since its constraints are about them.

import type { Quad, Term } from '@rdfjs/types'
import type { Model } from '../../model/model.js'
import { EditableGraph } from '../../rdf/editable-graph.js'
import { copyTerm, quad, termKey } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'

/** An item that knows how often its list has it, since a graph can hold its triple only once. */
type Counted = Term & { readonly repeats?: number }

/** Returns some triples with the list of each ordered field replaced by its items. */
export function withOpenLists(
  { orderedProperties }: Model,
  quads: readonly Quad[],
): readonly Quad[] {
  const isOrdered = ({ predicate }: Quad): boolean => orderedProperties.has(predicate.value)
  if (orderedProperties.size === 0 || !quads.some(isOrdered)) return quads
  const graph = new EditableGraph(quads)
  const counted = (same: readonly Term[]): Counted =>
    Object.assign(copyTerm(same[0] as Term), { repeats: same.length })
  return quads.flatMap((q) =>
    isOrdered(q)
      ? Array.from(groupBy(graph.items([q.object]), termKey).values(), (same) =>
          quad(q.subject, q.predicate, counted(same)),
        )
      : q,
  )
}

/** Returns some values with each item of an opened list as often as the list has it. */
export function withRepeats(values: readonly Counted[]): Term[] {
  return values.flatMap((term) => Array.from({ length: term.repeats ?? 1 }, () => term))
}
