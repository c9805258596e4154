// Compiles SHACL node shapes into `Shape`s.

import type { Term } from '@rdfjs/types'
import type { Code, NamedShape } from '../../model/model.js'
import { OPEN_SHAPE, shapeOf } from '../../model/shapes.js'
import { distinctTerms } from '../../rdf/graph.js'
import { box, hydra, PREFIXES, rdf, sh } from '../../rdf/namespaces.js'
import { namedNode, termKey } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import { withSuperclasses } from '../hierarchy.js'
import type { FieldContext } from './field-context.js'
import { readField, type Direction } from './field.js'
import { isBinding } from './field-values.js'
import { withDistinctKeys } from './keys.js'
import type { Reader } from './reader.js'

/** Compiles each class or node shape once. Shapes may refer to each other in circles. */
export class ShapeCompiler implements FieldContext {
  readonly #shapes = new Map<string, NamedShape>()

  constructor(
    readonly reader: Reader,
    readonly classNames: ReadonlyMap<string, string>,
    readonly documentation: string,
    readonly codeOf: (user: Term) => Code | undefined,
  ) {}

  /** Returns the shape of a class or node shape, with the fields of `others` too. */
  compile(term: Term, ...others: Term[]): NamedShape {
    const name = [term, ...others].map(termKey).join(' ')
    const known = this.#shapes.get(name)
    if (known) return known
    const shape = { term, ...OPEN_SHAPE }
    this.#shapes.set(name, shape)

    const constraints = distinctTerms([term, ...others].flatMap((one) => this.constraintsOf(one)))
    const declarations = distinctTerms(constraints.flatMap((node) => this.#declarationsOf(node)))
    const fields = [
      ...groupBy(declarations, (node) => JSON.stringify(this.#directionOf(node))),
    ].flatMap(([, nodes]) => {
      const direction = nodes[0] && this.#directionOf(nodes[0])
      return direction ? readField(this, term, direction, nodes) : []
    })
    const closedBut = this.#allowedIfClosed(constraints)
    return Object.assign(shape, shapeOf(withDistinctKeys(this.reader, fields), constraints), {
      closedBut,
    })
  }

  /** The shapes compiled so far. Iterating also visits those that are compiled meanwhile. */
  get compiled(): Iterable<NamedShape> {
    return this.#shapes.values()
  }

  /** Whether instances are resources of their own, and not values inside one. */
  isResourceClass(iri: string): boolean {
    const { graph } = this.reader
    const serves = (kind: string): boolean =>
      graph.one(kind, hydra.supportedOperation, box.collection) !== undefined
    return [...this.classNames.keys()].some((kind) => {
      const selfAndSuperclasses = withSuperclasses(graph, kind)
      return selfAndSuperclasses.has(iri) && [...selfAndSuperclasses].some(serves)
    })
  }

  /** Returns the SHACL shapes that apply to the instances of a class, or else the shape itself. */
  constraintsOf(term: Term): Term[] {
    const { graph } = this.reader
    if (term.termType !== 'NamedNode') return [term]
    return [...withSuperclasses(graph, term.value)]
      .flatMap((kind) => [namedNode(kind), ...graph.subjects(sh.targetClass, kind)])
      .filter((node) => graph.about(node).some((q) => q.predicate.value.startsWith(PREFIXES.sh)))
  }

  #declarationsOf(shape: Term): Term[] {
    const { graph } = this.reader
    const shapes = new Map([[termKey(shape), shape]])
    for (const node of shapes.values()) {
      const conjuncts = graph.out(node, sh.and).flatMap((list) => graph.list(list) ?? [])
      for (const part of [...graph.out(node, sh.node), ...conjuncts])
        shapes.set(termKey(part), part)
    }
    return this.reader.all([...shapes.values()], sh.property)
  }

  /**
   * Returns the property of a property shape and its direction. A longer path gives undefined: it
   * is a constraint, but no field.
   */
  #directionOf(declaration: Term): Direction | undefined {
    const { graph } = this.reader
    const path = graph.one(declaration, sh.path)
    const inverse = path && graph.one(path, sh.inversePath)
    const property = inverse ?? path
    if (property?.termType !== 'NamedNode' || property.value === rdf.type) return undefined
    return { property: property.value, inverse: inverse !== undefined }
  }

  #allowedIfClosed(constraints: readonly Term[]): Set<string> | undefined {
    const { reader } = this
    const closed = constraints.filter(
      (node) => reader.text(node, sh.closed) === 'true' && isBinding(reader, node),
    )
    const ignored = reader
      .all(closed, sh.ignoredProperties)
      .flatMap((list) => reader.graph.list(list) ?? [])
    return closed.length > 0 ? new Set([rdf.type, ...ignored.map(({ value }) => value)]) : undefined
  }
}
