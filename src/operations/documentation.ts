// Builds the Hydra ApiDocumentation that clients are served.

import type { Quad, Term } from '@rdfjs/types'
import { membershipOf } from '../description/membership.js'
import { publishable } from '../description/publishable.js'
import { frame } from '../formats/triples/frame.js'
import { BUILT_INS } from '../model/built-ins.js'
import type { ApiClass, Field, Model, Operation } from '../model/model.js'
import { findDescribed } from '../model/resource.js'
import { OPEN_SHAPE } from '../model/shapes.js'
import { descriptionOf, titleOf } from '../model/titles.js'
import {
  entryOf,
  makeNode,
  setValues,
  type Item,
  type Properties,
  type ResourceNode,
} from '../model/tree.js'
import { Graph } from '../rdf/graph.js'
import type { Languages } from '../rdf/languages.js'
import { hydra, owl, PREFIXES, rdf, rdfs, sh } from '../rdf/namespaces.js'
import { isSubject, literal, namedNode, objectsOf, termKey } from '../rdf/terms.js'
import { subcollectionTypes } from '../routing/implied.js'

/**
 * Returns the ApiDocumentation as one nested tree, which is the only form that some clients can
 * read.
 */
export function buildDocumentation(model: Model, languages: Languages = []): ResourceNode {
  return new Documentation(model, languages).build()
}

const text = (value: string | undefined): Item | undefined =>
  value === undefined ? undefined : literal(value)
const ifTrue = (flag: boolean): Item | undefined => (flag ? literal(true) : undefined)
const isShacl = ({ predicate }: Quad): boolean => predicate.value.startsWith(PREFIXES.sh)

/** The properties that are generated from the model, and so not copied from the description. */
const RESTATED: readonly string[] = [
  hydra.supportedClass,
  hydra.supportedProperty,
  hydra.supportedOperation,
]

/** Returns the properties that an operation has wherever it is shown. */
export function operationSummary(operation: Operation, languages: Languages): Properties {
  const { method, expects, returns, deprecated } = operation
  const iri = (term: Term | undefined): Item | undefined =>
    term?.termType === 'NamedNode' ? term : undefined
  return {
    [hydra.method]: literal(method),
    [hydra.title]: literal(titleOf(operation, languages)),
    [hydra.expects]: iri(expects?.term),
    [hydra.returns]: iri(returns?.term),
    [owl.deprecated]: ifTrue(deprecated),
  }
}

class Documentation {
  readonly #published: Graph
  readonly #shown = new Set<string>()

  constructor(
    private readonly model: Model,
    private readonly languages: Languages,
  ) {
    this.#published = publishable(model.graph)
  }

  build(): ResourceNode {
    const { model } = this
    const classes = [...model.classes.values()].filter(
      ({ iri, operations }) => iri !== hydra.Collection || operations.some((o) => !o.generated),
    )
    const root = this.#authored(namedNode(model.documentation), [hydra.ApiDocumentation], {
      [hydra.title]: literal(titleOf(model, this.languages)),
      [hydra.entrypoint]: namedNode(model.entryPoint),
      [hydra.supportedClass]: classes.map((apiClass) => this.#class(apiClass)),
    })
    const linked = new Set(this.#published.quads.map((q) => termKey(q.object)))
    for (const { subject } of this.#published.quads) {
      const key = termKey(subject)
      const elsewhere = this.#shown.has(key) || model.described.has(key) || key === hydra.Collection
      if (elsewhere || (subject.termType === 'BlankNode' && linked.has(key))) continue
      root.included.push(this.#authored(subject, [], {}, () => true))
    }
    return root
  }

  /**
   * Returns a node with what the description says about a term. `types` are added to it, and
   * `properties` replace its own.
   */
  #authored(
    term: Term,
    types: string[],
    properties: Properties,
    keep: (own: Quad) => boolean = ({ predicate }) => !RESTATED.includes(predicate.value),
  ): ResourceNode {
    this.#shown.add(termKey(term))
    const quads = this.#published.describe(term).filter((q) => !q.subject.equals(term) || keep(q))
    const node = isSubject(term)
      ? frame(new Graph(quads).describe(term), term, this.model, OPEN_SHAPE)
      : makeNode(undefined, [])
    node.types = [...new Set([...types, ...node.types])]
    return setValues(node, properties)
  }

