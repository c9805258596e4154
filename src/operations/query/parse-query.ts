// Parses a collection's query string into conditions, sorts, a page and a selection of fields.

import { limitExceeded, limitHint } from '../../errors/limits.js'
import { Problem } from '../../errors/problem.js'
import { didYouMean, listWithOr, quote } from '../../errors/wording.js'
import type { EffectiveType, Model, Shape } from '../../model/model.js'
import type { Condition, Filters, Pairs, Query, SelectedKeys, Sort } from '../../model/query.js'
import { RESERVED } from '../../model/reserved-parameters.js'
import { widestShapeOf } from '../../model/shapes.js'
import { xsd } from '../../rdf/namespaces.js'
import { append } from '../../util/collections.js'
import { readerLanguages, type OperationContext } from '../operation-context.js'
import { along, conditionFor } from './filter-conditions.js'
import { badValue } from './filter-values.js'
import { parametersOf, takesList, type Parameter } from './parameters.js'

const DEFAULT_PAGE_SIZE = 30
const LAST_PAGE = 1e9
/** Matches the selection's parameter in each of its spellings, such as `properties[author][]`. */
const SELECTION = RegExp(`^${RESERVED.selection.name.replace('[]', '')}(\\[|$)`)
/** Parameters that are ignored, since trackers and cache busters add them. */
const LET_THROUGH = /^(utm_.*|_)$/
/**
 * The parameters that sort by IRI. `order[id]` does so only if no sortable field has the key `id`.
 */
const BY_IRI = ['order[id]', 'order[@id]']

export function toPairs(filters: Filters): Pairs {
  const entries: [string, unknown][] =
    filters instanceof URLSearchParams || filters instanceof Map
      ? [...filters]
      : Object.entries(filters)
  return entries.flatMap(([name, values]) =>
    [values].flat().map((value) => {
      // Leaving it out would widen the list, and a hook's filter may be all that guards it.
      if (value === undefined || value === null)
        throw new Problem(
          'bad-parameter',
          `The filter ${quote(name)} is ${value}. Give a value, or leave it out.`,
        )
      return [name, String(value instanceof Date ? value.toJSON() : (value as string))] as const
    }),
  )
}

export function pageSizeOf({ classes }: EffectiveType): number {
  return classes.find((c) => c.pageSize)?.pageSize ?? DEFAULT_PAGE_SIZE
}

export function parseQuery(context: OperationContext, members: EffectiveType, given: Pairs): Query {
  const { byName } = parametersOf(context.model, members, context.trusted)
  const order: Sort[] = []
  const filters: Pairs[number][] = []
  let page = 1
  let pageSize = pageSizeOf(members)
  for (const [name, value] of given) {
    const sort = name.startsWith('order[')
      ? (byName.get(name) ?? (BY_IRI.includes(name) ? { name, fieldPath: [] } : undefined))
      : undefined
    if (
      SELECTION.test(name) ||
      ((sort || name === RESERVED.page.name || name === RESERVED.pageSize.name) && value === '')
    )
      continue
    if (name === RESERVED.page.name) page = wholeNumber(name, value, LAST_PAGE, '')
    else if (name === RESERVED.pageSize.name) {
      pageSize = wholeNumber(
        name,
        value,
        Math.max(context.limits.pageSize, pageSize),
        ` ${limitHint('pageSize')}`,
      )
    } else if (sort) order.push(parseSort(sort, value))
    else filters.push([name, value])
  }
  const sorts =
    order.length > 0 ? distinctSorts(order) : members.classes.find((c) => c.order)?.order
  return {
    where: parseFilters(context, members, filters),
    order: (sorts ?? []).map((sort) => refined(context, members.shape, sort)),
    page,
    pageSize,
    selectedKeys: parseSelectedKeys(context.model, members.shape, given),
  }
}

/**
 * Turns filter parameters into conditions. An empty value is ignored, since a search form sends
 * that for an empty input.
 */
