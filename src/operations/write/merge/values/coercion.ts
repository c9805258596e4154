// Gives the plain values of a body their datatypes.

import type { Literal, Term } from '@rdfjs/types'
import { listWithOr, quote } from '../../../../errors/wording.js'
import { isSpelledOut, subjectNamed } from '../../../../formats/json-ld/keyed-json.js'
import type { Branch, Field } from '../../../../model/model.js'
import { readDateTime } from '../../../../rdf/datatypes/dates.js'
import { canonicalJson } from '../../../../rdf/datatypes/json-values.js'
import { valueKey } from '../../../../rdf/datatypes/literal-values.js'
import { datatypeOf, isNumeric, type DatatypeGroup } from '../../../../rdf/datatypes/table.js'
import { hasScheme, isWellFormedIri } from '../../../../rdf/iri.js'
import { languageOf } from '../../../../rdf/languages.js'
import { rdf, xsd } from '../../../../rdf/namespaces.js'
import { isValue, literal, namedNode, termKey, type Value } from '../../../../rdf/terms.js'

/** The datatypes that a value has when its sender names none. */
const PLAIN: readonly string[] = [xsd.string, xsd.integer, xsd.decimal, xsd.double, xsd.boolean]

/** The datatypes that an edited text does not take over. */
const UNTYPED: readonly string[] = [xsd.string, rdf.langString, rdf.JSON]

/** Whether a literal came as a bare string, number or boolean, which leaves its type open. */
export function isBare(given: Literal): boolean {
  return PLAIN.includes(given.datatype.value) && !isSpelledOut(given)
}

/**
 * Whether a value is the '' that clients send for an empty input, in a field where that cannot be a
 * value.
 */
export function isEmptyInput(given: Literal, field: Field): boolean {
  if (given.value.trim() !== '') return false
  const kinds = field.branches.length > 0 ? field.branches : [field]
  return kinds.every(({ isIri, datatype }) => isIri || datatypeOf(datatype).group !== 'text')
}

/**
 * Returns a literal converted to the field's datatype or to a link, or else a message that says
 * what form is expected.
 */
export function coerce(given: Literal, field: Field): Value | string {
  const { value, datatype } = given
  if (field.branches.length > 0) return isBare(given) ? byBranch(given, field) : given
  if (field.isIri && datatype.value === xsd.string) {
    const iri = value.trim()
    return iri && isWellFormedIri(iri) ? subjectNamed(iri) : `${quote(value)} is not an IRI.`
  }
  const wanted = field.datatype
  if (!wanted && isBare(given)) return amongMixed(given, field) ?? given
  // Leave a value with an explicit other datatype as it is, for SHACL to judge.
  if (
    !wanted ||
    wanted === rdf.langString ||
    (datatype.value !== wanted && !PLAIN.includes(datatype.value))
  )
    return given
  const { toLexicalForm, expected } = datatypeOf(wanted)
  const lexical = toLexicalForm(value)
  if (lexical === undefined) return field.isLenient ? given : `${quote(value)} is not ${expected}.`
  return chosen(literal(lexical, wanted), field)
}

/** Returns the choice that a plain value stands for, where the choices are of several kinds. */
function amongMixed(given: Literal, { choices }: Field): Value | undefined {
  const plain = choices.filter(isValue).filter((choice) => !languageOf(choice))
  return (
    plain.find((choice) => choice.equals(given)) ??
    plain.find((choice) => valueKey(choice) === valueKey(given)) ??
    plain.find((choice) => choice.value === given.value)
  )
}

