// Drafts a collection for each class that SHACL shapes target.

import type { Quad, Term } from '@rdfjs/types'
import { withSubclasses } from '../../../description/hierarchy.js'
import { isNaming } from '../../../model/fields.js'
import { FILTERS } from '../../../model/filters.js'
import type { Field, Model } from '../../../model/model.js'
import { distinctTerms, Graph } from '../../../rdf/graph.js'
import { box, BOX, hydra, PREFIXES, rdf, rdfs, sh } from '../../../rdf/namespaces.js'
import { namedNode, quad, termKey } from '../../../rdf/terms.js'
import {
  collectionFor,
  isSearchable,
  unusedPath,
  type DraftClass,
  type DraftField,
} from './draft.js'
import { classesOf, namedSubjects } from './from-data.js'

const CLASS_TYPES = [`${PREFIXES.rdfs}Class`, `${PREFIXES.owl}Class`]
const SHAPE_PARTS: readonly string[] = [sh.property, sh.path, sh.targetClass, sh.node]
const isVocabulary = (iri: string): boolean =>
  [PREFIXES.sh, PREFIXES.owl, PREFIXES.rdf, PREFIXES.rdfs, 'http://datashapes.org/'].some((one) =>
    iri.startsWith(one),
  )

/** Returns the classes that shapes target, by `sh:targetClass` or by being that class. */
export function targetClassesOf(shapes: Graph): string[] {
  const implicit = shapes
    .subjects(sh.property)
    .filter((node) => CLASS_TYPES.some((type) => shapes.has(node, rdf.type, type)))
  const classes = distinctTerms([
    ...shapes.using(sh.targetClass).map(({ object }) => object),
    ...implicit,
  ])
  return classes.flatMap(({ termType, value }) =>
    termType === 'NamedNode' && !value.startsWith(PREFIXES.hydra) && !value.startsWith(BOX)
      ? value
      : [],
  )
}

/** Returns the triples by which data makes its classes subclasses of a target class. SHACL follows those. */
export function hierarchyIn(data: Graph, shapes: Graph): Quad[] {
  const targeted = withSubclasses(
    new Graph([...data.using(rdfs.subClassOf), ...shapes.using(rdfs.subClassOf)]),
    targetClassesOf(shapes).map(namedNode),
  )
  return data
    .using(rdfs.subClassOf)
    .filter(
      ({ subject, object }) => subject.termType === 'NamedNode' && targeted.has(termKey(object)),
    )
}

/**
 * Splits a file into shapes and data. Beside shapes, the data is what the instances of their target
 * classes are or link to. The rest, such as code lists and the ontology, stays with the shapes.
 */
export function splitShapes(graph: Graph): { shapes: readonly Quad[]; data: readonly Quad[] } {
  if (!SHAPE_PARTS.some((part) => graph.using(part).length > 0))
    return { shapes: [], data: graph.quads }
  const targeted = withSubclasses(
    graph,
    graph.using(sh.targetClass).map(({ object }) => object),
  )
  for (const type of targetClassesOf(graph)) targeted.add(type)
  const describesShapes = (node: Term): boolean =>
    graph
      .about(node)
      .some(
        ({ predicate }) =>
          predicate.value.startsWith(PREFIXES.sh) || predicate.value === rdfs.subClassOf,
      ) || classesOf(graph, node).some((type) => isVocabulary(type) && !targeted.has(type))
  const others = namedSubjects(graph).filter((node) => !describesShapes(node))
  // Data may describe its own structure with shapes that target nothing, as a cube does.
  const hasTargets = graph.quads.some(({ predicate }) =>
    predicate.value.startsWith(`${PREFIXES.sh}target`),
  )
  if (
    targeted.size === 0 &&
    !hasTargets &&
    others.some((node) => classesOf(graph, node).length > 0)
  )
    return { shapes: [], data: graph.quads }
  if (!others.some((node) => classesOf(graph, node).some((type) => targeted.has(type))))
    return { shapes: graph.quads, data: [] }
  const data = new Set(others.flatMap((node) => graph.describe(node)))
  const subjects = new Set(Array.from(data, ({ subject }) => termKey(subject)))
  return {
    shapes: graph.quads.filter(({ subject }) => !subjects.has(termKey(subject))),
    data: [...data],
  }
}

/**
 * Returns the classes of the data and the other target classes. A class whose instances are all blank
 * nodes gets no collection, so that they are nested values.
 */
export function withTargetClasses(
  drafted: readonly DraftClass[],
  shapes: Graph,
  data: Graph,
  taken: Set<string>,
): DraftClass[] {
  const isListed = (iri: string): boolean =>
    shapes.one(iri, box.collection, hydra.supportedOperation) !== undefined
  const others = targetClassesOf(shapes)
    .filter((iri) => data.subjects(rdf.type, iri).length === 0)
    .map((iri) => ({
      iri,
      comment: 'Its fields are in the shapes.',
      collection: unusedPath(collectionFor(iri), taken),
      fields: [],
    }))
  return [...drafted, ...others].filter(({ iri }) => !isListed(iri))
}

const canSearch = (field: Field): boolean =>
  isSearchable(field.property) &&
  field.filters.length === 0 &&
  field.readable &&
  !field.inverse &&
  !field.isIri &&
  !field.nested &&
  FILTERS.Text.fits(field)

/** Returns the triples that give search and order to the labels of the listed classes that a draft lacks. */
export function searchOnLabels(model: Model, drafted: readonly DraftClass[]): Quad[] {
  return [...model.classes.values()]
    .filter(({ iri, collection }) => collection && !drafted.some((one) => one.iri === iri))
    .flatMap(({ shape }) => shape.fields.filter(canSearch))
    .flatMap(({ property, declarations }) =>
      declarations
        .slice(0, 1)
        .flatMap((node) => [
          quad(node, box.filter, box.Text),
          ...(isNaming({ key: '', property }) ? [quad(node, box.sortable, box.Folded)] : []),
        ]),
    )
}

/**
 * Returns a class with only the fields that its shapes lack, and with search on the labels that they
 * have. `model` is compiled from the shapes and the collections alone.
 */
export function besideShapes(draft: DraftClass, model: Model): DraftClass {
  const { byProperty, byKey, fields, closedBut } = model.effectiveType([draft.iri]).shape

  const searched = fields
    .filter(canSearch)
    .map(({ property }): DraftField => ({ property, isDeclared: true }))
  // The data is only a sample of what the shapes allow.
  const added = draft.fields
    .filter(({ property }) => !byProperty.has(property) && (closedBut?.has(property) ?? true))
    .map((field) => (fields.length > 0 ? { ...field, required: false } : field))
  return { ...draft, fields: [...searched, ...added], takenKeys: [...byKey.keys()] }
}
