// Reads SHACL's property paths, and finds the shapes whose paths may leave a resource.

import type { DatasetCore, Term } from '@rdfjs/types'
import { distinctTerms, type Graph } from '../../rdf/graph.js'
import { sh } from '../../rdf/namespaces.js'
import { namedNode, termKey } from '../../rdf/terms.js'

/** A property path. An inverse is pushed down to its steps. */
export type ShapePath =
  | { readonly is: 'step'; readonly property: string; readonly inverse: boolean }
  | { readonly is: 'sequence' | 'alternative'; readonly of: readonly ShapePath[] }
  | { readonly is: 'repeated'; readonly of: ShapePath; readonly min: 0 | 1; readonly max: number }

const REPEATS = [
  [sh.zeroOrOnePath, 0, 1],
  [sh.zeroOrMorePath, 0, Infinity],
  [sh.oneOrMorePath, 1, Infinity],
] as const

/** Deeper than any real path, so that one which contains itself ends. */
const MAX_DEPTH = 16

/** Reads a value of `sh:path`. A malformed one leads nowhere. */
export function readPath(graph: Graph, path: Term, inverse = false, depth = 0): ShapePath {
  if (path.termType === 'NamedNode') return { is: 'step', property: path.value, inverse }
  if (depth > MAX_DEPTH) return { is: 'alternative', of: [] }
  const read = (part: Term): ShapePath => readPath(graph, part, inverse, depth + 1)
  const steps = graph.list(path)?.map(read)
  if (steps) return { is: 'sequence', of: inverse ? steps.reverse() : steps }
  const inverted = graph.one(path, sh.inversePath)
  if (inverted) return readPath(graph, inverted, !inverse, depth + 1)
  for (const [predicate, min, max] of REPEATS) {
    const part = graph.one(path, predicate)
    if (part) return { is: 'repeated', of: read(part), min, max }
  }
  return { is: 'alternative', of: itemsOf(graph, path, sh.alternativePath).map(read) }
}

/** Returns the nodes that a path leads to from some others. */
export function followPath(
  data: DatasetCore,
  path: ShapePath,
  from: readonly Term[],
): readonly Term[] {
  switch (path.is) {
    case 'step': {
      const predicate = namedNode(path.property)
      const next = (node: Term): Term[] =>
        path.inverse
          ? Array.from(data.match(null, predicate, node), ({ subject }) => subject)
          : Array.from(data.match(node, predicate), ({ object }) => object)
      return distinctTerms(from.flatMap(next))
    }
    case 'sequence':
      return path.of.reduce((nodes, step) => followPath(data, step, nodes), from)
    case 'alternative':
      return distinctTerms(path.of.flatMap((branch) => followPath(data, branch, from)))
    case 'repeated': {
      const reached = new Map(path.min === 0 ? from.map((node) => [termKey(node), node]) : [])
      for (let [turn, nodes] = [0, from]; turn < path.max && nodes.length > 0; turn++) {
        nodes = followPath(data, path.of, nodes).filter((node) => !reached.has(termKey(node)))
        for (const node of nodes) reached.set(termKey(node), node)
      }
      return [...reached.values()]
    }
  }
}

function itemsOf(graph: Graph, holder: Term, ...predicates: string[]): Term[] {
  return graph.out(holder, ...predicates).flatMap((list) => graph.list(list) ?? [])
}

/** Returns the shapes that a shape applies to its value nodes. */
export function innerShapes(graph: Graph, shape: Term): Term[] {
  return [
    ...graph.out(shape, sh.property, sh.node, sh.not, sh.qualifiedValueShape),
    ...itemsOf(graph, shape, sh.and, sh.or, sh.xone),
  ]
}

/** The constraints that compare a path's values with another property of the focus node. */
export const PAIR_CONSTRAINTS = [sh.equals, sh.disjoint, sh.lessThan, sh.lessThanOrEquals]

// prettier-ignore
const VALUE_CONSTRAINTS = [
  sh.hasValue, sh.in, sh.pattern, sh.minLength, sh.maxLength, sh.closed, ...PAIR_CONSTRAINTS,
]

/**
 * Returns how many values of a plain inverse path decide a shape. Its `sh:class` only says which of
 * the linking resources count, so most inverse fields need none.
 */
export function backlinksNeeded(graph: Graph, shape: Term): number {
  if (innerShapes(graph, shape).length > 0 || graph.one(shape, ...VALUE_CONSTRAINTS))
    return Infinity
  const counts = (predicate: string, more: number): number[] =>
    graph.out(shape, predicate).map(({ value }) => Number(value) + more)
  return Math.max(0, ...counts(sh.minCount, 0), ...counts(sh.maxCount, 1))
}

const leaving = new WeakMap<Term, boolean>()

/** Whether validating against a shape could need more than a resource and the types it links to. */
export function mayLeave(graph: Graph, root: Term): boolean {
  const known = leaving.get(root)
  if (known !== undefined) return known
  const shapes = new Map([[termKey(root), root]])
  for (const shape of shapes.values())
    for (const inner of innerShapes(graph, shape)) shapes.set(termKey(inner), inner)
  const leaves = [...shapes.values()].some((shape) => {
    const term = graph.one(shape, sh.path)
    const path = term && readPath(graph, term)
    if (path?.is !== 'step') return path !== undefined
    return path.inverse ? backlinksNeeded(graph, shape) > 0 : innerShapes(graph, shape).length > 0
  })
  leaving.set(root, leaves)
  return leaves
}