/** Returns a plain value as the first branch of an `sh:or` that it fits, or else a message. */
function byBranch(given: Literal, { branches, isIri, isLenient }: Field): Value | string {
  const { group } = datatypeOf(given.datatype.value)
  const hasTime =
    readDateTime(given.value) !== undefined && branches.some((one) => one.datatype === xsd.dateTime)
  const convert = ({ datatype, isIri: isLink, choices }: Branch): Value | undefined => {
    const text = given.value.trim()
    if (isLink) {
      const fits =
        group === 'text' && isWellFormedIri(text) && (isIri ? text !== '' : IRI_LIKE.test(text))
      return fits ? subjectNamed(text) : undefined
    }
    if (datatype === rdf.langString || (datatype === xsd.date && hasTime)) return undefined
    const { toLexicalForm, isValid } = datatypeOf(datatype)
    const lexical = toLexicalForm(given.value)
    if (lexical === undefined || isValid?.(lexical) === false) return undefined
    const value = datatype ? literal(lexical, datatype) : given
    if (choices.length === 0) return value
    return choices.filter(isValue).find((choice) => valueKey(choice) === valueKey(value))
  }
  // A JSON number or boolean stays one if any branch takes it as that.
  const alike = branches.filter(
    ({ datatype }) => group !== 'text' && datatypeOf(datatype).group === group,
  )
  const converted = [...alike, ...branches].flatMap((branch) => {
    const term = convert(branch)
    return term ? { term, branch } : []
  })
  const value = (
    converted.find(({ term, branch }) => term.termType !== 'Literal' || branch.admits(term)) ??
    converted[0]
  )?.term
  if (value || isLenient) return value ?? given
  const forms = branches.map(({ datatype, isIri: isLink, choices }) =>
    choices.length > 0
      ? listWithOr(choices.map((choice) => quote(choice.value)))
      : isLink
        ? 'an IRI'
        : datatypeOf(datatype).expected,
  )
  return `${quote(given.value)} is none of these: ${[...new Set(forms)].join('; ')}.`
}

const IRI_LIKE = /^(\/|_:|[a-z][a-z\d+.-]*:\S)/i

/**
 * Returns the choice in `sh:in` that a value means, if exactly one differs from it only in case,
 * spaces or digits.
 */
function chosen(given: Literal, { choices }: Field): Literal {
  if (choices.some((choice) => choice.equals(given))) return given
  const loose = (term: Literal): string =>
    sameValueKey(literal(term.value.trim().toLowerCase(), term.datatype.value))
  const [match, rival] = choices
    .filter((choice) => choice.termType === 'Literal')
    .filter((choice) => loose(choice) === loose(given))
  return match && !rival ? match : given
}

/**
 * Returns a key that is equal for terms that differ only in spelling, such as 9.5 and 9.50, or
 * `@en` and `@EN`.
 */
export function sameValueKey(term: Term): string {
  if (term.termType !== 'Literal') return termKey(term)
  if (term.language) return `"${term.value}"@${term.language.toLowerCase()}`
  if (term.datatype.value === rdf.JSON) return `${canonicalJson(term.value)} ${rdf.JSON}`
  return datatypeOf(term.datatype.value).toNative
    ? `${valueKey(term)} ${term.datatype.value}`
    : termKey(term)
}

/**
 * Gives a bare value the type of the stored values beside it, for a field with no datatype. An IRI
 * among links becomes a link, and a date among dates a date. In `untyped` formats, numbers come as
 * text too.
 */
export function typeLike(given: Literal, neighbours: readonly Term[], untyped: boolean): Value {
  const kinds = new Set(
    neighbours.map((term) => (term.termType === 'Literal' ? term.datatype.value : term.termType)),
  )
  const [kind] = kinds.size === 1 ? kinds : []
  const isText = given.datatype.value === xsd.string
  if (kind === 'NamedNode' || kind === xsd.anyURI) {
    const isIriText =
      isText && /^(\/|[a-z][a-z\d+.-]*:\S)/i.test(given.value) && isWellFormedIri(given.value)
    return !isIriText
      ? given
      : kind === xsd.anyURI
        ? literal(given.value, kind)
        : namedNode(given.value)
  }
  if (!kind || !hasScheme(kind) || UNTYPED.includes(kind)) return given
  const { group, toLexicalForm, isValid } = datatypeOf(kind)
  const fits: Record<DatatypeGroup, boolean> = {
    text: isText,
    instant: isText || kind === xsd.gYear,
    time: isText,
    duration: isText,
    boolean: isText && untyped,
    number: isText ? untyped : isNumeric(given.datatype.value),
  }
  const lexical = fits[group] ? toLexicalForm(given.value) : undefined
  return lexical === undefined || isValid?.(lexical) === false ? given : literal(lexical, kind)
}
