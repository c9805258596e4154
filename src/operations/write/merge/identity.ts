// Works out which stored nested value a node in a body stands for.

import type { Term } from '@rdfjs/types'
import { subjectNamed } from '../../../formats/json-ld/keyed-json.js'
import { unstatedKindOf } from '../../../formats/triples/labels.js'
import { fieldsWithin, isHidden, isResourceLink } from '../../../model/fields.js'
import type { Field, Shape } from '../../../model/model.js'
import { widestShapeOf } from '../../../model/shapes.js'
import { forEachNode, makeNode, type Entry, type ResourceNode } from '../../../model/tree.js'
import { isWellFormedIri } from '../../../rdf/iri.js'
import { hydra, xsd } from '../../../rdf/namespaces.js'
import { meaningfulLabel } from '../../../rdf/terms.js'
import type { FactReader } from './facts.js'
import type { ValueContext } from './merge-context.js'
import { pairValues, type Pairing } from './pairing.js'

/** Returns the node named by its plain JSON `id`, unless that key is ordinary data. */
export function withId(
  context: ValueContext,
  node: ResourceNode,
  field: Field | undefined,
): ResourceNode {
  const { model, names, graph, body } = context
  const entry =
    node.id || node.source ? undefined : node.entries.find(({ property }) => property === 'id')
  const [text] = entry?.values.length === 1 ? entry.values : []
  const isLink = field !== undefined && isResourceLink(field)
  const shape = isLink ? model.classes.get(field.range ?? '')?.shape : widestShapeOf(field)
  if (text?.termType !== 'Literal' || text.datatype.value !== xsd.string || shape?.byKey.has('id'))
    return node
  if (!isWellFormedIri(text.value) || text.value === '') return node
  const id = subjectNamed(text.value)
  const isName =
    id.termType === 'BlankNode'
      ? meaningfulLabel(id.value) !== undefined
      : isLink ||
        (body.dialect.sentForm &&
          names.isInside(id) &&
          (shape?.fields.length || graph.describes(names.resolve(id))))
  return isName ? { ...node, id, entries: node.entries.filter((other) => other !== entry) } : node
}

/** Pairs unnamed nodes of the body with shown ones, by their values. */
export function pairNodes(
  context: ValueContext,
  facts: FactReader,
  sent: readonly ResourceNode[],
  shown: readonly ResourceNode[],
  shape: Shape | undefined,
): Promise<Pairing<ResourceNode>> {
  const { rights, body, before } = context
  const isUnseen = (field: Field): boolean =>
    !rights.sees(field) ||
    (body.dialect.omitsHidden === true && isHidden(field)) ||
    !body.dialect.shows(
      { property: field.property, field, values: [] },
      makeNode(undefined, [], {}, shape),
    )
  const declared = new Set(shape && fieldsWithin(shape))
  const unseen = [...declared].filter((field) => !field.inverse && isUnseen(field))
  // RDF formats leave out only a stored hydra:operation, and have no labels for its sake.
  const isLeftOut = (entry: Entry): boolean =>
    !context.shown.includes(entry) &&
    (entry.field
      ? !unseen.includes(entry.field)
      : !body.dialect.showsAllNodes || entry.property !== hydra.operation)
  // A stored value may also be protected by its own class, an earlier description or a read hook, or
  // hold something that the format or `hydra:returns` left out.
  let holdsOthers = false
  for (const node of shown.filter(({ source }) => source)) {
    forEachNode(node, ({ source, entries }) => {
      holdsOthers ||=
        (source !== undefined && context.shown.isFiltered(source)) || entries.some(isLeftOut)
      for (const property of source ? before.graph.propertiesOf(source).keys() : [])
        holdsOthers ||= before
          .fieldsOf(source as Term, property)
          .some(
            (field) =>
              !declared.has(field) &&
              !shape?.byProperty.has(property) &&
              (isUnseen(field) || !rights.sets(field)),
          )
    })
  }
  const hidesTypes =
    !body.dialect.showsAllNodes && shown.some(({ listItem }) => listItem?.needsPlainId)
  return pairValues(sent, shown, {
    factsOf: (node) => facts.of(node, shape),
    hasUnseen: unseen.length > 0 || holdsOthers || hidesTypes,
    givesUnseen: ({ entries, types }) =>
      !holdsOthers &&
      (!hidesTypes || types.length > 0) &&
      unseen.every(
        (field) =>
          rights.sets(field) &&
          entries.some(({ property }) => property === field.key || property === field.property),
      ),
    isNew: isMarkedNew,
    lendsTypes: (node) => !body.dialect.showsAllNodes && hasUnstatedTypes(node, shape),
  })
}

/** Whether a node has a class or a datatype that neither plain JSON nor its shape states. */
function hasUnstatedTypes(root: ResourceNode, shape: Shape | undefined): boolean {
  let found = root.types.some((type) => !shape?.constraints.some(({ value }) => value === type))
  forEachNode(root, ({ entries }) => {
    found ||= entries.some(({ field, values }) =>
      values.some((value) => (unstatedKindOf(value, field) ?? xsd.string) !== xsd.string),
    )
  })
  return found
}

/** Whether a body labels a nested value `_:new…`, which says that it is no edit of a stored one. */
export function isMarkedNew({ id }: ResourceNode): boolean {
  return meaningfulLabel(id?.value ?? '')?.startsWith('new') ?? false
}
