// The GraphQL scalars of fields, and valid GraphQL names.

import {
  GraphQLBoolean,
  GraphQLFloat,
  GraphQLID,
  GraphQLInt,
  GraphQLScalarType,
  GraphQLString,
} from 'graphql'
import { isResourceLink } from '../../model/fields.js'
import type { Field } from '../../model/model.js'
import { datatypeOf, type Datatype } from '../../rdf/datatypes/table.js'
import { unusedName } from '../../util/text.js'

export const ANY_JSON = new GraphQLScalarType({
  name: 'JSON',
  description: 'A value as the plain JSON format has it.',
})

const SCALARS: Readonly<Record<Datatype['graphql'], GraphQLScalarType>> = {
  Int: GraphQLInt,
  Float: GraphQLFloat,
  Boolean: GraphQLBoolean,
  String: GraphQLString,
  JSON: ANY_JSON,
}

/** Returns the scalar type of a field's values. With no datatype, that is any JSON. */
export function scalarOf(field: Field): GraphQLScalarType {
  if (isResourceLink(field)) return GraphQLID
  return field.datatype === undefined ? ANY_JSON : SCALARS[datatypeOf(field.datatype).graphql]
}

/** Returns a valid GraphQL name that is not yet in `taken`, and adds it there. */
export function nameFor(text: string, taken: Set<string>): string {
  const name = text
    .replace(/^\W+|\W+$/g, '')
    .replace(/\W+/g, '_')
    .replace(/^(?=\d|$)|^__+/, '_')
  return unusedName(name, taken)
}
