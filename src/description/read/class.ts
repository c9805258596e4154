// Reads one class of the API.

import type { Term } from '@rdfjs/types'
import { FILE_LIMITS } from '../../errors/limits.js'
import { messageOf } from '../../errors/problem.js'
import { didYouMean, quote } from '../../errors/wording.js'
import { BUILT_IN_NAMES } from '../../model/built-ins.js'
import { isSameField, shapesIn } from '../../model/fields.js'
import {
  HOOK_POINTS,
  type ApiClass,
  type Field,
  type Operation,
  type PlacedField,
  type Rules,
  type Shape,
} from '../../model/model.js'
import type { Sort } from '../../model/query.js'
import { variablesOf, type UriTemplate } from '../../model/uri-template.js'
import { isJsonObject, type JsonObject } from '../../rdf/json.js'
import { box, code, hydra, owl, PREFIXES, rdfs } from '../../rdf/namespaces.js'
import { parseJson } from '../../rdf/parse/parse-json.js'
import { namedNode } from '../../rdf/terms.js'
import { withSuperclasses, nearestStating } from '../hierarchy.js'
import { allOf } from '../inheritance.js'
import { readAssertions } from './assertion.js'
import { readOperations, type Compilation } from './operation.js'
import type { Reader } from './reader.js'
import { readRules } from './rule.js'
import { readUriTemplate } from './template.js'

export function readClass(compilation: Compilation, iri: string, name: string): ApiClass {
  const { reader, shapes } = compilation
  const { graph } = reader
  const term = graph.about(iri)[0]?.subject ?? namedNode(iri)
  const shape = shapes.compile(term)
  const offers = reader.choices(iri, box.offers, BUILT_IN_NAMES)
  const operations: Operation[] = []
  const propertyOperations = new Map<string, Operation[]>()
  const selfAndSuperclasses = withSuperclasses(graph, iri)
  const rules = (kind: string, predicate: string): Rules | undefined =>
    readRules(reader, kind, predicate, compilation.codeOf)
  const apiClass: ApiClass = {
    iri,
    name,
    title: reader.text(iri, hydra.title, rdfs.label) ?? name,
    description: reader.text(iri, hydra.description, rdfs.comment),
    translations: reader.translations(iri),
    deprecated: reader.flag(iri, owl.deprecated) ?? false,
    selfAndSuperclasses,
    selfAndSubclasses: [...shapes.classNames.keys()].filter((other) =>
      withSuperclasses(graph, other).has(iri),
    ),
    shape,
    operations,
    propertyOperations,
    hooks: graph.out(iri, box.hook).flatMap((hook) => readHook(compilation, hook)),
    offers: offers.length > 0 ? offers : undefined,
    collection: reader.text(iri, box.collection),
    memberTemplate: readMemberTemplate(reader, iri, shape),
    pageSize: reader.count(iri, hydra.limit, 1),
    order: readOrder(reader, iri, shape),
    maxAge: reader.count(iri, box.maxAge),
    ownRules: { read: rules(iri, box.allowRead), write: rules(iri, box.allowWrite) },
    allowRead: allOf(
      nearestStating(graph, iri, box.allowRead).map((kind) => rules(kind, box.allowRead)),
    ),
    allowWrite: allOf(
      nearestStating(graph, iri, box.allowWrite).map((kind) => rules(kind, box.allowWrite)),
    ),
    contextTerms: readContext(reader, [...selfAndSuperclasses, shapes.documentation], shape),
    assertions: readAssertions(graph, iri) ?? [],
  }

  operations.push(...readOperations(compilation, [term], apiClass))
  for (const { property, inverse, declarations } of shape.fields) {
    const found = inverse
      ? []
      : readOperations(compilation, [namedNode(property), ...declarations], apiClass)
    if (found.length > 0) propertyOperations.set(property, found)
  }
  return apiClass
}

