// Reads the triples of other resources that a shape's paths lead to, so that it is judged on data.

import type { Quad, Term } from '@rdfjs/types'
import { withSubclasses } from '../../model/classes.js'
import { findDescribed, type Resource } from '../../model/resource.js'
import { distinctTerms, Graph } from '../../rdf/graph.js'
import { withoutFragment } from '../../rdf/iri.js'
import { rdf, sh } from '../../rdf/namespaces.js'
import { hasIri, isSubject, namedNode, objectsOf, termKey, typesOf } from '../../rdf/terms.js'
import { findMembers } from '../../stores/find-members.js'
import { readEach, type ApiInstance } from '../../stores/resources.js'
import { pause } from '../../util/pacing.js'
import { withOpenLists } from './ordered-items.js'
import {
  backlinksNeeded,
  innerShapes,
  mayLeave,
  PAIR_CONSTRAINTS,
  readPath,
  type ShapePath,
} from './shape-paths.js'

type Content = Pick<Resource, 'iri' | 'quads'>

/** One resource that is about to be validated. */
export interface Focus {
  readonly iri: string
  /** Its triples, with the types of what it links to. */
  readonly quads: readonly Quad[]
  /** The nodes to validate. By default, the resource itself. */
  readonly nodes?: readonly Term[]
  /** The resources that the same commit changes. A deleted one has no quads. */
  readonly pending?: ReadonlyMap<string, Content>
}

/** Returns a resource's triples, with those of other resources that some shapes need. */
export async function withNeighbourhood(
  api: ApiInstance,
  focus: Focus,
  shapes: readonly Term[],
): Promise<readonly Quad[]> {
  const isAway = focus.nodes?.some(
    ({ termType, value }) => termType === 'NamedNode' && value !== focus.iri,
  )
  const leaving = shapes.filter((shape) => isAway === true || mayLeave(api.model.graph, shape))
  if (leaving.length === 0) return focus.quads
  const walk = new Walk(api, focus)
  for (const shape of leaving) await walk.visit(shape, focus.nodes ?? [namedNode(focus.iri)])
  return walk.data.quads
}

/** Follows shapes through the data, and reads each resource as a path enters it. */
class Walk {
  readonly data: Graph
  readonly #read: Set<string>
  /** Pairs of a shape and a node, so that recursive shapes and cyclic data end. */
  readonly #visited = new Set<string>()

  constructor(
    private readonly api: ApiInstance,
    private readonly focus: Focus,
  ) {
    this.data = new Graph(focus.quads)
    this.#read = new Set([focus.iri])
  }

  async visit(shape: Term, given: readonly Term[]): Promise<void> {
    const { graph } = this.api.model
    const visited = this.#visited
    const nodes = given.filter(
      (node) =>
        isSubject(node) && visited.size < visited.add(`${termKey(shape)} ${termKey(node)}`).size,
    )
    if (nodes.length === 0 || graph.one(shape, sh.deactivated)?.value === 'true') return
    await pause()
    const term = graph.one(shape, sh.path)
    const path = term && readPath(graph, term)
    const values = !path
      ? nodes
      : path.is === 'step' && path.inverse
        ? await this.#linking(
            nodes,
            path.property,
            graph.one(shape, sh.class)?.value,
            backlinksNeeded(graph, shape),
          )
        : await this.#follow(path, nodes)
    if (graph.one(shape, ...PAIR_CONSTRAINTS)) await this.#load(nodes)
    if (graph.one(shape, sh.class, sh.closed))
      await this.#load(values.filter((value) => !path || !this.data.one(value, rdf.type)))
    for (const inner of innerShapes(graph, shape)) await this.visit(inner, values)
  }

  async #follow(path: ShapePath, nodes: readonly Term[]): Promise<readonly Term[]> {
    switch (path.is) {
      case 'step':
        if (path.inverse) return this.#linking(nodes, path.property, undefined, Infinity)
        await this.#load(nodes)
        return distinctTerms(nodes.flatMap((node) => this.data.out(node, path.property)))
      case 'sequence':
        for (const step of path.of) nodes = await this.#follow(step, nodes)
        return nodes
      case 'alternative': {
        let values: Term[] = []
        for (const branch of path.of) values = values.concat(await this.#follow(branch, nodes))
        return distinctTerms(values)
      }
      case 'repeated': {
        const reached = new Map(path.min === 0 ? nodes.map((node) => [termKey(node), node]) : [])
        for (let turn = 0; turn < path.max && nodes.length > 0; turn++) {
          nodes = (await this.#follow(path.of, nodes)).filter((node) => !reached.has(termKey(node)))
          for (const node of nodes) reached.set(termKey(node), node)
        }
        return [...reached.values()]
      }
    }
  }

  /** Adds the triples of the resources that some nodes belong to. */
  async #load(nodes: readonly Term[]): Promise<void> {
    const read = this.#read
    const iris = nodes
      .flatMap(({ termType, value }) =>
        termType === 'NamedNode' ? [value, withoutFragment(value)] : [],
      )
      .filter((iri) => read.size < read.add(iri).size)
    const { model } = this.api
    const unfound = new Set(iris)
    const add = ({ subject, predicate, object }: Quad): void =>
      this.data.add(subject, predicate, object)
    for await (const { iri, quads } of this.#contents(iris)) {
      unfound.delete(iri)
      withOpenLists(model, quads).forEach(add)
    }
    // The description may list codes.
    for (const iri of unfound) model.graph.describe(iri).forEach(add)
  }

  /** Adds the links to some nodes, from at most `most` resources of a class each. */
  async #linking(
    nodes: readonly Term[],
    property: string,
    type: string | undefined,
    most: number,
  ): Promise<Term[]> {
    const { model, store } = this.api
    const kinds = withSubclasses(model, type)
    for (const node of most > 0 ? nodes.filter(({ termType }) => termType === 'NamedNode') : []) {
      const isListed = { is: 'equal', path: [property], values: [node] } as const
      const stored = model.orderedProperties.has(property)
        ? (
            await findMembers(this.api, {
              types: kinds,
              where: [isListed],
              order: [],
              offset: 0,
              limit: Infinity,
            })
          ).iris
        : (await store.linksTo(node.value, [property])).map(({ subject }) => subject)
      const iris = new Set([...(this.focus.pending?.keys() ?? []), ...stored])
      iris.delete(this.focus.iri)
      let found = 0
      for await (const { iri, quads } of this.#contents([...iris])) {
        if (
          !objectsOf(withOpenLists(model, quads), iri, property).some((link) =>
            hasIri(link, node.value),
          )
        )
          continue
        const types = typesOf({ iri, quads })
        if (type !== undefined && !types.some((one) => kinds.includes(one))) continue
        this.data.add(iri, property, node)
        for (const one of types) this.data.add(iri, rdf.type, one)
        if (++found >= most) break
      }
    }
    const targets = new Set(nodes.map(termKey))
    return distinctTerms(
      this.data
        .using(property)
        .flatMap(({ subject, object }) => (targets.has(termKey(object)) ? subject : [])),
    )
  }

  /** Yields resources as the commit would leave them. */
  async *#contents(iris: readonly string[]): AsyncIterable<Content> {
    const unknown: string[] = []
    for (const iri of iris) {
      const known = this.focus.pending?.get(iri) ?? findDescribed(this.api.model, iri)
      if (known) yield known
      else unknown.push(iri)
    }
    yield* readEach(this.api, unknown)
  }
}
