// Builds the JSON-LD contexts that the API serves, one for each class.

import { shapesIn } from '../../model/fields.js'
import type { ApiClass, Field, Model, Shape } from '../../model/model.js'
import type { JsonObject } from '../../rdf/json.js'
import { abbreviate, hydra, PREFIXES, rdf, xsd } from '../../rdf/namespaces.js'

/** One key of a JSON-LD context. */
export interface Definition {
  readonly key: string
  readonly iri: string
  /** `@id`, `@vocab` or a datatype. */
  readonly type: string | undefined
  readonly reverse: boolean
  /** Whether its value is always an array. Otherwise it is one only if there are several values. */
  readonly many: boolean
  /** Set where its value is an ordered array or a language map. */
  readonly container: '@list' | '@language' | undefined
  /** Equal for definitions that mean the same. */
  readonly meaning: string
}

/** A context that is served at its own URL. */
export interface JsonLdContext {
  readonly url: string
  readonly definitions: ReadonlyMap<string, Definition>
  readonly json: JsonObject
}

type Traits = Partial<Pick<Definition, 'type' | 'reverse' | 'many' | 'container'>>

export function define(key: string, iri: string, traits: Traits = {}): Definition {
  const { type, reverse = false, many = false, container } = traits
  const meaning = `${reverse ? '^' : ''}${iri} ${type} ${container}`
  return { key, iri, type, reverse, many, container, meaning }
}

function hydraTerms(names: (keyof typeof hydra)[], traits: Traits): Definition[] {
  return names.map((name) => define(`hydra:${name}`, hydra[name], traits))
}

const byIri = (definitions: Definition[]): ReadonlyMap<string, Definition> =>
  new Map(definitions.map((definition) => [definition.iri, definition]))

export const HYDRA_TERMS = byIri([
  ...hydraTerms(['first', 'last', 'next', 'previous', 'entrypoint'], { type: '@id' }),
  ...hydraTerms(['expects', 'returns', 'property', 'subject', 'object'], { type: '@id' }),
  ...hydraTerms(['variableRepresentation'], { type: '@id' }),
  ...hydraTerms(['member', 'collection'], { type: '@id', many: true }),
  ...hydraTerms(['operation', 'mapping', 'memberAssertion', 'manages'], { many: true }),
  ...hydraTerms(['supportedClass', 'supportedProperty', 'supportedOperation'], { many: true }),
  ...hydraTerms(['possibleStatus'], { many: true }),
])

/**
 * The terms of a template's mapping. API Platform's clients read them as bare keys, and compare
 * `property` with a field's key.
 */
export const MAPPING_TERMS = byIri([
  define('variable', hydra.variable),
  define('property', hydra.property, { type: '@vocab' }),
  define('required', hydra.required),
])

export const PREFIX_TERMS: ReadonlyMap<string, Definition> = new Map(
  Object.entries(PREFIXES).map(([prefix, namespace]) => [prefix, define(prefix, namespace)]),
)

const fieldDefinitions = new WeakMap<Field, Definition>()

export function definitionOf(field: Field): Definition {
  let definition = fieldDefinitions.get(field)
  if (!definition) {
    const { key, iri, type, reverse, many } = basicDefinitionOf(field)
    definition = define(key, iri, {
      type: field.datatype === rdf.JSON && !many ? '@json' : field.languageMap ? undefined : type,
      reverse,
      many,
      container: field.ordered ? '@list' : field.languageMap ? '@language' : undefined,
    })
    fieldDefinitions.set(field, definition)
  }
  return definition
}

/** Returns a field's definition for values that are no list, language map or JSON as it expects. */
export function basicDefinitionOf(field: Field): Definition {
  const { datatype = xsd.string, isIri, branches, inverse, subcollection, many } = field
  const isCoerced = ![xsd.string, rdf.langString, rdf.JSON].includes(datatype)
  return define(field.key, subcollection ?? field.property, {
    type: isIri && branches.length === 0 ? '@id' : isCoerced ? datatype : undefined,
    reverse: inverse && !subcollection,
    many,
  })
}

export function toContextJson(definitions: Iterable<Definition>): JsonObject {
  const json: JsonObject = {}
  for (const { key, iri, type, reverse, many, container } of definitions) {
    const term: JsonObject = { [reverse ? '@reverse' : '@id']: iri }
    if (type) term['@type'] = type
    if (many || container) term['@container'] = container ?? '@set'
    json[key] = type || reverse || many || container ? term : iri
  }
  return json
}

const contexts = new WeakMap<Model | ApiClass, JsonLdContext>()

/**
 * Returns the context of a class's resources and collections. With no class, it returns that of all
 * other documents.
 */
export function jsonLdContextOf(model: Model, apiClass?: ApiClass): JsonLdContext {
  const jsonLdContext = contexts.get(apiClass ?? model) ?? buildContext(model, apiClass)
  contexts.set(apiClass ?? model, jsonLdContext)
  return jsonLdContext
}

/** Returns the API's own context at a URL, if there is one. */
export function jsonLdContextAt(model: Model, url: string): JsonLdContext | undefined {
  const folder = `${model.documentationUrl.replace(/\/$/, '')}/context`
  if (!url.startsWith(folder)) return undefined
  if (url === folder) return jsonLdContextOf(model)
  const apiClass = [...model.classes.values()].find(({ name }) => url === `${folder}s/${name}`)
  return apiClass && jsonLdContextOf(model, apiClass)
}

function buildContext(model: Model, apiClass: ApiClass | undefined): JsonLdContext {
  const definitions = new Map<string, Definition>()
  const add = (definition: Definition): void => {
    if (!definitions.has(definition.key)) definitions.set(definition.key, definition)
  }
  PREFIX_TERMS.forEach(add)
  // The class's own keys come first. A nested node whose key means something else redefines it
  // inline.
  const shapes = new Set<Shape>(apiClass ? [apiClass.shape] : [])
  for (const shape of shapes) {
    for (const field of shape.fields) {
      add(definitionOf(field))
      const range = field.embed || field.nested ? model.classes.get(field.range ?? '') : undefined
      for (const inner of [...shapesIn(field), range?.shape]) if (inner) shapes.add(inner)
    }
    if (shape !== apiClass?.shape) continue
    // These only reserve the author's keys: their definitions are copied as they are.
    for (const key of Object.keys(apiClass.contextTerms)) add(define(key, ''))
  }
  for (const { name, iri } of model.classes.values()) if (!abbreviate(iri)) add(define(name, iri))
  HYDRA_TERMS.forEach(add)
  MAPPING_TERMS.forEach(add)
  if (!apiClass) {
    for (const key of ['violations', 'propertyPath', 'message', 'code', 'hint']) {
      add(define(key, `${model.documentation}#${key}`, { many: key === 'violations' }))
    }
    add(define('listPath', `${model.documentation}#propertyPath`))
    add(define('requestId', `${model.documentation}#requestId`))
    add(define('title', hydra.title))
    add(define('detail', hydra.description))
    add(define('status', hydra.statusCode))
  }
  return {
    url: `${model.documentationUrl.replace(/\/$/, '')}/${apiClass ? `contexts/${apiClass.name}` : 'context'}`,
    definitions,
    json: { ...toContextJson(definitions.values()), ...apiClass?.contextTerms },
  }
}
