// Builds JSON Schemas from shapes.

import { datatypesOf, inFormOrder, isHidden } from '../../model/fields.js'
import type { EffectiveType, Field, Model, Shape } from '../../model/model.js'
import { widestShapeOf } from '../../model/shapes.js'
import { jsonValue } from '../../rdf/datatypes/literal-values.js'
import { datatypeOf, isNumeric } from '../../rdf/datatypes/table.js'
import type { Json, JsonObject } from '../../rdf/json.js'
import { capitalized } from '../../util/text.js'

/** What a schema describes: a response, a whole body, or a merge patch. */
export type Use = 'output' | 'input' | 'patch'

const SUFFIX: Readonly<Record<Use, string>> = { output: '', input: 'Input', patch: 'Patch' }
export const IRI: JsonObject = { type: 'string', format: 'iri-reference' }
const LONG_NUMBER: JsonObject = {
  type: 'string',
  pattern: '^[-+.\\dEeINFa]+$',
  description: 'A number that JavaScript cannot hold exactly.',
}

/** Leaves out the keys that have no value. */
export function defined(object: Readonly<Record<string, Json | undefined>>): JsonObject {
  return Object.fromEntries(
    Object.entries(object).filter((entry): entry is [string, Json] => entry[1] !== undefined),
  )
}

/** JSON Schemas for shapes, each made once and referred to by name. */
export class Schemas {
  readonly components: JsonObject = {}
  readonly #names = new Map<Shape, Partial<Record<Use, string>>>()

  constructor(private readonly model: Model) {}

  ofEffectiveType({ classes: [main], shape }: EffectiveType, use: Use): JsonObject {
    return this.of(shape, main?.name ?? 'Resource', use, true)
  }

  /** Returns a reference to a shape's schema. `isResource` says that its nodes have an IRI. */
  of(shape: Shape, stem: string, use: Use, isResource = false): JsonObject {
    const names = this.#names.get(shape) ?? {}
    this.#names.set(shape, names)
    if (names[use] === undefined) {
      let name = stem.replace(/\W/g, '') + SUFFIX[use]
      while (name in this.components) name += '_'
      names[use] = name
      // The name is taken first, since a shape may refer to itself.
      this.components[name] = {}
      this.components[name] = this.#object(shape, stem, use, isResource)
    }
    return { $ref: `#/components/schemas/${names[use]}` }
  }

  #object(shape: Shape, stem: string, use: Use, isResource: boolean): JsonObject {
    const fields = inFormOrder(shape.fields).filter((field) =>
      use === 'output' ? field.readable : field.writable,
    )
    const isRequired = (field: Field): boolean =>
      use === 'input'
        ? field.required && field.defaults.length === 0
        : use === 'output' && field.required && !field.inverse && !isHidden(field)
    const required = [
      ...(use === 'output' && isResource ? ['@id', '@type'] : []),
      ...fields.filter(isRequired).map(({ key }) => key),
    ]
    const identity =
      use === 'output'
        ? { '@id': IRI, '@type': { type: ['string', 'array'], items: { type: 'string' } } }
        : {}
    return defined({
      type: 'object',
      properties: defined({
        ...identity,
        ...Object.fromEntries(fields.map((field) => [field.key, this.#field(field, stem, use)])),
      }),
      required: required.length > 0 ? required : undefined,
    })
  }

  #field(field: Field, stem: string, use: Use): JsonObject {
    const one = this.#value(field, stem, use)
    const values: JsonObject = field.many ? { type: 'array', items: one } : one
    const takesMap = use !== 'output' && field.tags === 'expected' && !field.ordered
    const schema = takesMap
      ? { anyOf: [values, languageMap(use)] }
      : field.languageMap
        ? languageMap(use)
        : values
    // Generators take a property that has a default for one that is always there.
    const { default: fallback, ...optional } = schema
    const input = fallback === undefined ? schema : { ...optional, allOf: [{ default: fallback }] }
    return defined({
      ...{ output: schema, input, patch: { anyOf: [schema, { type: 'null' }] } }[use],
      description: field.description,
      deprecated: field.deprecated || undefined,
      readOnly: !field.writable || undefined,
      writeOnly: !field.readable || undefined,
    })
  }

  #value(field: Field, stem: string, use: Use): JsonObject {
    const { nested, isIri, embed, range, key } = field
    const target = embed ? this.model.classes.get(range ?? '') : undefined
    // An embedded object is merged, so none of its fields is required.
    if (target)
      return {
        anyOf: [IRI, this.of(target.shape, target.name, use === 'output' ? use : 'patch', true)],
      }
    if (nested?.fields.length) {
      const inner = this.of(
        widestShapeOf(field) ?? nested,
        this.model.classes.get(range ?? '')?.name ?? stem + capitalized(key),
        // A patch replaces an array, so its items are whole.
        use === 'patch' && field.many ? 'input' : use,
      )
      return isIri ? { anyOf: [inner, IRI] } : inner
    }
    const plain = scalar(field)
    return mayBeLong(field) ? { anyOf: [plain, LONG_NUMBER] } : plain
  }
}

/** Whether a field may hold a number that is sent as a string, to keep its digits. */
function mayBeLong(field: Field): boolean {
  const { minimum, exclusiveMinimum, maximum, exclusiveMaximum } = field.facets
  const bounds = [minimum ?? exclusiveMinimum, maximum ?? exclusiveMaximum]
  return datatypesOf(field).some((iri) => {
    const { jsonSchema, isValid } = datatypeOf(iri)
    if (jsonSchema['type'] !== 'integer') return isNumeric(iri)
    const admits = (sign: number, bound: unknown): boolean =>
      !Number.isSafeInteger(bound) && (isValid?.(String(sign * 2 ** 53)) ?? true)
    return admits(-1, bounds[0]) || admits(1, bounds[1])
  })
}

/** Returns the schema of texts by language. In a patch, `null` removes a language. */
function languageMap(use: Use): JsonObject {
  const type = ['string', 'array', ...(use === 'patch' ? ['null'] : [])]
  return { type: 'object', additionalProperties: { type, items: { type: 'string' } } }
}

/** Returns the schema of one value that is not nested. */
export function scalar({
  branches,
  datatype,
  isIri,
  choices,
  facets,
  defaults: [fallback],
}: Field): JsonObject {
  const options =
    choices.length > 0
      ? choices.map((one) => (one.termType === 'Literal' ? jsonValue(one) : one.value))
      : undefined
  if (isIri) return defined({ ...IRI, enum: options })
  if (datatype === undefined) {
    const isTyped = branches.length > 0 && branches.every((one) => one.datatype ?? one.isIri)
    const schemas = branches.map((one) => (one.isIri ? IRI : datatypeOf(one.datatype).jsonSchema))
    return isTyped ? { anyOf: [...new Set(schemas)] } : {}
  }
  const { jsonSchema } = datatypeOf(datatype)
  // The facets and choices of a tagged text apply to its @value, and not to the object.
  if (jsonSchema['type'] === 'object') return jsonSchema
  return defined({
    ...jsonSchema,
    enum: options,
    default: fallback?.termType === 'Literal' ? jsonValue(fallback) : undefined,
    ...facets,
  })
}
