// Parses and validates queries, with two allowances beyond GraphQL's own rules.

import {
  getNamedType,
  Kind,
  parse,
  specifiedRules,
  VariablesInAllowedPositionRule,
  visit,
  type DocumentNode,
  type GraphQLSchema,
  type NamedTypeNode,
  type Source,
  type ValidationContext,
  type ValidationRule,
} from 'graphql'
import { ANY_JSON } from './scalars.js'

/**
 * The most tokens in a query, since validation is quadratic in its size. Data belongs in variables.
 */
const MAX_TOKENS = 2000

/** Parses a query. A fragment on a class is made one on its interface, so that it covers subclasses. */
export function parseDocument(schema: GraphQLSchema, source: string | Source): DocumentNode {
  const widened = <Node extends { readonly typeCondition?: NamedTypeNode }>(
    node: Node,
  ): Node | undefined => {
    const { typeCondition } = node
    const value =
      typeCondition && schema.getType(typeCondition.name.value)?.extensions['interfaceName']
    if (!typeCondition || typeof value !== 'string') return undefined
    return { ...node, typeCondition: { ...typeCondition, name: { kind: Kind.NAME, value } } }
  }
  return visit(parse(source, { maxTokens: MAX_TOKENS }), {
    InlineFragment: { leave: widened },
    FragmentDefinition: { leave: widened },
  })
}

/** The standard rule, except that a variable of any type may stand where JSON is expected. */
const variablesInAllowedPosition: ValidationRule = (context) => {
  const getRecursiveVariableUsages: ValidationContext['getRecursiveVariableUsages'] = (operation) =>
    context
      .getRecursiveVariableUsages(operation)
      .filter(({ type }) => getNamedType(type) !== ANY_JSON)
  return VariablesInAllowedPositionRule(
    Object.assign(Object.create(context) as ValidationContext, { getRecursiveVariableUsages }),
  )
}

export const VALIDATION_RULES: readonly ValidationRule[] = specifiedRules.map((rule) =>
  rule === VariablesInAllowedPositionRule ? variablesInAllowedPosition : rule,
)
