// Words the result of a SHACL constraint in terms of JSON. The engine's own messages speak of RDF.

import type { Term } from '@rdfjs/types'
import type { Result } from 'shacl-engine/Validator.js'
import { listWithOr, quote } from '../../errors/wording.js'
import { rangesOf } from '../../model/fields.js'
import type { Field, Model, Shape } from '../../model/model.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import { localName } from '../../rdf/iri.js'
import { languageOf } from '../../rdf/languages.js'
import { abbreviate, rdf, sh } from '../../rdf/namespaces.js'

const TAGGED = 'Give a language map such as {"en": "Boat"}, or send a Content-Language header.'

/** Where a result stands: the field at fault, and the shape that has it. */
export interface Site {
  readonly field: Field | undefined
  readonly holder: Shape | undefined
}

/** Returns the message of a result, or undefined where the engine's own will do. */
export function wordResult(
  model: Model,
  result: Result,
  { field, holder }: Site,
): string | undefined {
  const name = localName(result.constraintComponent.value).replace('ConstraintComponent', '')
  const given = result.args[name.charAt(0).toLowerCase() + name.slice(1)]
  const limit = typeof given === 'object' ? given.value : String(given)
  const other = quote(holder?.byProperty.get(limit)?.key ?? localName(limit))
  const choices =
    field?.choices.map((one) => quote(one.value) + (languageOf(one) && `@${languageOf(one)}`)) ?? []
  const value = result.value?.term
  const messages: Record<string, () => string | undefined> = {
    MinCount: () =>
      limit === '1' ? 'A value is required.' : `At least ${limit} values are required.`,
    MaxCount: () =>
      limit === '1' ? 'Only one value is allowed.' : `At most ${limit} values are allowed.`,
    MinInclusive: () => `It must be ${limit} or more.`,
    MaxInclusive: () => `It must be ${limit} or less.`,
    MinExclusive: () => `It must be more than ${limit}.`,
    MaxExclusive: () => `It must be less than ${limit}.`,
    LessThan: () => `It must be less than ${other}.`,
    LessThanOrEquals: () => `It must not be more than ${other}.`,
    MinLength: () => `It must have at least ${limit} characters.`,
    MaxLength: () => `It must have at most ${limit} characters.`,
    Pattern: () => `It must match ${limit}.`,
    Datatype: () =>
      limit === rdf.langString
        ? `It needs a language. ${TAGGED}`
        : `It must be a valid ${abbreviate(limit) ?? limit}.`,
    LanguageIn() {
      const languages = model.graph.list(given as Term)?.map((tag) => quote(tag.value)) ?? []
      const isTagged = value?.termType === 'Literal' && value.language !== ''
      return `Its language must be ${listWithOr(languages)}.${isTagged ? '' : ` ${TAGGED}`}`
    },
    Not: () => 'This value is ruled out.',
    QualifiedMinCount: () => `At least ${limit} of its values must be of a certain kind.`,
    QualifiedMaxCount: () => `At most ${limit} of its values may be of a certain kind.`,
    UniqueLang: () => 'Only one text in each language is allowed.',
    Class() {
      const [range] = field
        ? rangesOf(field)
        : model.graph.out(result.shape.ptr.term, sh.class).map((one) => one.value)
      return mustLink(model, range ? [range] : [], value)
    },
    In: () => (choices.length > 0 ? `It must be ${listWithOr(choices)}.` : undefined),
    Or: () => field && mustBeOneOf(model, field, value),
  }
  return messages[name]?.()
}

function mustLink(
  { base, prefixes }: Model,
  ranges: readonly string[],
  value: Term | undefined,
): string {
  const [range] = ranges
  const message = `It must link to an existing ${range ? listWithOr(ranges.map(localName)) : 'resource of the right class'}.`
  if (!range || value?.termType !== 'NamedNode' || value.value.startsWith(base)) return message
  const statement = `<${value.value}> a ${abbreviate(range, prefixes) ?? `<${range}>`}`
  return `${message} For a code from an outside list, put "${statement} ." in the description or the data, or give its "@type" in the body.`
}

/** Returns the message for a value that fits no branch, unless its kind is right and something else is not. */
function mustBeOneOf(model: Model, field: Field, value: Term | undefined): string | undefined {
  const { branches } = field
  if (value?.termType === 'NamedNode' && rangesOf(field).length > 0)
    return mustLink(model, rangesOf(field), value)
  const datatype = value?.termType === 'Literal' ? value.datatype.value : ''
  if (branches.every((one) => !one.datatype) || branches.some((one) => one.datatype === datatype))
    return undefined
  const forms = branches.map((one) => (one.isIri ? 'an IRI' : datatypeOf(one.datatype).expected))
  return `It must be one of these: ${[...new Set(forms)].join('; ')}.`
}
