// Warns of fields whose datatype, bounds, choices or default contradict each other.

import type { Term } from '@rdfjs/types'
import { nearest, quote } from '../../errors/wording.js'
import { fieldsWithin } from '../../model/fields.js'
import type { ApiClass, EffectiveType, Field, Model } from '../../model/model.js'
import { valueKey } from '../../rdf/datatypes/literal-values.js'
import { datatypeOf, isDatatype } from '../../rdf/datatypes/table.js'
import { localName, namespaceOf } from '../../rdf/iri.js'
import { box, code, hydra, PREFIXES, rdf, sh } from '../../rdf/namespaces.js'
import { compilePattern } from '../../rdf/xpath-regex.js'
import { besideFirst } from '../read/field-access.js'
import { enforced } from '../read/field-values.js'
import type { FieldFault } from '../read/field.js'
import type { Reader } from '../read/reader.js'

// prettier-ignore
const XSD_TYPES = [
  'anyAtomicType', 'anySimpleType', 'anyType', 'anyURI', 'base64Binary', 'boolean', 'byte', 'date', 'dateTime',
  'dateTimeStamp', 'dayTimeDuration', 'decimal', 'double', 'duration', 'ENTITY', 'float', 'gDay', 'gMonth',
  'gMonthDay', 'gYear', 'gYearMonth', 'hexBinary', 'ID', 'IDREF', 'int', 'integer', 'language', 'long', 'Name',
  'NCName', 'negativeInteger', 'NMTOKEN', 'nonNegativeInteger', 'nonPositiveInteger', 'normalizedString',
  'NOTATION', 'positiveInteger', 'QName', 'short', 'string', 'time', 'token', 'unsignedByte', 'unsignedInt',
  'unsignedLong', 'unsignedShort', 'yearMonthDuration',
]

/**
 * Warns of fields that cannot work as they are declared. The API still serves, as far as it can.
 */
export function checkFields(
  reader: Reader,
  classes: readonly ApiClass[],
  effectiveTypeOf: Model['effectiveType'],
): void {
  for (const predicate of [sh.path, sh.datatype, sh.class, sh.node]) {
    for (const { object } of reader.graph
      .using(predicate)
      .filter((q) => q.object.termType === 'Literal'))
      reader.warn(
        object,
        `${reader.name(predicate)} takes an IRI, not the text ${reader.name(object)}.`,
        'Write a prefixed name, such as schema:name or xsd:string.',
      )
  }
  for (const { object } of [hydra.readonly, hydra.writeonly].flatMap((one) =>
    reader.graph.using(one),
  )) {
    if (!/^(true|false|1|0)$/i.test(object.value))
      reader.warn(object, `${reader.name(object)} is neither true nor false, and counts as false.`)
  }
  for (const apiClass of classes) {
    const effectiveType = effectiveTypeOf([apiClass.iri])
    for (const field of fieldsWithin(apiClass.shape)) {
      const faults = [
        typeFault(reader, field, classes),
        keyFault(reader, field),
        boundsFault(reader, field),
        choiceFault(reader, field),
        defaultFault(reader, field),
        apiClass.collection !== undefined && apiClass.shape.fields.includes(field)
          ? unfillableFault(reader, field, effectiveType)
          : undefined,
      ]
      for (const fault of faults)
        if (fault)
          reader.warn(field.declarations[0], `The field ${quote(field.key)} ${fault[0]}.`, fault[1])
    }
  }
}

function typeFault(
  reader: Reader,
  { datatype, range, declarations }: Field,
  classes: readonly ApiClass[],
): FieldFault | undefined {
  const datatypes = new Set(reader.all(declarations, sh.datatype).map(({ value }) => value))
  if (datatypes.size > 1)
    return ['has several datatypes, and no value has them all', 'Keep one, or use sh:or.']
  if (
    datatype &&
    /^https?:\/\/www\.w3\.org\/2001\/XMLSchema/.test(datatype) &&
    !XSD_TYPES.some((name) => PREFIXES.xsd + name === datatype)
  ) {
    const near =
      localName(datatype) === 'number' ? 'decimal' : nearest(localName(datatype), XSD_TYPES)
    return [
      `has the datatype ${reader.name(datatype)}, which XML Schema does not define, so its values are kept as unchecked text`,
      near
        ? `Did you mean <${PREFIXES.xsd + near}>, that is xsd:${near}?`
        : 'Use one such as xsd:string.',
    ]
  }
  if (classes.some(({ iri }) => iri === datatype))
    return [
      `has the class ${reader.name(datatype ?? '')} as its datatype, so it holds text and no links`,
      'Write sh:class.',
    ]
  if (datatype && range)
    return ['has both a datatype and a class, and no value has both', 'Keep one.']
  if (range && isDatatype(range))
    return [`has the datatype ${reader.name(range)} as its class`, 'Write sh:datatype.']
  if (!range || classes.some(({ iri }) => iri === range) || reader.graph.about(range).length > 0)
    return undefined
  // A class from a published vocabulary need not be described, so warn only if it nearly matches
  // one of ours.
  const names = classes
    .filter(({ iri }) => namespaceOf(iri) === namespaceOf(range))
    .map(({ iri }) => localName(iri))
  const near = nearest(localName(range), names, localName(range).length > 5 ? 2 : 1)
  return near
    ? [
        `links to ${reader.name(range)}, which is no class of the API`,
        `Did you mean ${reader.name(namespaceOf(range) + near)}?`,
      ]
    : undefined
}

