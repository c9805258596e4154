import type { NamedShape, Profile, Shape } from '../description/model.js'
import type { Node } from '../formats/node.js'
import { localName } from '../rdf/iri.js'
import type { Picks } from './query.js'

/** An operation's `hydra:expects` or `hydra:returns`, where that is narrower than the class. */
export function narrowerShape(
  shape: NamedShape | undefined,
  { classes }: Profile,
): Shape | undefined {
  const isOwnClass = classes.some(({ iri }) => iri === shape?.term.value)
  return shape && shape.fields.length > 0 && !isOwnClass ? shape : undefined
}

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
