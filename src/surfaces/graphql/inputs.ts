// The input types of mutations, and their conversion to JSON bodies.

import {
  GraphQLID,
  GraphQLInputObjectType,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLInputFieldConfigMap,
  type GraphQLInputType,
} from 'graphql'
import type { Field, Shape } from '../../model/model.js'
import type { Json, JsonObject } from '../../rdf/json.js'
import { capitalized } from '../../util/text.js'
import { ANY_JSON, CLASS_FIELD, CLASS_NAME, nameFor, objectShapeOf, scalarOf } from './scalars.js'

export type Given = Readonly<Record<string, unknown>>

/** The writable fields by their GraphQL names. */
function namesIn({ fields }: Shape): Map<string, Field> {
  const taken = new Set(['id', 'clientMutationId'])
  return new Map(
    fields.filter(({ writable }) => writable).map((field) => [nameFor(field.key, taken), field]),
  )
}

/**
 * Builds input types for shapes. No field is required in GraphQL, so that SHACL can report all
 * violations at once.
 */
export class Inputs {
  readonly #nested = new Map<Shape, GraphQLInputType>()

  constructor(private readonly typeNames: Set<string>) {}

  fieldsOf(shape: Shape, stem: string): GraphQLInputFieldConfigMap {
    const fields = Array.from(namesIn(shape), ([name, field]) => {
      const nested = objectShapeOf(field)
      const one = nested ? this.#ofNested(field, nested, stem + capitalized(name)) : scalarOf(field)
      return [
        name,
        {
          type: field.many && !field.languageMap ? new GraphQLList(new GraphQLNonNull(one)) : one,
          description: field.description,
        },
      ] as const
    })
    return {
      ...Object.fromEntries(fields),
      ...(shape.fields.length === 0 && { json: { type: ANY_JSON } }),
    }
  }

  #ofNested({ variants }: Field, shape: Shape, stem: string): GraphQLInputType {
    if (namesIn(shape).size === 0) return ANY_JSON
    const type =
      this.#nested.get(shape) ??
      new GraphQLInputObjectType({
        name: nameFor(`${stem}Input`, this.typeNames),
        // What GraphQL does not show stays with the item that keeps its id.
        fields: () => ({
          id: { type: GraphQLID },
          ...(variants.size > 0 && { [CLASS_FIELD]: CLASS_NAME }),
          ...this.fieldsOf(shape, stem),
        }),
      })
    this.#nested.set(shape, type)
    return type
  }
}

/** Returns an input as the JSON body that a PATCH would have. */
export function toBody(shape: Shape, given: Given): Json {
  if (shape.fields.length === 0) return (given['json'] ?? {}) as Json
  const entries = [...namesIn(shape)].flatMap(([name, field]) => {
    const [key, nested] = [field.key, objectShapeOf(field)]
    const convert = (value: unknown): Json => {
      if (Array.isArray(value)) return value.map(convert)
      if (!nested || !value) return value as Json
      const { id, [CLASS_FIELD]: type } = value as Given
      const hasClass = field.variants.size > 0 && typeof type === 'string'
      return {
        ...(typeof id === 'string' && { '@id': id }),
        ...(hasClass && { '@type': type }),
        ...(toBody(nested, value as Given) as JsonObject),
      }
    }
    return name in given ? [[key, convert(given[name])] as const] : []
  })
  return Object.fromEntries(entries)
}