function keyFault(reader: Reader, { key, declarations }: Field): FieldFault | undefined {
  const other = reader
    .all(
      besideFirst(
        reader.graph,
        declarations.filter((node) => reader.graph.one(node, box.key)),
      ),
      box.key,
    )
    .find(({ value }) => value !== key)
  return (
    other && [
      `is also given the key ${quote(other.value)}, which is not served`,
      'Keep one. A property is one field.',
    ]
  )
}

const BOUNDS = [
  [sh.minCount, sh.maxCount],
  [sh.minLength, sh.maxLength],
  [sh.minInclusive, sh.maxInclusive],
  [sh.minInclusive, sh.maxExclusive],
  [sh.minExclusive, sh.maxInclusive],
  [sh.minExclusive, sh.maxExclusive],
] as const

function boundsFault(reader: Reader, field: Field): FieldFault | undefined {
  const declarations = enforced(reader, field.declarations)
  for (const [low, high] of BOUNDS) {
    const isStrict = low === sh.minExclusive || high === sh.maxExclusive
    const crosses = (least: Term, most: Term): boolean => {
      const [from, to] = [valueKey(least), valueKey(most)]
      return from[0] === to[0] && from[0] !== 's' && (isStrict ? from >= to : from > to)
    }
    if (
      reader
        .all(declarations, low)
        .some((least) => reader.all(declarations, high).some((most) => crosses(least, most)))
    )
      return [
        `cannot meet both its ${reader.name(low)} and its ${reader.name(high)}`,
        'Correct one of them.',
      ]
  }
  return undefined
}

function choiceFault(reader: Reader, { choices, datatype }: Field): FieldFault | undefined {
  const stray =
    datatype &&
    choices.find((choice) => choice.termType !== 'Literal' || choice.datatype.value !== datatype)
  return stray
    ? [
        `lists ${reader.name(stray)} in sh:in, which does not have its datatype ${reader.name(datatype)}`,
        `Write it like "${stray.value}"^^${reader.name(datatype)}.`,
      ]
    : undefined
}

function defaultFault(
  reader: Reader,
  { defaults, choices, datatype, facets, many }: Field,
): FieldFault | undefined {
  const loose = ({ value }: Term): string => value.trim().toLowerCase()
  const breaks = (term: Term): boolean => {
    const [number, { length }] = [Number(term.value), Array.from(term.value)]
    return (
      (choices.length > 0 &&
        !choices.some(
          (choice) => loose(choice) === loose(term) || valueKey(choice) === valueKey(term),
        )) ||
      datatypeOf(datatype).toLexicalForm(term.value) === undefined ||
      number < (facets.minimum ?? NaN) ||
      number > (facets.maximum ?? NaN) ||
      number <= (facets.exclusiveMinimum ?? NaN) ||
      number >= (facets.exclusiveMaximum ?? NaN) ||
      length < (facets.minLength ?? 0) ||
      length > (facets.maxLength ?? Infinity) ||
      !matches(facets.pattern, term.value)
    )
  }
  const bad = defaults.find(breaks) ?? (many ? undefined : defaults[1])
  return (
    bad && [
      `has the default ${reader.name(bad)}, which its own constraints refuse`,
      'Correct the default, or the constraint.',
    ]
  )
}

/**
 * Whether a text matches a pattern. One that does not compile counts as a match, since it is
 * reported elsewhere.
 */
function matches(pattern: string | undefined, text: string): boolean {
  try {
    return compilePattern(pattern ?? '').test(text)
  } catch {
    return true
  }
}

function unfillableFault(
  reader: Reader,
  field: Field,
  { classes }: EffectiveType,
): FieldFault | undefined {
  const { required, writable, inverse, generated, defaults } = field
  const collection = reader.graph.out(classes[0]?.collection ?? '', rdf.type)
  const creates = reader
    .all(collection, hydra.supportedOperation)
    .some((operation) => reader.graph.has(operation, code.implementedBy, box.Create))
  const hooked = classes.some(({ hooks }) => hooks.some(({ on }) => on === 'BeforeValidate'))
  const isFilled = writable || inverse || generated !== undefined || defaults.length > 0 || hooked
  if (!required || isFilled || !creates) return undefined
  return [
    'is required and read-only, and nothing fills it, so no member can be created',
    'Give it sh:defaultValue or box:generated, or set it in a box:BeforeValidate hook.',
  ]
}
