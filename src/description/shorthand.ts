// Expands `box:collection` and `box:offers` into plain Hydra operations.

import type { Term } from '@rdfjs/types'
import {
  BUILT_IN_NAMES,
  BUILT_INS,
  builtInNamed,
  builtInsOn,
  type BuiltIn,
} from '../model/built-ins.js'
import type { Graph } from '../rdf/graph.js'
import { localName } from '../rdf/iri.js'
import { box, code, hydra, owl, rdf, rdfs, sh } from '../rdf/namespaces.js'
import { blankNode, literal, termKey } from '../rdf/terms.js'
import { unusedName } from '../util/text.js'
import { findClasses, isCollection, nameClasses, nearestStating } from './hierarchy.js'
import type { Reader } from './read/reader.js'

export interface Addresses {
  readonly documentation: string
  readonly entryPoint: string
}

export const entryPointClass = (documentation: string): string => `${documentation}#Entrypoint`

export const subcollectionClass = (documentation: string, memberName: string): string =>
  `${documentation}#${memberName}Subcollection`

/**
 * Turns `box:collection` into ordinary Hydra triples, and adds the entry point.
 * Returns the keys of the operations that it made.
 */
export function expandShorthand(reader: Reader, addresses: Addresses): Set<string> {
  const expansion = new Expansion(reader, addresses)
  expansion.run()
  return expansion.operations
}

/** Returns an operation's HTTP method. A built-in has one without stating it. */
export function methodOf(graph: Graph, operation: Term): string | undefined {
  const builtIn = builtInNamed(graph.one(operation, code.implementedBy)?.value)
  return (
    graph.one(operation, hydra.method)?.value.toUpperCase() ??
    (builtIn && BUILT_INS[builtIn].method)
  )
}

class Expansion {
  readonly operations = new Set<string>()
  readonly graph: Graph

  constructor(
    private readonly reader: Reader,
    private readonly addresses: Addresses,
  ) {
    this.graph = reader.graph
  }

  run(): void {
    const { graph } = this
    const names = nameClasses(findClasses(graph))
    for (const [iri, name] of names) {
      const collections = graph.out(iri, box.collection)
      const chosen = this.reader.choices(iri, box.offers, BUILT_IN_NAMES)
      const inherited = (builtIn: BuiltIn): boolean =>
        nearestStating(graph, iri, box.offers).every((kind) =>
          graph.has(kind, box.offers, box[builtIn]),
        )
      const offers =
        chosen.length > 0 || collections.length === 0 ? chosen : BUILT_IN_NAMES.filter(inherited)
      for (const builtIn of builtInsOn('resource')) {
        if (offers.includes(builtIn)) this.#offer(iri, builtIn, iri, name)
      }
      collections.forEach((collection, at) => {
        if (this.#isRoute(collection)) this.#addCollection(collection, iri, name, offers, at)
      })
    }
    for (const field of graph.subjects(box.subcollection)) {
      const member = graph.one(field, sh.class)?.value ?? ''
      if (names.has(member)) this.#addSubcollectionClass(member, names.get(member) ?? '')
    }
    const collections = graph
      .subjects(rdf.type)
      .filter((node) => node.value.startsWith(this.reader.base) && isCollection(graph, node))
    for (const collection of collections) this.#moveOperationsToClass(collection)
    this.#offer(hydra.Collection, 'List', undefined, 'the members')
    if (collections.length > 0) this.#addEntryPoint(collections)
  }

  #isRoute(collection: Term): boolean {
    const { reader } = this
    const taken = [this.addresses.documentation, this.addresses.entryPoint].includes(
      collection.value,
    )
    const local = collection.termType === 'NamedNode' && collection.value.startsWith(reader.base)
    // An absolute IRI may turn out to be under the base, which is not known while checking.
    const absolute = collection.termType === 'NamedNode' && /^https?:/.test(collection.value)
    if (taken || this.graph.subjects(box.collection, collection).length > 1) {
      reader.error(
        collection,
        `${reader.name(collection)} is already in use.`,
        'Choose another path.',
      )
    } else if (!(local || absolute) || /[?#]/.test(collection.value)) {
      reader.error(collection, 'box:collection takes a path as an IRI.', 'Write it like </books>.')
    } else return true
    return false
  }

  #addCollection(
    collection: Term,
    member: string,
    name: string,
    offers: readonly BuiltIn[],
    position: number,
  ): void {
    const { graph } = this
    const kind = this.#collectionClass(collection, `${name}Collection${position || ''}`)
    const assertion = blankNode()
    graph.add(collection, hydra.memberAssertion, assertion)
    graph.add(assertion, hydra.property, rdf.type)
    graph.add(assertion, hydra.object, member)
    for (const builtIn of offers) graph.add(kind, box.offers, box[builtIn])
    for (const builtIn of builtInsOn('collection'))
      if (offers.includes(builtIn)) this.#offer(kind, builtIn, member, name, collection)
  }

