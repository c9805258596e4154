import {
  GraphQLBoolean,
  GraphQLFloat,
  GraphQLID,
  GraphQLInt,
  GraphQLScalarType,
  GraphQLString,
} from 'graphql'
import type { Field } from '../../model/model.js'
import { familyOf } from '../../rdf/datatypes/table.js'
import { rdf } from '../../rdf/namespaces.js'
import { unusedName } from '../../util/text.js'

export const ANY_JSON = new GraphQLScalarType({
  name: 'JSON',
  description: 'A value as the plain JSON format has it.',
})

const BY_FAMILY: Partial<Record<string, GraphQLScalarType>> = {
  integer: GraphQLInt,
  decimal: GraphQLFloat,
  double: GraphQLFloat,
  boolean: GraphQLBoolean,
}

export function scalarOf({ isIri, nested, datatype }: Field): GraphQLScalarType {
  if (isIri && !nested) return GraphQLID
  if (datatype === undefined || datatype === rdf.langString) return ANY_JSON
  // Int has 32 bits.
  if (/long$/i.test(datatype)) return GraphQLFloat
  return BY_FAMILY[familyOf(datatype)] ?? GraphQLString
}

/** A valid GraphQL name that is not among `taken`, and is then. */
export function nameFor(text: string, taken: Set<string>): string {
  const name = text
    .replace(/^\W+|\W+$/g, '')
    .replace(/\W+/g, '_')
    .replace(/^(?=\d|$)|^__+/, '_')
  return unusedName(name, taken)
}
