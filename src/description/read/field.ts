// Reads one field from its property shapes.

import type { Term } from '@rdfjs/types'
import { quote } from '../../errors/wording.js'
import { isPlainKey } from '../../model/fields.js'
import { FILTER_KINDS, FILTERS } from '../../model/filters.js'
import {
  DELETE_POLICIES,
  GENERATORS,
  type Facets,
  type Field,
  type Rules,
} from '../../model/model.js'
import { isReservedKey } from '../../model/reserved-parameters.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import type { Graph } from '../../rdf/graph.js'
import { localName } from '../../rdf/iri.js'
import { abbreviate, box, hydra, owl, PREFIXES, rdfs, sh, xsd } from '../../rdf/namespaces.js'
import { compilePattern } from '../../rdf/xpath-regex.js'
import { isBelow } from '../hierarchy.js'
import { holdersOf, isReadable, isWritable } from './field-access.js'
import type { FieldContext } from './field-context.js'
import { enforced, readValues } from './field-values.js'
import type { Reader } from './reader.js'
import { readRules } from './rule.js'

export interface Direction {
  readonly property: string
  readonly inverse: boolean
}

export function readField(
  shapes: FieldContext,
  owner: Term,
  { property, inverse }: Direction,
  declarations: readonly Term[],
): Field {
  const { reader } = shapes
  const key = readKey(reader, declarations, property)
  const binding = enforced(reader, declarations)
  const counts = (nodes: readonly Term[], predicate: string): number[] =>
    nodes.flatMap((node) => reader.count(node, predicate) ?? [])
  const [generated] = reader.choices(declarations, box.generated, GENERATORS)
  const subcollection = reader.flag(declarations, box.subcollection)
  const ordered = reader.flag(declarations, box.ordered) ?? false
  const sortsFolded = reader.text(declarations, box.sortable) === box.Folded
  const position = Number(reader.text(declarations, sh.order))
  const embed = reader.flag(declarations, box.embed) ?? false
  const ownerName = shapes.classNames.get(owner.value) ?? localName(owner.value)
  const rules = (predicate: string): Rules[] =>
    withoutOverridden(
      reader.graph,
      declarations.filter((node) => reader.graph.one(node, predicate)),
    ).flatMap((node) =>
      [readRules(reader, node, predicate, shapes.codeOf)].filter((list) => list !== undefined),
    )
  const field: Field = {
    key,
    property,
    inverse,
    subcollection: subcollection ? `${shapes.documentation}#${ownerName}/${key}` : undefined,
    many: ordered || (!subcollection && Math.min(...counts(declarations, sh.maxCount)) > 1),
    ordered,
    required: Math.max(...counts(binding, sh.minCount)) > 0,
    uniqueLang: reader.text(binding, sh.uniqueLang) === 'true',
    languageMap: reader.flag(declarations, box.languageMap) ?? false,
    ...readValues(shapes, declarations, inverse),
    variants: new Map(),
    facets: readFacets(reader, binding),
    defaults: declarations.map((d) => reader.all(d, sh.defaultValue)).find((v) => v.length) ?? [],
    filters: reader.choices(declarations, box.filter, FILTER_KINDS),
    sortable: sortsFolded || (reader.flag(declarations, box.sortable) ?? false),
    sortsFolded,
    position: Number.isFinite(position) ? position : undefined,
    unique: reader.flag(declarations, box.unique) ?? false,
    embed,
    readable: isReadable(reader, declarations, property),
    writable: (!inverse || embed) && !generated && isWritable(reader, declarations, property),
    readRules: rules(box.allowRead),
    writeRules: rules(box.allowWrite),
    generated,
    onDelete: reader.choices(declarations, box.onDelete, DELETE_POLICIES)[0] ?? 'Restrict',
    title: reader.text(declarations, sh.name, hydra.title, rdfs.label),
    description:
      reader.text(declarations, sh.description, hydra.description, rdfs.comment) ??
      reader.text(property, hydra.description, rdfs.comment),
    translations: reader.translations(declarations, [sh.name], [sh.description]),
    deprecated:
      reader.flag(declarations, owl.deprecated) ?? reader.flag(property, owl.deprecated) ?? false,
    declarations,
  }
  const fault = contradictionIn(field, reader) ?? patternFault(reader, declarations)
  if (fault) reader.error(declarations[0], `The field ${quote(key)} ${fault[0]}.`, fault[1])
  return field
}

/** Returns the property shapes that no subclass's property shape overrides. */
function withoutOverridden(graph: Graph, declarations: readonly Term[]): Term[] {
  const overrides = (one: Term, other: Term): boolean =>
    holdersOf(graph, one).some((low) =>
      holdersOf(graph, other).some((high) => isBelow(graph, low, high)),
    )
  return declarations.filter(
    (node) => !declarations.some((other) => other !== node && overrides(other, node)),
  )
}