/** Lists a class's forward fields and those nested in them, each with its path. */
export function placeFields(owner: ApiClass): PlacedField[] {
  const place = (fields: readonly Field[], above: readonly Field[]): PlacedField[] =>
    fields.flatMap((field) => {
      if (field.inverse || above.some((outer) => isSameField(outer, field))) return []
      const fieldPath = [...above, field]
      const path = fieldPath.map(({ property }) => property)
      const key = fieldPath.map((step) => step.key).join('.')
      const inner = shapesIn(field)
        .flatMap((shape) => shape.fields)
        .filter((one, at, all) => all.findIndex((other) => isSameField(one, other)) === at)
      const isVariant = above.some(
        ({ nested }, at) => !nested?.fields.includes(fieldPath[at + 1] as Field),
      )
      return [{ owner, field, path, key, isVariant }, ...place(inner, fieldPath)]
    })
  return place(owner.shape.fields, [])
}

function readContext(reader: Reader, holders: readonly string[], shape: Shape): JsonObject {
  const context: JsonObject = {}
  for (const term of holders.flatMap((holder) => reader.all(holder, box.context)).reverse()) {
    try {
      const terms = parseJson(term.value, FILE_LIMITS)
      if (!isJsonObject(terms)) throw new Error('It is not a JSON object.')
      const fixed = (key: string): boolean =>
        key[0] === '@' || key in PREFIXES || shape.byKey.has(key)
      const taken = Object.keys(terms).find(fixed)
      if (taken) throw new Error(`${quote(taken)} would change what other keys mean.`)
      Object.assign(context, terms)
    } catch (error) {
      reader.error(
        term,
        `This box:context cannot be used. ${messageOf(error)}`,
        'It may only add terms.',
      )
    }
  }
  return context
}

function readHook({ reader, codeOf }: Compilation, node: Term): ApiClass['hooks'] {
  if (!reader.graph.one(node, box.on) || !reader.graph.one(node, code.implementedBy)) {
    reader.error(node, 'This hook is incomplete.', 'Give it both box:on and code:implementedBy.')
  }
  const functions = codeOf(node)?.functions ?? []
  return reader
    .choices(node, box.on, HOOK_POINTS)
    .flatMap((on) => functions.map((run) => ({ on, run })))
}

function fieldNamed(reader: Reader, shape: Shape, key: string, at: Term): Field | undefined {
  const field = shape.byKey.get(key)
  if (field && !field.inverse && field.readable && field.readRules.length === 0) return field
  return reader.error(
    at,
    `${quote(key)} is not the key of a field that all readers of this class see.`,
    field
      ? 'Choose a field that is not inverse and that nothing hides.'
      : (didYouMean(key, shape.byKey.keys()) ?? 'Declare the field with sh:property.'),
  )
}

function readOrder(reader: Reader, iri: string, shape: Shape): Sort[] | undefined {
  const given = reader.all(iri, box.order).flatMap((term) => reader.graph.list(term) ?? term)
  const order = given.flatMap((term) =>
    term.value.split(/[\s,]+/).flatMap((word) => {
      const field = fieldNamed(reader, shape, word.replace(/^[+-]/, ''), term)
      return field ? { path: [field.property], descending: word.startsWith('-') } : []
    }),
  )
  return order.length > 0 ? order : undefined
}

function readMemberTemplate(reader: Reader, iri: string, shape: Shape): UriTemplate | undefined {
  const text = reader.graph.one(iri, box.memberTemplate)
  const template = text && readUriTemplate(reader, text)
  if (!template) return undefined
  const keys = variablesOf(template)
  const simple = template.parts.every((part) =>
    typeof part === 'string' ? !/[?#]/.test(part) : !part.operator && part.variables.length === 1,
  )
  if (!simple || keys.length === 0) {
    return reader.error(
      text,
      'A member template is a path with plain variables.',
      'Write it like "/books/{isbn}".',
    )
  }
  return keys.every((key) => fieldNamed(reader, shape, key, text)) ? template : undefined
}