  #class(apiClass: ApiClass): ResourceNode {
    const { iri, shape } = apiClass
    const [title, description] = [
      titleOf(apiClass, this.languages),
      descriptionOf(apiClass, this.languages),
    ]
    const { operationsByMethod } = this.model.effectiveType([iri])
    const propertyShapes = this.#published
      .out(iri, sh.property)
      .map((declaration) => this.#authored(declaration, [], {}, isShacl))
    const node = this.#authored(
      namedNode(iri),
      [hydra.Class, ...(propertyShapes.length > 0 ? [sh.NodeShape] : [])],
      {
        [hydra.title]: literal(title),
        [hydra.description]: text(description),
        [hydra.supportedProperty]: shape.fields.map((field) => this.#field(field, apiClass)),
        [hydra.supportedOperation]: this.#operations([...operationsByMethod.values()].flat()),
        [sh.property]: propertyShapes.length > 0 ? propertyShapes : undefined,
      },
    )
    return entryOf(node, rdfs.label) ? node : setValues(node, { [rdfs.label]: literal(title) })
  }

  #field(field: Field, owner: ApiClass): ResourceNode {
    const declared = field.declarations.find((node) => this.#published.one(node, hydra.property))
    const properties = {
      [hydra.title]: literal(field.key),
      [hydra.description]: text(descriptionOf(field, this.languages)),
      [hydra.property]: this.#property(field, owner),
      [hydra.required]: literal(field.required && field.writable && field.defaults.length === 0),
      [hydra.readable]: literal(field.readable),
      [hydra.writable]: literal(field.writable),
      [hydra.writeable]: literal(field.writable),
      [owl.deprecated]: ifTrue(field.deprecated),
    }
    if (!declared) return makeNode(undefined, [hydra.SupportedProperty], properties)
    const keep = (q: Quad): boolean => !isShacl(q) && !RESTATED.includes(q.predicate.value)
    return this.#authored(declared, [hydra.SupportedProperty], properties, keep)
  }

  #property(field: Field, owner: ApiClass): ResourceNode {
    const reversed = field.inverse && !field.subcollection
    const iri = reversed
      ? `${this.model.documentation}#${owner.name}/${field.key}`
      : (field.subcollection ?? field.property)
    const collection = this.#collectionLinkedBy(field)
    const range = field.datatype ?? field.range
    const operations =
      collection?.operations ?? (field.inverse ? [] : owner.propertyOperations.get(iri))
    return this.#authored(
      namedNode(iri),
      [field.isIri && !field.embed ? hydra.Link : rdf.Property],
      {
        [rdfs.label]: literal(field.key),
        [rdfs.domain]: namedNode(owner.iri),
        [rdfs.range]: collection
          ? collectionRange(collection.member)
          : range
            ? namedNode(range)
            : undefined,
        [owl.maxCardinality]: field.many ? undefined : literal(1),
        [owl.inverseOf]: reversed ? namedNode(field.property) : undefined,
        [hydra.supportedOperation]: operations?.length ? this.#operations(operations) : undefined,
      },
    )
  }

  #collectionLinkedBy(
    field: Field,
  ): { member: string | undefined; operations: Operation[] } | undefined {
    const { model } = this
    if (field.subcollection) {
      const { operationsByMethod } = model.effectiveType(subcollectionTypes(model, field.range))
      return { member: field.range, operations: [...operationsByMethod.values()].flat() }
    }
    const [link] = objectsOf(
      model.described.get(model.entryPoint) ?? [],
      model.entryPoint,
      field.property,
    )
    const collection = link && findDescribed(model, link.value)
    if (
      !collection?.types.some((type) =>
        model.classes.get(type)?.selfAndSuperclasses.has(hydra.Collection),
      )
    )
      return undefined
    const operations = [...collection.effectiveType.operationsByMethod.values()].flat()
    return { member: membershipOf(model, collection)?.members.classes[0]?.iri, operations }
  }

  #operations(operations: readonly Operation[]): ResourceNode[] {
    return operations.map((operation) => {
      const { term, method, title, builtIn, returns } = operation
      const node = this.#authored(
        term,
        [hydra.Operation],
        operationSummary(operation, this.languages),
      )
      const statuses = Object.entries(builtIn ? BUILT_INS[builtIn].statuses : {}).map(
        ([status, meaning]) =>
          makeNode(undefined, [hydra.Status], {
            [hydra.statusCode]: literal(Number(status)),
            [hydra.title]: literal(meaning),
          }),
      )
      const authored = entryOf(node, hydra.possibleStatus)?.values ?? []
      return setValues(node, {
        [rdfs.label]: entryOf(node, rdfs.label)?.values ?? literal(title),
        [hydra.returns]: returns
          ? undefined
          : namedNode(method === 'DELETE' ? owl.Nothing : hydra.Resource),
        [hydra.possibleStatus]: statuses.length > 0 ? [...statuses, ...authored] : undefined,
      })
    })
  }
}

function collectionRange(member: string | undefined): Item[] {
  if (!member) return [namedNode(hydra.Collection)]
  const restriction = makeNode(undefined, [], {
    [owl.onProperty]: namedNode(hydra.member),
    [owl.allValuesFrom]: namedNode(member),
  })
  return [
    namedNode(hydra.Collection),
    makeNode(undefined, [], { [owl.equivalentClass]: restriction }),
  ]
}
