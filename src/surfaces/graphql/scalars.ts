// The GraphQL scalars of fields, and valid GraphQL names.

import { GraphQLBoolean, GraphQLID, GraphQLScalarType, GraphQLString } from 'graphql'
import { isResourceLink } from '../../model/fields.js'
import type { Field, Shape } from '../../model/model.js'
import { widestShapeOf } from '../../model/shapes.js'
import { datatypeOf, type Datatype } from '../../rdf/datatypes/table.js'
import { unusedName } from '../../util/text.js'
import { FLOAT, INT, jsonFromAst } from './numbers.js'

export const ANY_JSON = new GraphQLScalarType({
  name: 'JSON',
  description: 'A value as the plain JSON format has it.',
  parseValue: (value) => value,
  parseLiteral: jsonFromAst,
})

const SCALARS: Readonly<Record<Datatype['graphql'], GraphQLScalarType>> = {
  Int: INT,
  Float: FLOAT,
  Boolean: GraphQLBoolean,
  String: GraphQLString,
  JSON: ANY_JSON,
}

/** Returns the scalar type of a field's values. With no datatype, that is any JSON. */
export function scalarOf(field: Field): GraphQLScalarType {
  if (isResourceLink(field) && field.branches.length === 0) return GraphQLID
  return field.datatype === undefined ? ANY_JSON : SCALARS[datatypeOf(field.datatype).graphql]
}

/** The field that names the class of a nested value, where it may have one of several. */
export const CLASS_FIELD = '_class'
export const CLASS_NAME = { type: GraphQLString, description: 'The name of its class.' }

/** Returns the shape of a field's values if they are objects in GraphQL, and not JSON. */
export function objectShapeOf(field: Field): Shape | undefined {
  return field.nested?.fields.length ? widestShapeOf(field) : undefined
}

/** Returns a valid GraphQL name that is not yet in `taken`, and adds it there. */
export function nameFor(text: string, taken: Set<string>): string {
  const name = text
    .replace(/^\W+|\W+$/g, '')
    .replace(/\W+/g, '_')
    .replace(/^(?=\d|$)|^__+/, '_')
  return unusedName(name, taken)
}
