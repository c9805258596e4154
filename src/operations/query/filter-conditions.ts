import type { Term } from '@rdfjs/types'
import { Problem } from '../../errors/problem.js'
import { listWithOr, didYouMean, quote } from '../../errors/wording.js'
import { withSubclasses } from '../../model/classes.js'
import { isResourceLink } from '../../model/fields.js'
import type { Field, Model } from '../../model/model.js'
import type { Bound, Condition, Path } from '../../model/query.js'
import { EXPECTED_FORM, familyOf, toLexicalForm } from '../../rdf/datatypes/table.js'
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

/** What one parameter asks of a member. Several values of an equality or a text match mean any. */
export function conditionFor(
  context: OperationContext,
  parameter: Parameter,
  values: readonly string[],
): Condition {
  const { test, fieldPath, field, name } = parameter
  const each = (is: 'all' | 'any', make: (value: string) => Condition): Condition => ({
    is,
    of: values.map(make),
  })
  const at = (check: Test): Condition => along(context, fieldPath, check)
  const terms = (value: string): Term[] => termsFor(context, parameter, value)
  const bound = (value: string, inclusive: boolean): Bound => ({
    value: terms(value)[0] ?? literal(value),
    inclusive,
  })
  const within = (limits: { min?: Bound; max?: Bound }): Condition =>
    at((path) => ({ is: 'within', path, ...limits }))

  switch (test) {
    case 'equal': {
      const wanted = values.flatMap(terms)
      if (field.inverse) return at(() => ({ is: 'among', iris: wanted.map((term) => term.value) }))
      return at((path) => ({ is: 'equal', path, values: wanted }))
    }
    case 'exists':
    case 'order':
      return each('all', (value) => {
        const wanted = toLexicalForm(value, 'boolean')
        if (!wanted) throw badValue(name, value, 'Give true or false.')
        const present = at((path) =>
          field.inverse ? { is: 'all', of: [] } : { is: 'present', path },
        )
        return wanted === 'true' ? present : { is: 'not', of: present }
      })
    case 'ne':
      return at((path) => ({
        is: 'all',
        of: [
          { is: 'present', path },
          { is: 'not', of: { is: 'equal', path, values: values.flatMap(terms) } },
        ],
      }))
    case 'between':
      return each('all', (value) => {
        const [low, high, extra] = value.split('..')
        if (!low || !high || extra !== undefined)
          throw badValue(name, value, 'Give two values, such as 5..50.')
        return within({ min: bound(low, true), max: bound(high, true) })
      })
    case 'gt':
    case 'strictly_after':
    case 'gte':
    case 'after':
      return each('all', (value) =>
        within({ min: bound(value, test === 'gte' || test === 'after') }),
      )
    case 'lt':
    case 'strictly_before':
    case 'lte':
    case 'before':
      return each('all', (value) =>
        within({ max: bound(value, test === 'lte' || test === 'before') }),
      )
    default:
      return each('any', (text) => at((path) => ({ is: 'like', path, match: test, text })))
  }
}

/** Applies a test at the end of a trail, stepping into another resource at each link. */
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
  const family = familyOf(datatype)
  if (isIri) return linksFor(model, field, name, value).map(namedNode)
  const known = choices.map((choice) => choice.value)
  if (known.length > 0 && test === 'equal' && family === 'text' && !known.includes(value))
    throw notAChoice(name, value, known)
  if (!datatype) return guesses(value)

  // A range over whole numbers may end at a fraction, and one over times at a date.
  const fractional = family === 'integer' && test !== 'equal'
  const lexical =
    toLexicalForm(value, fractional ? 'decimal' : family) ??
    (family === 'dateTime' ? toLexicalForm(`${value}T00:00:00Z`, family) : undefined)
  if (lexical === undefined) throw badValue(name, value, `Give ${EXPECTED_FORM[family]}.`)
  return [
    literal(lexical, fractional ? xsd.decimal : datatype === rdf.langString ? undefined : datatype),
  ]
}

/** The IRIs that a link filter's value may mean. It is an IRI, a member's bare id, or several with commas. */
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

/** With no datatype declared, a value is everything that it could be, the most telling first. */
function guesses(value: string): Term[] {
  const typed = [xsd.decimal, xsd.dateTime, xsd.date, xsd.boolean].flatMap((datatype) => {
    const lexical = toLexicalForm(value, familyOf(datatype))
    return lexical === undefined ? [] : literal(lexical, datatype)
  })
  return [
    ...typed,
    literal(value),
    ...(/^(https?|urn):/.test(value) && isWellFormedIri(value) ? [namedNode(value)] : []),
  ]
}
