// Compiles the shapes that nested values have through their own types.

import { fieldsWithin, rangesOf } from '../../model/fields.js'
import type { ApiClass, Field, NamedShape, Shape } from '../../model/model.js'
import { sh } from '../../rdf/namespaces.js'
import { namedNode, termKey } from '../../rdf/terms.js'
import { withSubclasses } from '../hierarchy.js'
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
  const { graph } = reader
  const nested = [...classes.values()]
    .flatMap(({ shape }) => fieldsWithin(shape))
    .flatMap((field) => [
      ...(field.nested?.constraints ?? []),
      ...Array.from(field.variants.keys(), namedNode),
    ])
  const protecting = graph
    .using(sh.property)
    .filter(({ object }) => !isReadable(reader, [object], '') || !isWritable(reader, [object], ''))
    .map(({ subject }) => subject)
  const types = withSubclasses(
    graph,
    [...nested, ...protecting].flatMap((node) => [node, ...graph.out(node, sh.targetClass)]),
  )
  // No field names these classes, so a fault in one must not stop the API.
  const shapes = reader.leniently(() =>
    [...types]
      .filter((type) => !classes.has(type))
      .map((type) => [type, compiler.compile(namedNode(type))] as const),
  )
  return new Map(shapes.filter(([, shape]) => shape.fields.length > 0))
}

/** Fills in the `variants` of every field. The API's classes must be compiled first. */
export function compileVariants(compiler: ShapeCompiler): void {
  compiler.reader.leniently(() => {
    for (const { fields } of compiler.compiled)
      for (const field of fields)
        for (const [type, shape] of variantsOf(compiler, field))
          (field.variants as Map<string, Shape>).set(type, shape)
  })
}

function* variantsOf(compiler: ShapeCompiler, field: Field): Iterable<[string, Shape]> {
  const { reader } = compiler
  const { term, constraints } = (field.nested ?? {}) as Partial<NamedShape>
  if (!term || !constraints) return
  const common = new Set(constraints.map(termKey))
  const classes = [
    term,
    ...reader.all([term], sh.targetClass),
    ...reader.all([term, ...field.declarations], sh.class),
    ...rangesOf(field).map(namedNode),
  ]
  for (const type of withSubclasses(reader.graph, classes)) {
    const own = compiler.constraintsOf(namedNode(type)).map(termKey)
    if (own.every((key) => common.has(key)) || compiler.isResourceClass(type)) continue
    const isWhole = [...common].every((key) => own.includes(key))
    yield [type, compiler.compile(namedNode(type), ...(isWhole ? [] : constraints))]
  }
}
