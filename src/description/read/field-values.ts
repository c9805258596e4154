// Reads what kind of values a field holds.

import type { Term } from '@rdfjs/types'
import type { Branch, Field } from '../../model/model.js'
import { compareValues } from '../../rdf/datatypes/ordering.js'
import { distinctTerms } from '../../rdf/graph.js'
import { box, rdf, sh } from '../../rdf/namespaces.js'
import { compilePattern } from '../../rdf/xpath-regex.js'
import type { FieldContext } from './field-context.js'
import type { Reader } from './reader.js'

// prettier-ignore
type Values = Pick<Field,
  'datatype' | 'isLenient' | 'branches' | 'isIri' | 'range' | 'nested' | 'checksTarget' | 'choices' | 'tags' | 'languages'>

/**
 * Returns the property shapes that can refuse a write: those that are not deactivated, by themselves
 * or with their node shape, and have the severity `sh:Violation`.
 */
export function enforced(reader: Reader, declarations: readonly Term[]): Term[] {
  return declarations.filter(
    (node) =>
      isBinding(reader, node) &&
      reader.graph.subjects(sh.property, node).some((holder) => isActive(reader, holder)),
  )
}

const isActive = (reader: Reader, shape: Term): boolean =>
  !/^(true|1)$/.test(reader.text(shape, sh.deactivated) ?? '')

/** Whether a shape's own constraints can refuse a write. */
export function isBinding(reader: Reader, shape: Term): boolean {
  return (
    isActive(reader, shape) && (reader.text(shape, sh.severity) ?? sh.Violation) === sh.Violation
  )
}

export function readValues(
  shapes: FieldContext,
  declarations: readonly Term[],
  inverse: boolean,
): Values {
  const { reader } = shapes
  const binding = enforced(reader, declarations)
  const kinds = new Set(
    choicesOf(reader, declarations).map((c) =>
      c.termType === 'Literal' ? c.datatype.value : sh.IRI,
    ),
  )
  const [chosenKind] = kinds.size === 1 ? kinds : []
  const nodeKind = reader.text(declarations, sh.nodeKind) ?? chosenKind
  const datatype =
    reader.text(declarations, sh.datatype) ?? (chosenKind === sh.IRI ? undefined : chosenKind)
  const [range] = reader.all(declarations, sh.class)
  const [node] = reader.all(declarations, sh.node)
  const resourceClass = [range, node].find((term) => term && shapes.isResourceClass(term.value))
  const isIri = inverse || namesNodes(nodeKind) || !!resourceClass || (!!range && !node)
  const branches = datatype || range || isIri ? [] : readBranches(reader, declarations)
  // Values of a class that has no operations are nested, and get their fields from their own class.
  const inside =
    branches.length === 0
      ? (node ?? range)
      : branches.some((one) => one.range && !shapes.isResourceClass(one.range))
        ? declarations[0]
        : undefined
  // A subclass or a second shape adds to what the others say of the values, guards included.
  const others = declarations
    .flatMap((one) => reader.all(one, reader.graph.one(one, sh.node) ? sh.node : sh.class))
    .filter((term) => !term.equals(inside) && !shapes.isResourceClass(term.value))
  const [languageIn] = reader.all(declarations, sh.languageIn)
  const values = {
    datatype,
    isLenient: !binding.some((one) =>
      reader.graph.one(one, sh.datatype, sh.in, sh.or, sh.xone, sh.node),
    ),
    branches,
    isIri: isIri || (branches.length > 0 && branches.every((one) => one.isIri)),
    range: (resourceClass ?? range)?.value,
    nested:
      inside && !resourceClass && !inverse && nodeKind !== sh.IRI
        ? shapes.compile(inside, ...distinctTerms(others))
        : undefined,
    checksTarget: node !== undefined,
    choices: choicesOf(reader, binding),
    languages: (languageIn && reader.graph.list(languageIn)?.map(({ value }) => value)) ?? [],
  }
  return { ...values, tags: tagsOf(reader, declarations, values) }
}

const namesNodes = (nodeKind: string | undefined): boolean =>
  nodeKind === sh.IRI || nodeKind === sh.BlankNodeOrIRI

