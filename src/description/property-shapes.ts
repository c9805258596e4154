// Restates Hydra, RDFS and OWL constraints as SHACL.

import type { Term } from '@rdfjs/types'
import { isDatatype } from '../rdf/datatypes/table.js'
import type { Graph } from '../rdf/graph.js'
import { hydra, owl, PREFIXES, rdf, rdfs, sh } from '../rdf/namespaces.js'
import { literal } from '../rdf/terms.js'
import type { Reader } from './read/reader.js'

/** Restates in SHACL what Hydra, RDFS and OWL say of fields, so that one engine checks it all. */
export function restateAsShacl(reader: Reader, classes: ReadonlySet<string>): void {
  const { graph } = reader
  for (const { subject, object } of graph.using(hydra.supportedProperty)) {
    const property = graph.one(object, hydra.property, sh.path)
    if (!property) {
      reader.error(object, 'This supported property has no hydra:property.', 'Name one.')
      continue
    }
    graph.add(subject, sh.property, object)
    if (!graph.one(object, sh.path)) graph.add(object, sh.path, property)
  }

  // Drafts of SHACL had sh:shape for sh:node, and published files still do.
  for (const { subject, object } of graph.using(`${PREFIXES.sh}shape`))
    graph.add(subject, sh.node, object)

  // A property shape may target a class itself. A class with no other field stays open to any key.
  for (const { subject: shape, object: type } of graph.using(sh.targetClass)) {
    const holders = [type, ...graph.subjects(sh.targetClass, type)]
    if (graph.one(shape, sh.path) && holders.some((holder) => graph.one(holder, sh.property)))
      graph.add(type, sh.property, shape)
  }
  for (const { subject: owner, object: shape } of graph.using(sh.property)) {
    const path = graph.one(shape, sh.path)
    if (graph.about(shape).length === 0 && shape.termType === 'NamedNode')
      reader.warn(
        shape,
        `The property shape ${reader.name(shape)} is not defined, and is not enforced.`,
        'Add the file that has it.',
      )
    else if (!path) reader.error(shape, 'This property shape has no sh:path.', 'Name the property.')
    if (path?.termType !== 'NamedNode') continue
    const sources = [shape, path, ...restrictionsOn(graph, owner, path)]
    const imply = (predicate: string, value: Term | string | undefined): void => {
      if (value && !graph.one(shape, predicate)) graph.add(shape, predicate, value)
    }
    const functional = graph.has(path, rdf.type, owl.FunctionalProperty) ? literal(1) : undefined
    imply(sh.maxCount, count(reader, sources, owl.maxCardinality) ?? functional)
    imply(sh.minCount, count(reader, sources, owl.minCardinality))
    if (reader.flag(shape, hydra.required)) imply(sh.minCount, literal(1))

    const ranges = reader.all([shape, path], rdfs.range).filter((r) => r.termType === 'NamedNode')
    const [range] = ranges
    if (graph.one(shape, sh.datatype, sh.class, sh.node, sh.nodeKind, sh.or)) continue
    if (range?.value === rdfs.Literal) imply(sh.nodeKind, sh.Literal)
    else if (range && isDatatype(range.value)) imply(sh.datatype, range)
    // Require a class only if it is the API's, since other resources have no stored types to check.
    else if (range && classes.has(range.value) && range.value !== hydra.Collection)
      imply(sh.class, range)
    else if (graph.has(path, rdf.type, hydra.Link)) imply(sh.nodeKind, sh.BlankNodeOrIRI)
  }
}

function restrictionsOn(graph: Graph, owner: Term, property: Term): Term[] {
  return graph
    .out(owner, rdfs.subClassOf)
    .filter((node) => graph.has(node, owl.onProperty, property))
}

function count(reader: Reader, nodes: Term[], predicate: string): Term | undefined {
  const value = reader.count(nodes, predicate)
  return value === undefined ? undefined : literal(value)
}
