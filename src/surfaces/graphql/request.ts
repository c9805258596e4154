// What the resolvers of one GraphQL request share.

import { Kind, valueFromASTUntyped, type GraphQLResolveInfo } from 'graphql'
import type { Budget } from '../../errors/budget.js'
import type { OperationContext } from '../../operations/operation-context.js'

/** The context of every resolver. */
export interface RequestContext extends OperationContext {
  /** The variables, as the client sent them. */
  readonly variables: Readonly<Record<string, unknown>>
  /** Counts the bytes of the answer, in which aliases may repeat a value that was read once. */
  readonly answer: Budget
  /** The language of the plain strings in a mutation. */
  readonly contentLanguage: string | undefined
}

/**
 * Returns an argument with its keys in the order written. GraphQL's own coercion puts them in the
 * schema's order.
 */
export function argumentAsWritten(
  { variables }: RequestContext,
  info: GraphQLResolveInfo,
  name: string,
): unknown {
  const defaults = (info.operation.variableDefinitions ?? []).flatMap(
    ({ variable, defaultValue }) =>
      defaultValue ? [[variable.name.value, valueFromASTUntyped(defaultValue)] as const] : [],
  )
  const node = info.fieldNodes[0]?.arguments?.find((one) => one.name.value === name)?.value ?? {
    kind: Kind.NULL,
  }
  return valueFromASTUntyped(node, { ...Object.fromEntries(defaults), ...variables })
}