  /**
   * Adds the class of a member's subcollections. It shares the main collection's built-ins, but not
   * its handlers, which know nothing of a parent.
   */
  #addSubcollectionClass(member: string, name: string): void {
    const { graph } = this
    const kind = subcollectionClass(this.addresses.documentation, name)
    graph.add(kind, rdf.type, hydra.Class)
    graph.add(kind, rdfs.subClassOf, hydra.Collection)
    const kinds = graph
      .out(member, box.collection)
      .slice(0, 1)
      .flatMap((main) => graph.out(main, rdf.type))
    for (const operation of this.reader.all(kinds, hydra.supportedOperation)) {
      const builtIn = builtInsOn('collection').some((one) =>
        graph.has(operation, code.implementedBy, box[one]),
      )
      if (builtIn) graph.add(kind, hydra.supportedOperation, operation)
    }
    this.#offer(kind, 'List', member, name)
  }

  /** Gives a collection a class of its own, and returns it. Operations are dispatched by class. */
  #collectionClass(collection: Term, name: string): string {
    const { graph } = this
    const kind = `${this.addresses.documentation}#${name}`
    graph.add(kind, rdf.type, hydra.Class)
    graph.add(kind, rdfs.subClassOf, hydra.Collection)
    graph.add(collection, rdf.type, kind)
    graph.add(collection, rdf.type, hydra.Collection)
    for (const operation of graph.out(collection, hydra.supportedOperation)) {
      graph.add(kind, hydra.supportedOperation, operation)
    }
    return kind
  }

  #moveOperationsToClass(collection: Term): void {
    if (!this.graph.one(collection, hydra.supportedOperation)) return
    if (this.graph.subjects(box.collection, collection).length > 0) return
    const path = collection.value.slice(this.reader.base.length).replace(/\W/g, '_')
    this.#collectionClass(collection, `${path}_Collection`)
  }

  /** Adds a built-in operation, unless the author gave the class or the instance that method. */
  #offer(
    kind: string,
    builtIn: BuiltIn,
    member: string | undefined,
    name: string,
    instance?: Term,
  ): void {
    const { graph } = this
    const holders = instance ? graph.out(instance, rdf.type) : [kind]
    const existing = holders.flatMap((holder) => graph.out(holder, hydra.supportedOperation))
    if (existing.some((operation) => methodOf(graph, operation) === BUILT_INS[builtIn].method))
      return

    const operation = blankNode()
    this.operations.add(termKey(operation))
    graph.add(kind, hydra.supportedOperation, operation)
    graph.add(operation, hydra.method, literal(BUILT_INS[builtIn].method))
    graph.add(operation, hydra.title, literal(`${BUILT_INS[builtIn].verb} ${name}`))
    graph.add(operation, code.implementedBy, box[builtIn])
    const returns = { page: hydra.Collection, nothing: owl.Nothing, resource: member }[
      BUILT_INS[builtIn].result
    ]
    if (returns) graph.add(operation, hydra.returns, returns)
    if (member && BUILT_INS[builtIn].body) {
      graph.add(operation, hydra.expects, member)
    }
  }

  #addEntryPoint(collections: readonly Term[]): void {
    const { graph } = this
    const { documentation, entryPoint } = this.addresses
    const kind = entryPointClass(documentation)
    graph.add(kind, rdf.type, hydra.Class)
    graph.add(entryPoint, rdf.type, kind)
    graph.add(entryPoint, rdf.type, hydra.Resource)
    this.#offer(kind, 'Read', kind, 'the entry point')

    const keys = new Set<string>()
    for (const collection of collections) {
      const stem = localName(collection.value.replace(/\/$/, '')).replace(/[^\w-]/g, '_')
      const key = unusedName(stem, keys)
      const field = blankNode()
      graph.add(kind, sh.property, field)
      graph.add(field, sh.path, `${kind}/${key}`)
      graph.add(field, sh.nodeKind, sh.IRI)
      graph.add(field, sh.maxCount, literal(1))
      graph.add(field, hydra.writable, literal(false))
      graph.add(entryPoint, `${kind}/${key}`, collection)
      graph.add(entryPoint, hydra.collection, collection)
    }
  }
}
