// Turns filter parameters into store conditions.

import { withSubclasses } from '../../model/classes.js'
import { isResourceLink } from '../../model/fields.js'
import type { FilterTest } from '../../model/filters.js'
import type { Field, Model } from '../../model/model.js'
import type { Bound, Condition, Path, TextMatch } from '../../model/query.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import { xsd } from '../../rdf/namespaces.js'
import type { OperationContext } from '../operation-context.js'
import { badValue, meaningsOf, spansFor, type Span } from './filter-values.js'
import type { Parameter } from './parameters.js'

type Test = (path: Path) => Condition

/** One parameter of a query, with its values and what is needed to make conditions of them. */
interface FilterInput {
  readonly model: Model
  readonly parameter: Parameter
  readonly values: readonly string[]
  /** Applies a test to the parameter's field. */
  readonly at: (test: Test) => Condition
}

type ToCondition = (input: FilterInput) => Condition
type Range = { readonly min?: Bound; readonly max?: Bound }

const anyOf = (of: Condition[]): Condition => (of.length === 1 && of[0]) || { is: 'any', of }

const within = (path: Path, ranges: readonly Range[]): Condition[] =>
  ranges.map(({ min, max }) => ({ is: 'within', path, ...(min && { min }), ...(max && { max }) }))

const textMatch =
  (match: TextMatch): ToCondition =>
  ({ values, at }) => ({
    is: 'any',
    of: values.map((text) => at((path) => ({ is: 'like', path, match, text }))),
  })

/** Makes a comparison. `toRange` gives the values that pass, from those that the operand covers. */
const comparison =
  (toRange: (span: Span) => Range): ToCondition =>
  ({ parameter, values, at }) => ({
    is: 'all',
    of: values.map((value) =>
      at((path) => anyOf(within(path, spansFor(parameter, value).map(toRange)))),
    ),
  })

const beyond = ({ value, inclusive }: Bound): Bound => ({ value, inclusive: !inclusive })

const greater = comparison(({ max }) => ({ min: beyond(max) }))
const atLeast = comparison(({ min }) => ({ min }))
const less = comparison(({ min }) => ({ max: beyond(min) }))
const atMost = comparison(({ max }) => ({ max }))

/** Returns the test that a path has one of the parameter's values. */
function equality({ model, parameter, values }: FilterInput): Test {
  const meanings = values.map((value) => meaningsOf(model, parameter, value))
  const terms = meanings.flatMap((one) => one.terms)
  const periods = meanings.flatMap((one) => one.periods)
  if (parameter.field.inverse) return () => ({ is: 'among', iris: terms.map((term) => term.value) })
  return (path) =>
    anyOf([
      ...(terms.length > 0 ? [{ is: 'equal', path, values: terms } as const] : []),
      ...within(path, periods),
    ])
}

const CONDITIONS: Readonly<Record<FilterTest, ToCondition>> = {
  equal: (input) => input.at(equality(input)),
  ne: (input) =>
    input.at((path) => ({
      is: 'all',
      of: [
        { is: 'present', path },
        { is: 'not', of: equality(input)(path) },
      ],
    })),
  exists: ({ parameter: { name, field }, values, at }) => ({
    is: 'all',
    of: values.map((value) => {
      const wanted = datatypeOf(xsd.boolean).toLexicalForm(value)
      if (!wanted) throw badValue(name, value, 'Give true or false.')
      const present = at((path) =>
        field.inverse ? { is: 'all', of: [] } : { is: 'present', path },
      )
      return wanted === 'true' ? present : { is: 'not', of: present }
    }),
  }),
  between: ({ parameter, values, at }) => ({
    is: 'all',
    of: values.map((value) => {
      const [low, high, extra] = value.split('..')
      const ends = low && high && extra === undefined ? spansFor(parameter, high) : []
      const ranges = (low && ends.length > 0 ? spansFor(parameter, low) : []).flatMap(
        ({ group, min }) =>
          ends.flatMap((end) => (end.group === group ? { min, max: end.max } : [])),
      )
      if (ranges.length === 0)
        throw badValue(parameter.name, value, 'Give two values of one kind, such as 5..50.')
      return at((path) => anyOf(within(path, ranges)))
    }),
  }),
  gt: greater,
  gte: atLeast,
  lt: less,
  lte: atMost,
  strictly_after: greater,
  after: atLeast,
  strictly_before: less,
  before: atMost,
  partial: textMatch('partial'),
  start: textMatch('start'),
  end: textMatch('end'),
  wordStart: textMatch('wordStart'),
}

/**
 * Turns one parameter's values into a store condition. Of several values of an equality or a text
 * match, any may match.
 */
export function conditionFor(
  context: OperationContext,
  parameter: Parameter,
  values: readonly string[],
): Condition {
  const { test, name, fieldPath } = parameter
  if (test === 'order') throw badValue(name, values[0] ?? '', 'A sort is no filter.')
  return CONDITIONS[test]({
    model: context.model,
    parameter,
    values,
    at: (check) => along(context, fieldPath, check),
  })
}

/**
 * Returns a condition that applies a test at the end of a field path. It steps into another
 * resource at each link.
 */
export function along(
  context: OperationContext,
  fieldPath: readonly Field[],
  test: Test,
): Condition {
  const step = fieldPath.findIndex(
    (field, at) => field.inverse || (isResourceLink(field) && at < fieldPath.length - 1),
  )
  const link = fieldPath[step]
  const path = fieldPath.slice(0, link ? step + 1 : undefined).map(({ property }) => property)
  if (!link) return test(path)
  const target = {
    types: withSubclasses(context.model, link.range),
    where: [along(context, fieldPath.slice(step + 1), test)],
  }
  return link.inverse
    ? { is: 'linkedBy', property: link.property, from: target }
    : { is: 'linking', path, to: target }
}