export function parseFilters(
  context: OperationContext,
  members: EffectiveType,
  given: Pairs,
): Condition[] {
  const { byName, searched } = parametersOf(context.model, members, context.trusted)
  const values = new Map<Parameter, string[]>()
  const words: string[] = []
  for (const [name, value] of given) {
    const listed = byName.get(name.replace(/\[\d*\]$/, ''))
    const parameter = byName.get(name) ?? (listed && takesList(listed) ? listed : undefined)
    if (parameter) {
      if (value !== '') append(values, parameter, value)
    } else if (name === RESERVED.search.name && searched.length > 0)
      words.push(...value.split(/\s+/).filter(Boolean))
    else if (!LET_THROUGH.test(name))
      throw unknownParameter(name, [
        ...byName.keys(),
        ...(searched.length > 0 ? [RESERVED.search.name] : []),
      ])
  }
  const listed = [...values].flatMap(([{ field }, list]) =>
    field.isIri ? list.join().split(',').slice(list.length) : [],
  )
  if (given.length + words.length + listed.length > context.limits.filters)
    throw limitExceeded(context.limits, 'filters')
  const anywhere = (text: string): Condition => ({
    is: 'any',
    of: searched.map((fieldPath) =>
      along(context, fieldPath, (path) => ({ is: 'like', path, match: 'partial', text })),
    ),
  })
  return [
    ...Array.from(values, ([parameter, list]) => conditionFor(context, parameter, list)),
    ...[...new Set(words)].map(anywhere),
  ]
}

/** Reads `properties[]=name` and `properties[author][]=name`. */
export function parseSelectedKeys(
  model: Model,
  shape: Shape,
  given: Pairs,
): SelectedKeys | undefined {
  let root: SelectedKeys | undefined
  for (const [name, value] of given) {
    if (!SELECTION.test(name) || value === '') continue
    const keys = [
      ...name
        .split(/[[\]]+/)
        .slice(1)
        .filter((key) => /\D/.test(key)),
      ...value.split('.'),
    ]
    let [selectedKeys, inner]: [SelectedKeys, Shape | undefined] = [(root ??= new Map()), shape]
    keys.forEach((key, at) => {
      const known = inner?.fields.filter((field) => field.readable) ?? []
      const field = known.find((candidate) => candidate.key === key)
      if (!field && inner?.fields.length !== 0) {
        throw badValue(
          name,
          key,
          didYouMean(
            key,
            known.map((f) => f.key),
          ) ?? 'Give the key of a field.',
        )
      }
      const below: SelectedKeys | undefined =
        at < keys.length - 1 ? (selectedKeys.get(key) ?? new Map()) : selectedKeys.get(key)
      selectedKeys.set(key, below)
      selectedKeys = below ?? selectedKeys
      inner = widestShapeOf(field) ?? model.classes.get(field?.range ?? '')?.shape
    })
  }
  return root
}

/**
 * Drops repeated sort keys, and those after the IRI, which leaves no ties. An ascending IRI is
 * dropped too, since every store ends with it.
 */
function distinctSorts(order: readonly Sort[]): Sort[] {
  const sorts = [...new Map(order.map((sort) => [sort.path.join(), sort])).values()]
  const byIri = sorts.findIndex(({ path }) => path.length === 0)
  return byIri === -1 ? sorts : sorts.slice(0, byIri + Number(sorts[byIri]?.descending))
}

/** Adds to a sort what its field says of how to compare, and the reader's languages if they count. */
function refined(context: OperationContext, shape: Shape, sort: Sort): Sort {
  const [first = '', ...rest] = sort.path
  const field = rest.reduce(
    (outer, step) => widestShapeOf(outer)?.byProperty.get(step),
    shape.byProperty.get(first),
  )
  if (!field) return sort
  const languages = field.tags === 'refused' ? [] : readerLanguages(context)
  const datatype = field.isIri ? xsd.anyURI : field.datatype
  return {
    ...sort,
    ...(field.sortsFolded && { folded: true }),
    ...(languages.length > 0 && { languages }),
    ...(datatype && { datatype }),
  }
}

function parseSort(
  { name, fieldPath }: Pick<Parameter, 'name' | 'fieldPath'>,
  value: string,
): Sort {
  if (!/^(asc|desc)$/i.test(value)) throw badValue(name, value, 'Give asc or desc.')
  return {
    path: fieldPath.map(({ property }) => property),
    descending: value.toLowerCase() === 'desc',
  }
}

function wholeNumber(name: string, value: string, most: number, reason: string): number {
  if (/^\d+$/.test(value) && Number(value) >= 1 && Number(value) <= most) return Number(value)
  throw badValue(name, value, `Give a whole number from 1 to ${most}.${reason}`)
}

function unknownParameter(name: string, filters: readonly string[]): Problem {
  const known = [...filters, RESERVED.page.name, RESERVED.pageSize.name, RESERVED.selection.name]
  return new Problem('unknown-parameter', `This collection has no parameter ${quote(name)}.`, {
    hint: didYouMean(name, known) ?? `It takes ${listWithOr(known)}.`,
  })
}
