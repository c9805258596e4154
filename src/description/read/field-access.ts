// Reads whether a field is readable and writable, and finds hidden properties that are no fields.

import type { Term } from '@rdfjs/types'
import { quote } from '../../errors/wording.js'
import { fieldsWithin, withheldField } from '../../model/fields.js'
import type { ApiClass, Model } from '../../model/model.js'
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

const PARTS = [sh.property, sh.node, sh.and, sh.or, sh.xone, rdf.first, rdf.rest]

/**
 * Returns the term keys of the shapes and classes that describe the same nodes as a property shape
 * does.
 */
function shapesAround({ graph }: Reader, propertyShape: Term): Set<string> {
  const found = new Map<string, Term>()
  const add = (terms: readonly Term[]): void =>
    terms.forEach((term) => found.set(termKey(term), term))
  add(graph.subjects(sh.property, propertyShape))
  for (const shape of found.values()) {
    // The shape that holds a field describes another node than the field's values.
    if (!graph.one(shape, sh.path)) add(PARTS.flatMap((part) => graph.subjects(part, shape)))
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

/**
 * Reads a flag from the first declaration that states it. If that both allows and forbids, it
 * forbids.
 */
function readAccess(
  reader: Reader,
  declarations: readonly Term[],
  property: string,
  allows: string[],
  forbids: string,
): boolean {
  for (const node of [...declarations, property]) {
    const denials = reader.all(node, forbids).map(({ value }) => /^(true|1)$/i.test(value))
    const allowed =
      typeof node === 'string'
        ? !/^(false|0)$/.test(reader.text(node, ...allows) ?? '')
        : reader.flag(node, ...allows)
    if (denials.includes(true) || allowed === false) return false
    if (allowed) return true
  }
  return true
}
