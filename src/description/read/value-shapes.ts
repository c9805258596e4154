// Compiles the shapes that nested values have through their own types.

import { fieldsWithin } from '../../model/fields.js'
import type { ApiClass, Shape } from '../../model/model.js'
import { rdfs, sh } from '../../rdf/namespaces.js'
import { namedNode } from '../../rdf/terms.js'
import { isReadable, isWritable } from './field-access.js'
import type { ShapeCompiler } from './shape.js'

/**
 * Returns, by class, the shapes of the classes that fields nest or that protect a field, and of
 * their subclasses. The API's own classes are left out.
 */
export function compileValueShapes(
  compiler: ShapeCompiler,
  classes: ReadonlyMap<string, ApiClass>,
): Map<string, Shape> {
  const { reader } = compiler
  const { graph, diagnostics } = reader
  const nested = [...classes.values()]
    .flatMap(({ shape }) => fieldsWithin(shape))
    .flatMap((field) => field.nested?.constraints ?? [])
  const protecting = graph
    .using(sh.property)
    .filter(({ object }) => !isReadable(reader, [object], '') || !isWritable(reader, [object], ''))
    .map(({ subject }) => subject)
  const types = new Set(
    [...nested, ...protecting]
      .flatMap((node) => [node, ...graph.out(node, sh.targetClass)])
      .flatMap(({ termType, value }) => (termType === 'NamedNode' ? value : [])),
  )
  for (const type of types)
    for (const { value } of graph.subjects(rdfs.subClassOf, type)) types.add(value)
  const known = diagnostics.length
  const shapes = [...types]
    .filter((type) => !classes.has(type))
    .map((type) => [type, compiler.compile(namedNode(type))] as const)
  // No field names these classes, so a fault in one must not stop the API.
  for (const fault of diagnostics.splice(known)) diagnostics.push({ ...fault, severity: 'warning' })
  return new Map(shapes.filter(([, shape]) => shape.fields.length > 0))
}
