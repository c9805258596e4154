// Derives the query parameters of a collection from its members' fields.

import { isResourceLink, isSameField } from '../../model/fields.js'
import { FILTER_KINDS, FILTERS, OPERANDS, type FilterTest } from '../../model/filters.js'
import type { EffectiveType, Field, Model, Shape } from '../../model/model.js'
import { widestShapeOf } from '../../model/shapes.js'

/** One name that a collection's query accepts. */
export interface Parameter {
  readonly name: string
  readonly test: FilterTest | 'order'
  /** The fields from the member to the one that is tested. */
  readonly fieldPath: readonly Field[]
  readonly field: Field
}

export interface Parameters {
  readonly byName: ReadonlyMap<string, Parameter>
  /** The paths of the fields that `?q=` searches. */
  readonly searched: readonly (readonly Field[])[]
}

const tables = [
  new WeakMap<EffectiveType, Parameters>(),
  new WeakMap<EffectiveType, Parameters>(),
] as const

/**
 * Returns the parameters of a collection with such members. For `trusted` code, every field has
 * every filter.
 */
export function parametersOf(model: Model, members: EffectiveType, trusted = false): Parameters {
  const cache = tables[trusted ? 1 : 0]
  const known = cache.get(members)
  if (known) return known
  const fieldPaths = fieldPathsIn(model, members.shape, [], trusted)
  const parameters = fieldPaths.flatMap((fieldPath) => parametersFor(fieldPath, trusted))
  const table = {
    byName: new Map(parameters.map((parameter) => [parameter.name, parameter])),
    searched: fieldPaths.filter(
      (fieldPath) =>
        fieldPath.at(-1)?.filters.some((kind) => FILTERS[kind].isSearched) &&
        !crossesLink(fieldPath),
    ),
  }
  cache.set(members, table)
  return table
}

/** Whether a parameter takes several values, any of which may match. */
export function takesList({ test }: Parameter): boolean {
  return OPERANDS[test] === 'values'
}

function crossesLink(fieldPath: readonly Field[]): boolean {
  return fieldPath.slice(0, -1).some(isResourceLink)
}

/**
 * Lists the field paths that a query may name. They go to any depth in nested values, and through
 * one link if that has a filter of its own.
 */
function fieldPathsIn(
  model: Model,
  shape: Shape,
  above: readonly Field[],
  trusted: boolean,
): Field[][] {
  return shape.fields.flatMap((field) => {
    if (
      above.some((outer) => isSameField(outer, field)) ||
      !(field.readable || trusted) ||
      (field.inverse && above.length > 0)
    )
      return []
    const fieldPath = [...above, field]
    const follows =
      isResourceLink(field) && !crossesLink(fieldPath) && (field.filters.length > 0 || trusted)
    const inner =
      widestShapeOf(field) ?? (follows ? model.classes.get(field.range ?? '')?.shape : undefined)
    return [fieldPath, ...(inner ? fieldPathsIn(model, inner, fieldPath, trusted) : [])]
  })
}

function parametersFor(fieldPath: readonly Field[], trusted: boolean): Parameter[] {
  const field = fieldPath.at(-1)
  if (!field) return []
  const key = fieldPath.map((step) => step.key).join('.')
  const declared = FILTER_KINDS.filter((kind) => field.filters.includes(kind))
  const forCode = FILTER_KINDS.filter(
    (kind) => trusted && FILTERS[kind].isOpenToCode && FILTERS[kind].fits(field),
  )
  // Where two filters give the same name, the first decides.
  const tests = new Map<string, Parameter['test']>()
  for (const [name, test] of [...declared, ...forCode].flatMap((kind) =>
    FILTERS[kind].parameters(key, field),
  ))
    if (!tests.has(name)) tests.set(name, test)
  if ((field.sortable || trusted) && !field.inverse && !crossesLink(fieldPath))
    tests.set(`order[${key}]`, 'order')
  return Array.from(tests, ([name, test]) => ({ name, test, fieldPath, field }))
}
