// Compares stored data with the description, for `boxturtle check`.

import type { Quad } from '@rdfjs/types'
import { ShapeMap } from '../access/shape-map.js'
import { Reader } from '../description/read/reader.js'
import type { Diagnostic } from '../errors/diagnostics.js'
import { quote } from '../errors/wording.js'
import { isWithheld } from '../model/fields.js'
import type { Model } from '../model/model.js'
import { toResource, type Resource } from '../model/resource.js'
import { audit } from '../operations/validation/audit.js'
import { findUniqueClaims } from '../operations/validation/uniqueness.js'
import { isNamedBy, namingFieldsOf } from '../operations/write/naming.js'
import { digest } from '../rdf/digest.js'
import { toUri } from '../rdf/iri.js'
import { EditableGraph } from '../rdf/editable-graph.js'
import { isUnlinkedGraph } from '../rdf/grouping.js'
import { rdf } from '../rdf/namespaces.js'
import { hasIri, namedNode, objectsOf } from '../rdf/terms.js'
import type { BaseStore } from '../stores/base-store.js'

interface Tally {
  readonly fix: string
  readonly example: string
  count: number
  /** The resource that was counted last, so that each counts once. */
  last: string
}

/**
 * Returns a warning for each kind of disagreement, with a count and an example. The example is an
 * IRI, since a value may be hidden.
 */
export async function auditStore(
  model: Model,
  store: BaseStore,
  onLeftOut: (note: string) => void,
): Promise<Diagnostic[]> {
  const tallies = new Map<string, Tally>()
  const count = (iri: string, what: string, fix: string): void => {
    const tally = tallies.get(what) ?? { fix, example: iri, count: 0, last: '' }
    tallies.set(what, tally)
    if (tally.last !== iri) tally.count++
    tally.last = iri
  }
  const names = new Reader(model.graph, model.base, model.prefixes)
  const claimed = new Set<string>()
  const folders = [...model.classes.values()].flatMap(
    ({ collection }) => collection?.replace(/\/?$/, '/') ?? [],
  )
  const untyped = { count: 0, example: '' }
  for await (const batch of store.resources(model.base, onLeftOut)) {
    const resources = batch
      .filter(({ iri }) => iri !== '' && !isUnlinkedGraph(iri))
      .map((stored) => toResource(model, stored))
    const faults = await audit({ model, store }, resources)
    for (const resource of resources) {
      const { iri, effectiveType } = resource
      const kind = effectiveType.classes[0]?.name
      // Real data says things of IRIs that are nobody's members, such as a licence or a document.
      if (resource.types.length === 0 && !folders.some((folder) => iri.startsWith(folder))) {
        Object.assign(untyped, { count: untyped.count + 1, example: iri })
        continue
      }
      for (const [what, fix] of kind
        ? strayProperties(model, resource, names)
        : strayClass(model, resource, names))
        count(iri, what, fix)
      for (const type of resource.types.filter((one) => model.retiredClasses.includes(one)))
        count(
          iri,
          `${names.name(type)} had rules, and is no class of the API any more, so its instances stay closed.`,
          'Describe the class again, or take that type from them with an export and an import.',
        )
      for (const { propertyPath, message } of faults.get(iri) ?? [])
        count(
          iri,
          `Stored data of ${kind} breaks its shape. ${propertyPath && `${propertyPath}: `}${message}`,
          'A write that changes such a resource is refused unless it mends this too.',
        )
      if (/[^!-$&-~]/.test(iri) && claimed.size === claimed.add(digest(toUri(iri))).size)
        count(
          iri,
          'An IRI differs from another only in its percent-encoding, so both have one URL.',
          'The one that is not encoded is served only at /api/resource?iri=…. Merge the two, or rename one.',
        )
      for (const { key, violation } of findUniqueClaims(model, resource)) {
        if (claimed.size === claimed.add(digest(key)).size)
          count(
            iri,
            `The unique field ${quote(violation.propertyPath)} of ${kind} repeats the value of another resource.`,
            'Change or delete the duplicates.',
          )
      }
      for (const [{ key, property }, text] of namingFieldsOf(model, resource)) {
        if (!isNamedBy(model, text, objectsOf(resource.quads, iri, property)))
          count(
            iri,
            `The field ${quote(key)} of ${kind} is not what the IRI spells out.`,
            'Set it to the value in the IRI.',
          )
      }
    }
  }
  if (untyped.count > 0)
    onLeftOut(
      `Not checked, since they have no class: ${untyped.count} of the stored resources, such as ${names.name(untyped.example)}.`,
    )
  return Array.from(tallies, ([what, { count: total, example, fix }]) => ({
    severity: 'warning',
    message: `${what} In the store: ${total} ${total === 1 ? 'resource' : 'resources'}, such as ${names.name(example)}.`,
    fix,
  }))
}

type Disagreement = readonly [what: string, fix: string]

function strayProperties(
  model: Model,
  { iri, quads, effectiveType }: Resource,
  names: Reader,
): Disagreement[] {
  const shapeMap = new ShapeMap(model, new EditableGraph(quads), namedNode(iri), effectiveType)
  const kind = effectiveType.classes[0]?.name
  return quads.flatMap(({ subject, predicate: { value: property } }: Quad): Disagreement[] => {
    const shapes = shapeMap.shapesOf(subject)
    const isDeclared = shapes.some(({ byProperty }) => byProperty.has(property))
    const fields = shapeMap.fieldsOf(subject, property)
    const hidden = isDeclared ? fields.find(isWithheld) : fields[0]
    if (property === rdf.type || (isDeclared && !hidden)) return []
    const path = shapeMap.pathOf(subject)
    const place = path
      ? `under ${quote(path)} in`
      : hasIri(subject, iri)
        ? 'in'
        : 'on another node in'
    const what = `${names.name(property)} is stored ${place} ${kind}, and ${isDeclared ? 'only another class' : 'no field'} declares it.`
    if (hidden && (hidden.declarations.length > 0 || !hidden.writable))
      return [
        [
          `${what} It stays hidden, since a description has protected it.`,
          'Declare it again, or move or remove its values with req.hydra.system.',
        ],
      ]
    return shapes.length > 0 && !hidden
      ? [
          [
            `${what} It is served as it is.`,
            'Declare it, with hydra:readable false if it is not to be shown. A PUT that leaves it out removes it.',
          ],
        ]
      : []
  })
}

/**
 * Reports a resource that has no class of the API, and so answers 405. One that some field links to
 * by its class is fine.
 */
function strayClass(model: Model, { types, iri }: Resource, names: Reader): Disagreement[] {
  const isLinked = model.fields.some(
    ({ field }) => field.range !== undefined && types.includes(field.range),
  )
  if (isLinked || model.described.has(iri)) return []
  const [type] = types
  return [
    [
      type
        ? `${names.name(type)} is no class of the API, so its instances cannot be read.`
        : 'A resource with no class cannot be read.',
      'Describe the class. If it was renamed, change the type in the data too.',
    ],
  ]
}
