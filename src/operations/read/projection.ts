import type { Shape } from '../../model/model.js'
import type { Picks } from '../../model/query.js'
import type { Node } from '../../model/tree.js'
import { localName } from '../../rdf/iri.js'

/** The part of a node that an operation or a query asks for. */
export interface Wanted {
  readonly shape?: Shape
  readonly picks?: Picks
}

/** Drops the entries that are not wanted, and says what is wanted below each of the others. */
export function select(node: Node, { shape, picks }: Wanted): Wanted[] {
  const below: Wanted[] = []
  if (!shape && !picks) return below
  node.included = []
  node.entries = node.entries.filter(({ property, field }) => {
    const inShape = shape?.fields.find(
      (f) => f.property === property && f.inverse === (field?.inverse ?? false),
    )
    const key = field?.key ?? localName(property)
    if ((shape && !inShape) || (picks && !picks.has(key))) return false
    return below.push({
      shape: inShape?.nested?.fields.length ? inShape.nested : undefined,
      picks: picks?.get(key),
    })
  })
  return below
}