function choicesOf(reader: Reader, shapes: readonly Term[]): Term[] {
  const [list] = reader.all(shapes, sh.in)
  const choices = (list && reader.graph.list(list)) ?? []
  if (list && !reader.graph.list(list))
    reader.error(list, 'sh:in takes a list of values.', 'Write it like ( "a" "b" ).')
  return choices
}

/**
 * Returns the alternatives of an `sh:or` or `sh:xone`, also behind an `sh:node` that has no fields. It
 * returns none unless some of them names a kind of value.
 */
function readBranches(reader: Reader, declarations: readonly Term[]): Branch[] {
  const { graph } = reader
  const listed = (shapes: readonly Term[], seen: readonly Term[]): Branch[] => {
    const [list] = reader.all(shapes, sh.or, sh.xone)
    const parts = (list && graph.list(list)) ?? reader.all(shapes, sh.node).slice(0, 1)
    return parts.flatMap((part) => (seen.some((one) => one.equals(part)) ? [] : of(part, seen)))
  }
  const of = (shape: Term, seen: readonly Term[]): Branch[] => {
    const isTagged = graph.one(shape, sh.languageIn) !== undefined
    const [list] = graph.out(shape, sh.in)
    const choices = (list && graph.list(list)) ?? graph.out(shape, sh.hasValue)
    const datatype = reader.text(shape, sh.datatype) ?? (isTagged ? rdf.langString : undefined)
    const range = reader.text(shape, sh.class)
    const isIri = range !== undefined || namesNodes(reader.text(shape, sh.nodeKind))
    const own = { datatype, range, isIri, choices, admits: facetTest(reader, shape) }
    if (graph.one(shape, sh.property, sh.and, sh.path)) return [ANYTHING]
    const inner = datatype || isIri ? [] : listed([shape], [...seen, shape])
    return inner.length > 0 ? inner : [own]
  }
  const branches = listed(declarations, [])
  const hasFields = reader
    .all(declarations, sh.node)
    .some((node) => graph.one(node, sh.property, sh.and))
  return !hasFields && branches.some(({ datatype, isIri }) => datatype ?? isIri) ? branches : []
}

const ANYTHING: Branch = {
  datatype: undefined,
  range: undefined,
  isIri: false,
  choices: [],
  admits: () => true,
}

/** Returns a test of the constraints by which branches of one kind may differ. Validation has the last word. */
function facetTest(reader: Reader, shape: Term): Branch['admits'] {
  const length = ({ value }: Term): number => Array.from(value).length
  const tests: Record<string, (value: Term, limit: Term) => boolean> = {
    [sh.minInclusive]: (value, limit) => compareValues(value, limit) >= 0,
    [sh.minExclusive]: (value, limit) => compareValues(value, limit) > 0,
    [sh.maxInclusive]: (value, limit) => compareValues(value, limit) <= 0,
    [sh.maxExclusive]: (value, limit) => compareValues(value, limit) < 0,
    [sh.minLength]: (value, limit) => length(value) >= Number(limit.value),
    [sh.maxLength]: (value, limit) => length(value) <= Number(limit.value),
    [sh.pattern]: (value, pattern) =>
      compilePattern(pattern.value, reader.text(shape, sh.flags)).test(value.value),
  }
  const own = reader.graph.about(shape)
  return (value) =>
    own.every(({ predicate, object }) => tests[predicate.value]?.(value, object) ?? true)
}

function tagsOf(
  reader: Reader,
  declarations: readonly Term[],
  { datatype, branches, isIri, nested }: Omit<Values, 'tags'>,
): Field['tags'] {
  if (datatype) return datatype === rdf.langString ? 'expected' : 'refused'
  const isExpected =
    branches.some((one) => one.datatype === rdf.langString) ||
    reader.all(declarations, sh.languageIn).length > 0 ||
    reader.flag(declarations, box.languageMap)
  if (isExpected) return 'expected'
  const isOpen = branches.length === 0 || branches.some((one) => !one.datatype && !one.isIri)
  if (isIri || nested || !isOpen) return 'refused'
  const isText =
    reader.text(declarations, sh.nodeKind) === sh.Literal ||
    reader.text(declarations, sh.uniqueLang)
  return isText ? 'allowed' : 'unstated'
}
