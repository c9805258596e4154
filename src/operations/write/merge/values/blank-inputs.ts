// Decides what the inputs that a form leaves blank mean for a nested value.

import type { Entry, Item, ResourceNode } from '../../../../model/tree.js'

const isBlank = (item: Item): item is ResourceNode =>
  item.termType === 'Node' && !item.id && item.entries.every(({ values }) => values.every(isBlank))

/**
 * Returns a field's values without the objects whose inputs are all blank, since those mean no
 * value. Such an object stays where the stored value has more than the inputs speak of, so that it
 * clears only its own fields.
 */
export function withoutBlankObjects(
  { field, values }: Entry,
  shown: Entry | undefined,
  partial: boolean,
): Item[] {
  const [stored, other] = shown?.values ?? []
  const keepsMore = (blank: ResourceNode): boolean => {
    if (!stored || other || field?.many) return false
    if (stored.termType !== 'Node') return partial && field?.embed === true
    return stored.entries.length === 0 || (partial && !clearsAll(blank, stored))
  }
  return values.filter((item) => !isBlank(item) || keepsMore(item))
}

/** Whether a blank object has an input for each value that was shown of a stored node. */
function clearsAll(blank: ResourceNode, stored: ResourceNode): boolean {
  return stored.entries.every(({ field, property, values: [inner] }) => {
    const input = blank.entries.find((entry) => [field?.key, property].includes(entry.property))
    const [part] = input?.values ?? []
    if (part?.termType === 'Node' && inner?.termType === 'Node') return clearsAll(part, inner)
    return input !== undefined
  })
}
