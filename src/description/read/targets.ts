// Reads which nodes each SHACL shape targets.

import type { Term } from '@rdfjs/types'
import type { Targets } from '../../model/model.js'
import { namedNode } from '../../rdf/terms.js'
import { PREFIXES, rdf, sh } from '../../rdf/namespaces.js'
import { append } from '../../util/collections.js'
import { withSubclasses } from '../hierarchy.js'
import type { ShapeCompiler } from './shape.js'

/** Returns the shapes by their targets. `classes` are those that count as their own shapes. */
export function readTargets(compiler: ShapeCompiler, classes: Iterable<string>): Targets {
  const { graph } = compiler.reader
  const by = (predicate: string): Map<string, Term[]> => {
    const shapes = new Map<string, Term[]>()
    for (const { subject, object } of graph.using(predicate))
      if (object.termType === 'NamedNode') append(shapes, object.value, subject)
    return shapes
  }
  const targeted = withSubclasses(graph, [
    ...Array.from(classes, namedNode),
    ...graph.subjects(rdf.type, `${PREFIXES.rdfs}Class`),
    ...graph.subjects(rdf.type, `${PREFIXES.owl}Class`),
    ...graph.using(sh.targetClass).map(({ object }) => object),
  ])
  const shapesOfClasses = Array.from(
    targeted,
    (iri) => [iri, compiler.constraintsOf(namedNode(iri))] as const,
  )
  return {
    classes: new Map(shapesOfClasses.filter(([, shapes]) => shapes.length > 0)),
    nodes: by(sh.targetNode),
    subjectsOf: by(sh.targetSubjectsOf),
    objectsOf: by(sh.targetObjectsOf),
  }
}
