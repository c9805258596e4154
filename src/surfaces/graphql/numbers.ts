// Number scalars that never round. They have the standard names, so that typed variables fit them.

import {
  GraphQLError,
  GraphQLFloat,
  GraphQLInt,
  GraphQLScalarType,
  Kind,
  print,
  type ValueNode,
} from 'graphql'
import { losslessNumber, readDouble, readInteger } from '../../rdf/datatypes/numbers.js'
import { LongNumber, type Json } from '../../rdf/json.js'

/**
 * Returns a scalar whose values are JavaScript numbers where those are exact, and otherwise strings.
 * `read` returns the lexical form of a text that is such a number.
 */
function exact(
  standard: GraphQLScalarType,
  read: (text: string) => string | undefined,
): GraphQLScalarType {
  const fromText = (text: string): number | string | undefined => {
    const lexical = read(text)
    const number = lexical === undefined ? undefined : losslessNumber(lexical)
    return number !== undefined && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : lexical
  }
  const convert = (value: unknown, otherwise: (value: unknown) => unknown): unknown => {
    if (typeof value === 'number' && read(String(value)) !== undefined) return value
    const text = value instanceof LongNumber ? value.text : value
    return (typeof text === 'string' ? fromText(text) : undefined) ?? otherwise(text)
  }
  return new GraphQLScalarType({
    name: standard.name,
    description: 'A number of any size. One that a double cannot hold exactly is a string.',
    serialize: (value) => convert(value, standard.serialize),
    parseValue: (value) => convert(value, standard.parseValue),
    parseLiteral(node) {
      const isText = node.kind === Kind.INT || node.kind === Kind.FLOAT || node.kind === Kind.STRING
      const value = isText ? fromText(node.value) : undefined
      if (value !== undefined) return value
      throw new GraphQLError(`${standard.name} cannot represent ${print(node)}.`, { nodes: node })
    },
  })
}

export const INT = exact(GraphQLInt, readInteger)
export const FLOAT = exact(GraphQLFloat, readDouble)

/** Returns the JSON that a query spells out, with every digit of its numbers. */
export function jsonFromAst(
  node: ValueNode,
  variables?: Readonly<Record<string, unknown>> | null,
): Json {
  switch (node.kind) {
    case Kind.INT:
    case Kind.FLOAT:
      return losslessNumber(node.value) ?? new LongNumber(node.value)
    case Kind.LIST:
      return node.values.map((item) => jsonFromAst(item, variables))
    case Kind.OBJECT:
      return Object.fromEntries(
        node.fields.flatMap(({ name, value }) =>
          value.kind === Kind.VARIABLE && variables?.[value.name.value] === undefined
            ? []
            : [[name.value, jsonFromAst(value, variables)]],
        ),
      )
    case Kind.VARIABLE:
      return (variables?.[node.name.value] ?? null) as Json
    case Kind.NULL:
      return null
    default:
      return node.value
  }
}
