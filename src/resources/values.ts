import type { Literal } from '@rdfjs/types'
import type { Field } from '../description/model.js'
import { quote } from '../errors/wording.js'
import { flatten, type Item } from '../formats/node.js'
import { digestTriples } from '../rdf/digest.js'
import { isWellFormedIri } from '../rdf/iri.js'
import { EXPECTED_FORM, familyOf, isNumeric, spell, valueKey } from '../rdf/literals.js'
import { rdf, xsd } from '../rdf/namespaces.js'
import { literal, namedNode, termKey, type Value } from '../rdf/terms.js'

/** The datatypes that a value has when its sender names none. */
const PLAIN: readonly string[] = [xsd.string, xsd.integer, xsd.decimal, xsd.double, xsd.boolean]

/** Clients send '' for an input that was left empty, where that cannot be a value. */
export function isEmptyInput(item: Item, { link, datatype }: Field): boolean {
  return (
    item.termType === 'Literal' &&
    item.value.trim() === '' &&
    (link || familyOf(datatype) !== 'text')
  )
}

/** A literal as the field holds it, or a message that says what form is expected. */
export function coerce(given: Literal, field: Field): Value | string {
  const { value, datatype } = given
  if (field.link && datatype.value === xsd.string) {
    const iri = value.trim()
    return iri && isWellFormedIri(iri) ? namedNode(iri) : `${quote(value)} is not an IRI.`
  }
  const wanted = field.datatype
  // Anything else is for the shape to judge.
  if (
    !wanted ||
    wanted === rdf.langString ||
    (datatype.value !== wanted && !PLAIN.includes(datatype.value))
  )
    return given
  const family = familyOf(wanted)
  const lexical = spell(value, family)
  if (lexical === undefined) return `${quote(value)} is not ${EXPECTED_FORM[family]}.`
  return chosen(literal(lexical, wanted), field)
}

/** The value as `sh:in` spells it, where just one of its choices differs only in case, spaces or digits. */
function chosen(given: Literal, { choices }: Field): Literal {
  if (choices.some((choice) => choice.equals(given))) return given
  const loose = (term: Literal): string =>
    itemKey(literal(term.value.trim().toLowerCase(), term.datatype.value))
  const [match, rival] = choices
    .filter((choice) => choice.termType === 'Literal')
    .filter((choice) => loose(choice) === loose(given))
  return match && !rival ? match : given
}

/** Equal for items that a client cannot tell apart: it is sent 9.5 where 9.50 is stored. */
export function itemKey(item: Item): string {
  if (item.termType === 'Node')
    return `{${item.id?.termType === 'NamedNode' ? item.id.value : ''} ${digestTriples(flatten(item))}`
  if (item.termType === 'List') return `(${JSON.stringify(item.items.map(itemKey))}`
  if (item.termType !== 'Literal') return termKey(item)
  const family = familyOf(item.datatype.value)
  return isNumeric(family) || family === 'boolean'
    ? `${valueKey(item)} ${item.datatype.value}`
    : termKey(item)
}

export function sameItems(one: readonly Item[], other: readonly Item[]): boolean {
  const keys = new Set(one.map(itemKey))
  const others = new Set(other.map(itemKey))
  return keys.size === others.size && [...others].every((key) => keys.has(key))
}

/** Keeps the stored spelling of each value that is sent back unchanged. */
export function keepSpellings(values: readonly Item[], stored: readonly Item[]): Item[] {
  const literals = new Map(
    stored.flatMap((item) => (item.termType === 'Literal' ? [[itemKey(item), item] as const] : [])),
  )
  return values.map((item) => (item.termType === 'Literal' && literals.get(itemKey(item))) || item)
}
