// Finds the fields that a query selects.

import {
  getNamedType,
  isInterfaceType,
  isObjectType,
  Kind,
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLResolveInfo,
  type SelectionSetNode,
} from 'graphql'
import type { SelectedKeys } from '../../model/query.js'
import { groupBy } from '../../util/collections.js'

/** A field of a query, with its type and what the schema says of it. */
interface Selected {
  readonly node: FieldNode
  readonly type: GraphQLNamedType
  readonly key?: string
  readonly showsAll?: boolean
}

const known = new WeakMap<readonly FieldNode[], SelectedKeys | undefined>()

/**
 * Returns the keys that a query selects below the field being resolved, so that no others are
 * looked up. `steps` lead from that field to the resource. Undefined stands for all keys.
 */
export function findSelectedKeys(
  info: GraphQLResolveInfo,
  ...steps: string[]
): SelectedKeys | undefined {
  /** Returns the selected fields, each with its definition in the type that it was selected on. */
  function fieldsIn(
    set: SelectionSetNode | undefined,
    type: GraphQLNamedType | undefined,
  ): Selected[] {
    return (set?.selections ?? []).flatMap((node) => {
      if (node.kind === Kind.FIELD) {
        const field =
          isObjectType(type) || isInterfaceType(type)
            ? type.getFields()[node.name.value]
            : undefined
        return field ? { node, type: getNamedType(field.type), ...field.extensions } : []
      }
      const fragment = node.kind === Kind.FRAGMENT_SPREAD ? info.fragments[node.name.value] : node
      const narrowed = info.schema.getType(fragment?.typeCondition?.name.value ?? '')
      return fieldsIn(fragment?.selectionSet, narrowed ?? type)
    })
  }

  function collect(
    parents: readonly Selected[],
    [step, ...rest]: readonly string[],
  ): SelectedKeys | undefined {
    if (!parents.every(({ node }) => node.selectionSet)) return undefined
    const asked = parents.flatMap(({ node, type }) => fieldsIn(node.selectionSet, type))
    if (step !== undefined)
      return collect(
        asked.filter(({ node }) => node.name.value === step),
        rest,
      )
    if (asked.some(({ showsAll }) => showsAll)) return undefined
    const selectedKeys: SelectedKeys = new Map()
    for (const [key, own] of groupBy(asked, (one) => one.key))
      if (key !== undefined) selectedKeys.set(key, collect(own, []))
    return selectedKeys
  }

  const type = getNamedType(info.returnType)
  if (!known.has(info.fieldNodes))
    known.set(
      info.fieldNodes,
      collect(
        info.fieldNodes.map((node) => ({ node, type })),
        steps,
      ),
    )
  return known.get(info.fieldNodes)
}
