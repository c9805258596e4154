// Reads whether a field is readable and writable, and finds hidden properties that are no fields.

import type { Term } from '@rdfjs/types'
import { quote } from '../../errors/wording.js'
import { fieldsWithin, withheldField } from '../../model/fields.js'
import type { ApiClass, Model } from '../../model/model.js'
import type { Graph } from '../../rdf/graph.js'
import { hydra, rdf, rdfs, sh } from '../../rdf/namespaces.js'
import { termKey } from '../../rdf/terms.js'
import type { Reader } from './reader.js'

/**
 * Returns the properties that a shape hides without their being a field, as in a branch of `sh:or`.
 * It is not known which nodes have that shape, so they are hidden wherever no field declares them.
 */
export function hiddenOutsideFields(
  reader: Reader,
  classes: readonly ApiClass[],
): Model['withheld'] {
  const { graph } = reader
  const bodies = classes.flatMap(({ operations, propertyOperations }) =>
    [...operations, ...[...propertyOperations.values()].flat()].flatMap(
      ({ expects }) => expects ?? [],
    ),
  )
  const fields = [...classes.map(({ shape }) => shape), ...bodies].flatMap(fieldsWithin)
  const declared = new Set(fields.flatMap(({ declarations }) => declarations.map(termKey)))
  return graph.using(sh.path).flatMap(({ subject, object }) => {
    const hides =
      object.termType === 'NamedNode' &&
      !declared.has(termKey(subject)) &&
      !isReadable(reader, [subject], object.value)
    if (!hides) return []
    const related = shapesAround(reader, subject)
    const shown = fields.find(
      ({ property, readable, declarations }) =>
        readable &&
        property === object.value &&
        declarations.some((node) =>
          graph.subjects(sh.property, node).some((shape) => related.has(termKey(shape))),
        ),
    )
    if (shown)
      reader.error(
        object,
        `Hiding ${reader.name(object)} has no effect here, since the field ${quote(shown.key)} shows it.`,
        'Hide that field, or give the two kinds of value a field each.',
      )
    return { owner: undefined, field: withheldField(object.value, { writable: true }) }
  })
}

const PARTS = [
  sh.property,
  sh.node,
  sh.and,
  sh.or,
  sh.xone,
  sh.qualifiedValueShape,
  rdf.first,
  rdf.rest,
]

/**
 * Returns the term keys of the shapes and classes that describe the same nodes as a property shape
 * does.
 */
function shapesAround({ graph }: Reader, propertyShape: Term): Set<string> {
  const found = new Map<string, Term>()
  const add = (terms: readonly Term[]): void =>
    terms.forEach((term) => found.set(termKey(term), term))
  add([sh.property, rdf.first].flatMap((part) => graph.subjects(part, propertyShape)))
  for (const shape of found.values()) {
    // The shape that holds a field describes another node than the field's values.
    if (!graph.one(shape, sh.path)) add(PARTS.flatMap((part) => graph.subjects(part, shape)))
    else add(graph.out(shape, sh.node))
    add([sh.class, sh.targetClass, rdfs.subClassOf].flatMap((link) => graph.out(shape, link)))
    add(graph.subjects(sh.targetClass, shape))
  }
  return new Set(found.keys())
}

/**
 * Whether a field may be shown, by `hydra:readable` or by early Hydra's `hydra:writeonly`. Either
 * may also stand on the property itself.
 */
export function isReadable(
  reader: Reader,
  declarations: readonly Term[],
  property: string,
): boolean {
  return readAccess(reader, declarations, property, [hydra.readable], hydra.writeonly)
}

export function isWritable(
  reader: Reader,
  declarations: readonly Term[],
  property: string,
): boolean {
  return readAccess(
    reader,
    declarations,
    property,
    [hydra.writable, hydra.writeable],
    hydra.readonly,
  )
}

/** Returns the classes and node shapes that a property shape belongs to, as term keys. */
export function holdersOf(graph: Graph, declaration: Term): string[] {
  return graph
    .subjects(sh.property, declaration)
    .flatMap((shape) => [shape, ...graph.out(shape, sh.targetClass)])
    .map(termKey)
}

/** Returns the first declaration and the others of its class, which it does not override. */
export function besideFirst(graph: Graph, [first, ...others]: readonly Term[]): Term[] {
  if (!first) return []
  const holders = holdersOf(graph, first)
  return [
    first,
    ...others.filter((node) => holdersOf(graph, node).some((one) => holders.includes(one))),
  ]
}

/**
 * Reads a flag from the first class that states it, or else from the property. If a class both
 * allows and forbids, it forbids.
 */
function readAccess(
  reader: Reader,
  declarations: readonly Term[],
  property: string,
  allows: string[],
  forbids: string,
): boolean {
  const isDenied = (node: Term | string): boolean =>
    reader.all(node, forbids).some(({ value }) => /^(true|1)$/i.test(value))
  const stating = declarations.filter((node) => isDenied(node) || reader.graph.one(node, ...allows))
  if (stating.length > 0)
    return besideFirst(reader.graph, stating).every(
      (node) => reader.flag(node, ...allows) !== false && !isDenied(node),
    )
  return !isDenied(property) && !/^(false|0)$/.test(reader.text(property, ...allows) ?? '')
}
