// Limits the depth and the cost of GraphQL queries.

import {
  getArgumentValues,
  getNamedType,
  getOperationAST,
  getVariableValues,
  isInterfaceType,
  isObjectType,
  Kind,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
  type ExecutionArgs,
  type GraphQLNamedType,
  type SelectionSetNode,
} from 'graphql'
import { limitExceeded, type Limits } from '../../errors/limits.js'
import type { OperationContext } from '../../operations/operation-context.js'

/** The depth of the standard introspection query, and its cost in fields. */
const INTROSPECTION = { depth: 20, cost: 5000 }

/**
 * Refuses a valid query that is too deep, or whose answer could be too large, before anything is
 * read.
 */
export function checkCost(
  { schema, document, operationName, variableValues }: ExecutionArgs,
  limits: Limits,
): void {
  const operation = getOperationAST(document, operationName)
  const { coerced } = getVariableValues(
    schema,
    operation?.variableDefinitions ?? [],
    variableValues ?? {},
  )
  // Leave an unknown operation or bad variables for execution to report.
  if (!operation || !coerced) return
  const fragments = new Map(
    document.definitions.flatMap((one) =>
      one.kind === Kind.FRAGMENT_DEFINITION ? [[one.name.value, one] as const] : [],
    ),
  )
  let total = 0

  function walk(
    set: SelectionSetNode | undefined,
    type: GraphQLNamedType | null | undefined,
    times: number,
    depthLeft: number,
    pageSize = 1,
  ): void {
    for (const selection of set?.selections ?? []) {
      // Check the total at each step, so that fragments which multiply cannot make this walk itself
      // slow.
      if ((total += Math.max(1, times)) > limits.graphqlCost)
        throw limitExceeded(limits, 'graphqlCost')
      if (selection.kind !== Kind.FIELD) {
        const fragment =
          selection.kind === Kind.FRAGMENT_SPREAD ? fragments.get(selection.name.value) : selection
        const narrowed = schema.getType(fragment?.typeCondition?.name.value ?? '') ?? type
        walk(fragment?.selectionSet, narrowed, times, depthLeft, pageSize)
        continue
      }
      if (depthLeft === 0) throw limitExceeded(limits, 'graphqlDepth')
      const meta = [SchemaMetaFieldDef, TypeMetaFieldDef].find(
        ({ name }) => name === selection.name.value,
      )
      const field =
        meta ??
        (isObjectType(type) || isInterfaceType(type)
          ? type.getFields()[selection.name.value]
          : undefined)
      if (!field) continue
      const {
        cost = meta === SchemaMetaFieldDef ? INTROSPECTION.cost : 0,
        pageSize: standard,
        perMember,
      } = field.extensions as { cost?: number; pageSize?: number; perMember?: boolean }
      const { first, last } = standard
        ? (getArgumentValues(field, selection, coerced) as Record<string, number | undefined>)
        : {}
      total += cost * times
      walk(
        selection.selectionSet,
        getNamedType(field.type),
        perMember ? times * pageSize : times,
        meta ? INTROSPECTION.depth : depthLeft - 1,
        first ?? last ?? standard,
      )
    }
  }

  walk(operation.selectionSet, schema.getRootType(operation.operation), 1, limits.graphqlDepth)
}

const spent = new WeakMap<OperationContext, number>()

/**
 * Adds to a request's cost while it runs, for links, whose number is known only once they are read.
 */
export function spend(context: OperationContext, cost: number): void {
  const total = (spent.get(context) ?? 0) + cost
  spent.set(context, total)
  if (total > context.limits.graphqlCost) throw limitExceeded(context.limits, 'graphqlCost')
}