function readKey(reader: Reader, declarations: readonly Term[], property: string): string {
  const [given] = reader.all(declarations, box.key)
  if (given && isPlainKey(given.value)) return given.value
  if (given) {
    reader.error(given, `${quote(given.value)} cannot be a key.`, 'Use letters, digits, _ and -.')
  }
  const name = localName(property)
  return abbreviate(property, { hydra: PREFIXES.hydra }) ?? (isPlainKey(name) ? name : property)
}

const NUMERIC_FACETS = {
  minimum: sh.minInclusive,
  maximum: sh.maxInclusive,
  exclusiveMinimum: sh.minExclusive,
  exclusiveMaximum: sh.maxExclusive,
  minLength: sh.minLength,
  maxLength: sh.maxLength,
}

function readFacets(reader: Reader, declarations: readonly Term[]): Facets {
  const numbers = Object.entries(NUMERIC_FACETS)
    .map(([name, predicate]) => [name, Number(reader.text(declarations, predicate))] as const)
    .filter(([, value]) => Number.isFinite(value))
  // JSON Schema's patterns have no flags.
  const pattern = reader.text(declarations, sh.flags)
    ? undefined
    : reader.text(declarations, sh.pattern)
  return {
    ...Object.fromEntries(numbers),
    ...(pattern !== undefined && { pattern: forJsonSchema(pattern) }),
  }
}

/** Translates a pattern if it has a construct that means something else outside XPath. */
function forJsonSchema(pattern: string): string {
  try {
    return /\\[wic]|\\p\{Is|-\[.*\]\]/i.test(pattern) ? compilePattern(pattern).source : pattern
  } catch {
    return pattern
  }
}

/** What is wrong with a field, as the end of "The field … ", and how to mend it. */
export type FieldFault = readonly [what: string, fix: string]

const MOMENTS: readonly string[] = [xsd.date, xsd.dateTime, xsd.dateTimeStamp]

function contradictionIn(field: Field, reader: Reader): FieldFault | undefined {
  const { isIri, inverse, filters, generated, datatype, declarations } = field

  const queried = filters.length > 0 || field.sortable
  if (field.subcollection && !inverse) {
    return ['is a subcollection but not an inverse field', 'Write sh:path [ sh:inversePath … ].']
  }
  if (field.subcollection && field.embed)
    return ['is both embedded and a subcollection', 'Keep one.']
  if (!isIri && (field.embed || reader.text(declarations, box.onDelete))) {
    return ['is not a link, so box:embed and box:onDelete do not apply', 'Give it an sh:class.']
  }
  if (inverse && (field.sortable || field.unique || generated)) {
    return ['is inverse, so it cannot be sortable, unique or generated', 'Say it of the other end.']
  }
  if (field.ordered && (inverse || field.languageMap || generated)) {
    return [
      'is inverse, generated or a language map, so it cannot be ordered',
      'Remove box:ordered.',
    ]
  }
  if (field.languageMap && (field.tags === 'refused' || field.nested || isIri)) {
    return ['takes no text with a language, so it cannot be a language map', 'Use rdf:langString.']
  }
  if (field.sortsFolded && (isIri || datatypeOf(datatype).group !== 'text')) {
    return ['holds no text, so box:Folded does not apply', 'Write box:sortable true.']
  }
  if (!filters.every((kind) => FILTERS[kind].fits(field))) {
    return [
      'has a filter that does not fit its values',
      'Text filters need text, and box:Range a literal.',
    ]
  }
  if (filters.filter((kind) => FILTERS[kind].ownsKey).length > 1) {
    return [
      `has several filters for ?${field.key}=`,
      'Keep one; box:Text, box:Range and box:Exists may join it.',
    ]
  }
  if (queried && (!field.readable || (inverse && field.readRules.length > 0))) {
    return [
      'is not readable, and a filter or an order would give it away',
      'Remove one of the two.',
    ]
  }
  if (filters.length > 0 && isReservedKey(field.key)) {
    return ['has the name of a query parameter', 'Give it another with box:key.']
  }
  if (generated && generated !== 'Agent' && datatype && !MOMENTS.includes(datatype)) {
    return [`holds a time but has the datatype ${reader.name(datatype ?? '')}`, 'Use xsd:dateTime.']
  }
  return undefined
}

function patternFault(reader: Reader, declarations: readonly Term[]): FieldFault | undefined {
  for (const node of declarations) {
    try {
      for (const { value } of reader.all(node, sh.pattern))
        compilePattern(value, reader.text(node, sh.flags))
    } catch (error) {
      return ['has an sh:pattern that does not compile', String(error)]
    }
  }
  return undefined
}
