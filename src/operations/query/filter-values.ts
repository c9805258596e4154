// Reads the value of a filter parameter as the terms and ranges that it may mean.

import type { Literal, Term } from '@rdfjs/types'
import { Problem } from '../../errors/problem.js'
import { didYouMean, listWithOr, quote } from '../../errors/wording.js'
import { resolveReference } from '../../model/addresses.js'
import { datatypesOf, rangesOf } from '../../model/fields.js'
import type { Field, Model } from '../../model/model.js'
import type { Bound } from '../../model/query.js'
import {
  formatDate,
  parseDate,
  periodOf,
  readDate,
  readDateTime,
  readYear,
  readYearMonth,
} from '../../rdf/datatypes/dates.js'
import { datatypeOf, type DatatypeGroup } from '../../rdf/datatypes/table.js'
import { hasScheme, isWellFormedIri, localName, spellingsOf } from '../../rdf/iri.js'
import { rdf, xsd } from '../../rdf/namespaces.js'
import { literal, namedNode } from '../../rdf/terms.js'
import { hasCompoundIds, irisWithId } from '../../routing/member-iris.js'
import { unicodeSpellings } from '../../util/folding.js'
import type { Parameter } from './parameters.js'

export function badValue(name: string, value: string, hint: string): Problem {
  return new Problem('bad-parameter', `${quote(value)} is not a valid value of ${quote(name)}.`, {
    hint,
  })
}

/** The values that a text covers: one, or a whole period such as a day. */
export interface Span {
  readonly group: DatatypeGroup
  readonly min: Bound
  readonly max: Bound
  /** The one term that a value in it equals, unless there are several. */
  readonly only?: Literal
}

const point = (value: Literal): Span => ({
  group: datatypeOf(value.datatype.value).group,
  min: { value, inclusive: true },
  max: { value, inclusive: true },
  only: value,
})

/** What a text is tried as where a field leaves its datatype open. */
const GUESSES = [xsd.decimal, xsd.dateTime, xsd.time, xsd.duration, xsd.boolean]

const isOpen = ({ datatype, branches }: Field): boolean =>
  !datatype && (branches.length === 0 || branches.some((one) => !one.datatype && !one.isIri))

/** Returns what a text means as a bound, at most once for each group of the field's datatypes. */
export function spansFor({ field, name }: Parameter, text: string): Span[] {
  const spans = typedSpans(field, text, true)
  // Every text is a bound for text, so that counts only where no other datatype fits.
  const typed = spans.filter(({ group }) => group !== 'text')
  if (spans.length > 0) return typed.length > 0 ? typed : spans
  if (isOpen(field) || field.isIri) return [point(literal(text))]
  throw badValue(name, text, expectedOf(field))
}

/** Returns what a value may be to equal a text: one of some terms, or within some periods. */
export function meaningsOf(
  model: Model,
  { field, name }: Parameter,
  text: string,
): { terms: Term[]; periods: Span[] } {
  if (field.isIri) return { terms: linksFor(model, field, name, text).map(namedNode), periods: [] }
  const known = field.choices.map((choice) => choice.value.normalize())
  if (
    known.length > 0 &&
    datatypeOf(field.datatype).group === 'text' &&
    !known.includes(text.normalize())
  )
    throw notAChoice(name, text, known)
  const spans = [
    ...typedSpans(field, text, false),
    ...(isOpen(field) ? [point(literal(text))] : []),
  ]
  const mayLink = field.branches.some(({ isIri }) => isIri)
  const links = mayLink
    ? irisMeant(model, field, text)
    : isOpen(field) && /^(https?|urn):/.test(text) && isWellFormedIri(text)
      ? [text]
      : []
  if (spans.length + links.length === 0) throw badValue(name, text, expectedOf(field))
  const spellings = ({ group, only }: Span): Term[] => {
    if (!only || group !== 'text') return only ? [only] : []
    return unicodeSpellings(only.value).map((one) => literal(one, only.datatype.value))
  }
  return {
    terms: [...spans.flatMap(spellings), ...links.map(namedNode)],
    periods: spans.filter(({ only }) => !only),
  }
}

function expectedOf(field: Field): string {
  return `Give ${listWithOr(new Set(datatypesOf(field).map((one) => datatypeOf(one).expected)))}.`
}

function typedSpans(field: Field, text: string, isBound: boolean): Span[] {
  const declared = datatypesOf(field)
  const spans = new Map<DatatypeGroup, Span>()
  for (const datatype of [...declared, ...(isOpen(field) ? GUESSES : [])]) {
    const { group, boundType } = datatypeOf(datatype)
    if (spans.has(group)) continue
    // A range over whole numbers may end at a fraction.
    const type = (isBound ? boundType : undefined) ?? datatype
    const lexical = datatypeOf(type).toLexicalForm(text)
    const span =
      group === 'instant'
        ? instantSpan(text, isOpen(field) ? [] : declared)
        : lexical !== undefined &&
          point(literal(lexical, type === rdf.langString ? undefined : type))
    if (span) spans.set(group, span)
  }
  return [...spans.values()]
}

/** Reads a date-time as an instant, and a day, month or year as its whole period. */
function instantSpan(text: string, datatypes: readonly string[]): Span | undefined {
  const hasTimes =
    datatypes.length === 0 ||
    datatypes.some((one) => one === xsd.dateTime || one === xsd.dateTimeStamp)
  const instant = hasTimes || !readDate(text) ? readDateTime(text) : undefined
  if (instant) return point(literal(instant, xsd.dateTime))
  // A short number is a year only where years are expected.
  const year = datatypes.includes(xsd.gYear) || /^-?\d{4}$/.test(text) ? readYear(text) : undefined
  const date = parseDate(readDate(text) ?? readYearMonth(text) ?? year ?? '')
  if (!date) return undefined
  const [start, end] = periodOf(date).map((day) => {
    const bare = formatDate({ ...day, zone: '' })
    return hasTimes
      ? literal(`${bare}T00:00:00${day.zone || 'Z'}`, xsd.dateTime)
      : literal(bare, xsd.date)
  }) as [Literal, Literal]
  if (date.day && !hasTimes) return point(start)
  return {
    group: 'instant',
    min: { value: start, inclusive: true },
    max: { value: end, inclusive: false },
  }
}

/** Returns the IRIs that a text may mean: itself, a member with that bare id, or a choice of that name. */
function irisMeant(model: Model, field: Field, text: string): string[] {
  const ranges = rangesOf(field)
  const isId = text[0] !== '/' && !/^https?:/.test(text)
  return [
    ...(isWellFormedIri(text) ? spellingsOf(resolveReference(model, text), model.base) : []),
    ...(isId
      ? (ranges.length > 0 ? ranges : [undefined]).flatMap((range) =>
          irisWithId(model, range, text),
        )
      : []),
    ...field.choices.flatMap((choice) => (localName(choice.value) === text ? choice.value : [])),
  ]
}

/** Returns the IRIs that a link filter's value may mean. It may list several, with commas. */
function linksFor(model: Model, field: Field, name: string, value: string): string[] {
  const meanings = (text: string): string[] => irisMeant(model, field, text)
  const known = field.choices.map((choice) => choice.value)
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
    if (!hasScheme(part) && !part.includes('/') && hasCompoundIds(model, field.range))
      throw badValue(name, part, 'Give the whole IRI, since one id does not name such a resource.')
  }
  return [...new Set([...whole, ...parts.flatMap(meanings)])]
}

function notAChoice(name: string, value: string, known: readonly string[]): Problem {
  return badValue(name, value, didYouMean(value, known) ?? `Give ${listWithOr(known.map(quote))}.`)
}
