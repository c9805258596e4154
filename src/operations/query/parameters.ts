import { isResourceLink } from '../../model/fields.js'
import type { Field, Model, EffectiveType, Shape } from '../../model/model.js'
import type { TextMatch } from '../../model/query.js'
import { familyOf } from '../../rdf/datatypes/table.js'

const COMPARISONS = ['gt', 'gte', 'lt', 'lte', 'ne', 'between'] as const
const DATE_COMPARISONS = ['before', 'after', 'strictly_before', 'strictly_after'] as const
export type Comparison = (typeof COMPARISONS)[number] | (typeof DATE_COMPARISONS)[number]

/** One name that a collection's query accepts. */
export interface Parameter {
  readonly name: string
  readonly test: 'equal' | TextMatch | Comparison | 'exists' | 'order'
  /** The fields from the member to the one that is tested. */
  readonly fieldPath: readonly Field[]
  readonly field: Field
}

export interface Parameters {
  readonly byName: ReadonlyMap<string, Parameter>
  /** The trails of the fields that `?q=` searches. */
  readonly searched: readonly (readonly Field[])[]
}

const TEXT_MATCHES = {
  Partial: 'partial',
  Start: 'start',
  End: 'end',
  WordStart: 'wordStart',
} as const

const tables = [
  new WeakMap<EffectiveType, Parameters>(),
  new WeakMap<EffectiveType, Parameters>(),
] as const

/** What a collection of such members accepts. For `trusted` code, every field has every filter. */
export function parametersOf(model: Model, members: EffectiveType, trusted = false): Parameters {
  const cache = tables[trusted ? 1 : 0]
  const known = cache.get(members)
  if (known) return known
  const fieldPaths = fieldPathsIn(model, members.shape, [], trusted)
  const parameters = fieldPaths.flatMap((fieldPath) => parametersFor(fieldPath, trusted))
  const table = {
    byName: new Map(parameters.map((parameter) => [parameter.name, parameter])),
    searched: fieldPaths.filter(
      (fieldPath) => fieldPath.at(-1)?.filters.includes('Text') && !crossesLink(fieldPath),
    ),
  }
  cache.set(members, table)
  return table
}

/** Whether a parameter takes several values, any of which may match. */
export function takesList({ test }: Parameter): boolean {
  return test === 'equal' || Object.values<string>(TEXT_MATCHES).includes(test)
}

function crossesLink(fieldPath: readonly Field[]): boolean {
  return fieldPath.slice(0, -1).some(isResourceLink)
}

/** Nested values are followed to any depth, and one link that has a filter of its own. */
function fieldPathsIn(
  model: Model,
  shape: Shape,
  above: readonly Field[],
  trusted: boolean,
): Field[][] {
  return shape.fields.flatMap((field) => {
    if (
      above.includes(field) ||
      !(field.readable || trusted) ||
      (field.inverse && above.length > 0)
    )
      return []
    const fieldPath = [...above, field]
    const follows =
      isResourceLink(field) && !crossesLink(fieldPath) && (field.filters.length > 0 || trusted)
    const inner =
      field.nested ?? (follows ? model.classes.get(field.range ?? '')?.shape : undefined)
    return [fieldPath, ...(inner ? fieldPathsIn(model, inner, fieldPath, trusted) : [])]
  })
}

function parametersFor(fieldPath: readonly Field[], trusted: boolean): Parameter[] {
  const field = fieldPath.at(-1)
  if (!field) return []
  const key = fieldPath.map((step) => step.key).join('.')
  const has = (kind: Field['filters'][number]): boolean => field.filters.includes(kind)
  const parameters: Parameter[] = []
  const add = (name: string, test: Parameter['test']): number =>
    parameters.push({ name, test, fieldPath, field })

  const [, match] =
    Object.entries(TEXT_MATCHES).find(([kind]) => has(kind as keyof typeof TEXT_MATCHES)) ?? []
  if (match || has('Exact') || has('Range') || trusted) add(key, match ?? 'equal')
  if (has('Range') || (trusted && !field.isIri)) {
    const dated = familyOf(field.datatype).startsWith('date')
    for (const test of [...(dated ? DATE_COMPARISONS : []), ...COMPARISONS])
      add(`${key}[${test}]`, test)
  }
  if (has('Exists') || trusted) add(`exists[${key}]`, 'exists')
  if ((field.sortable || trusted) && !field.inverse && !crossesLink(fieldPath))
    add(`order[${key}]`, 'order')
  return parameters
}
