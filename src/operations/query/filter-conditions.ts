// Turns the values of filter parameters into store conditions.

import type { Term } from '@rdfjs/types'
import { Problem } from '../../errors/problem.js'
import { didYouMean, listWithOr, quote } from '../../errors/wording.js'
import { withSubclasses } from '../../model/classes.js'
import { isResourceLink } from '../../model/fields.js'
import type { FilterTest } from '../../model/filters.js'
import type { Field, Model } from '../../model/model.js'
import type { Bound, Condition, Path, TextMatch } from '../../model/query.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import { hasScheme, isWellFormedIri, localName, resolveLink, spellingsOf } from '../../rdf/iri.js'
import { rdf, xsd } from '../../rdf/namespaces.js'
import { literal, namedNode } from '../../rdf/terms.js'
import { hasCompoundIds, irisWithId } from '../../routing/member-iris.js'
import type { OperationContext } from '../operation-context.js'
import type { Parameter } from './parameters.js'

type Test = (path: Path) => Condition

export function badValue(name: string, value: string, hint: string): Problem {
  return new Problem('bad-parameter', `${quote(value)} is not a valid value of ${quote(name)}.`, {
    hint,
  })
}

/** One parameter of a query, with its values and what is needed to make conditions of them. */
interface FilterInput {
  readonly parameter: Parameter
  readonly values: readonly string[]
  /** Applies a test to the parameter's field. */
  readonly at: (test: Test) => Condition
  /** Returns the terms that one value may mean. */
  readonly terms: (value: string) => Term[]
}

type ToCondition = (input: FilterInput) => Condition

const textMatch =
  (match: TextMatch): ToCondition =>
  ({ values, at }) => ({
    is: 'any',
    of: values.map((text) => at((path) => ({ is: 'like', path, match, text }))),
  })

const toBound = ({ terms }: FilterInput, value: string, inclusive: boolean): Bound => ({
  value: terms(value)[0] ?? literal(value),
  inclusive,
})

const comparison =
  (end: 'min' | 'max', inclusive: boolean): ToCondition =>
  (input) => ({
    is: 'all',
    of: input.values.map((value) =>
      input.at((path) => ({ is: 'within', path, [end]: toBound(input, value, inclusive) })),
    ),
  })

const CONDITIONS: Readonly<Record<FilterTest, ToCondition>> = {
  equal({ parameter, values, at, terms }) {
    const wanted = values.flatMap(terms)
    if (parameter.field.inverse)
      return at(() => ({ is: 'among', iris: wanted.map((term) => term.value) }))
    return at((path) => ({ is: 'equal', path, values: wanted }))
  },
  ne: ({ values, at, terms }) =>
    at((path) => ({
      is: 'all',
      of: [
        { is: 'present', path },
        { is: 'not', of: { is: 'equal', path, values: values.flatMap(terms) } },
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
  between: (input) => ({
    is: 'all',
    of: input.values.map((value) => {
      const [low, high, extra] = value.split('..')
      if (!low || !high || extra !== undefined)
        throw badValue(input.parameter.name, value, 'Give two values, such as 5..50.')
      return input.at((path) => ({
        is: 'within',
        path,
        min: toBound(input, low, true),
        max: toBound(input, high, true),
      }))
    }),
  }),
  gt: comparison('min', false),
  gte: comparison('min', true),
  lt: comparison('max', false),
  lte: comparison('max', true),
  strictly_after: comparison('min', false),
  after: comparison('min', true),
  strictly_before: comparison('max', false),
  before: comparison('max', true),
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
    parameter,
    values,
    at: (check) => along(context, fieldPath, check),
    terms: (value) => termsFor(context, parameter, value),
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

function termsFor(
  { model }: OperationContext,
  { field, name, test }: Parameter,
  value: string,
): Term[] {
  const { choices, datatype, isIri } = field
  const { group, boundType } = datatypeOf(datatype)
  if (isIri) return linksFor(model, field, name, value).map(namedNode)
  const known = choices.map((choice) => choice.value)
  if (known.length > 0 && test === 'equal' && group === 'text' && !known.includes(value))
    throw notAChoice(name, value, known)
  if (!datatype) return guesses(value)

  // A range over whole numbers may end at a fraction, and one over times at a date.
  const type = (test === 'equal' ? undefined : boundType) ?? datatype
  const { toLexicalForm } = datatypeOf(type)
  const lexical =
    toLexicalForm(value) ?? (group === 'instant' ? toLexicalForm(`${value}T00:00:00Z`) : undefined)
  if (lexical === undefined) throw badValue(name, value, `Give ${datatypeOf(datatype).expected}.`)
  return [literal(lexical, type === rdf.langString ? undefined : type)]
}

/**
 * Returns the IRIs that a link filter's value may mean. The value is an IRI, a member's bare id, or
 * several with commas.
 */
function linksFor(model: Model, { range, choices }: Field, name: string, value: string): string[] {
  const meanings = (text: string): string[] => [
    ...(isWellFormedIri(text) ? spellingsOf(resolveLink(text, model.base), model.base) : []),
    ...(text[0] === '/' || /^https?:/.test(text) ? [] : irisWithId(model, range, text)),
    ...choices.flatMap((choice) => (localName(choice.value) === text ? choice.value : [])),
  ]
  const known = choices.map((choice) => choice.value)
  // A comma may also be part of one IRI.
  const whole = meanings(value)
  const parts =
    value.includes(',') && !whole.some((iri) => known.includes(iri))
      ? value
          .split(',')
          .map((part) => part.trim())
          .filter(Boolean)
      : [value]
  for (const part of parts) {
    const iris = meanings(part)
    if (known.length > 0 && !iris.some((iri) => known.includes(iri)))
      throw notAChoice(name, part, known)
    if (iris.length === 0 || (hasScheme(part) && !isWellFormedIri(part)))
      throw badValue(name, part, 'Give an IRI.')
    if (!hasScheme(part) && !part.includes('/') && hasCompoundIds(model, range))
      throw badValue(name, part, 'Give the whole IRI, since one id does not name such a resource.')
  }
  return [...new Set([...whole, ...parts.flatMap(meanings)])]
}

function notAChoice(name: string, value: string, known: readonly string[]): Problem {
  return badValue(name, value, didYouMean(value, known) ?? `Give ${listWithOr(known.map(quote))}.`)
}

/**
 * Returns every term that a value could be, for a field with no datatype. The most specific comes
 * first.
 */
function guesses(value: string): Term[] {
  const typed = [xsd.decimal, xsd.dateTime, xsd.date, xsd.boolean].flatMap((datatype) => {
    const lexical = datatypeOf(datatype).toLexicalForm(value)
    return lexical === undefined ? [] : literal(lexical, datatype)
  })
  return [
    ...typed,
    literal(value),
    ...(/^(https?|urn):/.test(value) && isWellFormedIri(value) ? [namedNode(value)] : []),
  ]
}
