// Finds the fields that a query selects.

import {
  getNamedType,
  isObjectType,
  Kind,
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLResolveInfo,
  type SelectionSetNode,
} from 'graphql'
import type { SelectedKeys } from '../../model/query.js'
import { groupBy } from '../../util/collections.js'

const known = new WeakMap<readonly FieldNode[], SelectedKeys | undefined>()

/**
 * Returns the keys that a query selects below the field being resolved, so that no others are
 * looked up. `steps` lead from that field to the resource. Undefined stands for all keys.
 */
export function findSelectedKeys(
  info: GraphQLResolveInfo,
  ...steps: string[]
): SelectedKeys | undefined {
  function fieldsIn(set: SelectionSetNode | undefined): FieldNode[] {
    return (set?.selections ?? []).flatMap((one) =>
      one.kind === Kind.FIELD
        ? one
        : fieldsIn(
            (one.kind === Kind.FRAGMENT_SPREAD ? info.fragments[one.name.value] : one)
              ?.selectionSet,
          ),
    )
  }

  function collect(
    nodes: readonly FieldNode[],
    type: GraphQLNamedType | undefined,
    [step, ...rest]: readonly string[],
  ): SelectedKeys | undefined {
    if (!isObjectType(type)) return undefined
    const asked = groupBy(
      nodes.flatMap((node) => fieldsIn(node.selectionSet)),
      ({ name }) => name.value,
    )
    const fields = type.getFields()
    if (step !== undefined)
      return collect(asked.get(step) ?? [], getNamedType(fields[step]?.type), rest)
    const selectedKeys: SelectedKeys = new Map()
    for (const [name, own] of asked) {
      const { key, showsAll } = (fields[name]?.extensions ?? {}) as {
        key?: string
        showsAll?: boolean
      }
      if (showsAll) return undefined
      if (key !== undefined)
        selectedKeys.set(key, collect(own, getNamedType(fields[name]?.type), []))
    }
    return selectedKeys
  }

  if (!known.has(info.fieldNodes))
    known.set(info.fieldNodes, collect(info.fieldNodes, getNamedType(info.returnType), steps))
  return known.get(info.fieldNodes)
}
