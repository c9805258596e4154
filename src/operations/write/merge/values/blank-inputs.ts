// Decides what the inputs that a form leaves blank mean for a nested value.

import { readLanguageMap } from '../../../../formats/language-maps.js'
import { isResourceLink } from '../../../../model/fields.js'
import type { Entry, Item, ResourceNode } from '../../../../model/tree.js'

const isBlank = (item: Item): item is ResourceNode =>
  item.termType === 'Node' && !item.id && item.entries.every(({ values }) => values.every(isBlank))

/**
 * Returns a field's values without the objects whose inputs are all blank, since those mean no
 * value. Such an object stays where the stored value has more than the inputs speak of, so that it
 * clears only its own fields, and where the field holds no objects, as a language map or a mistake.
 */
export function withoutBlankObjects(
  { field, values }: Entry,
  shown: Entry | undefined,
  partial: boolean,
): Item[] {
  const [stored, other] = shown?.values ?? []
  const keepsMore = (blank: ResourceNode): boolean => {
    if (field && !field.nested && !field.embed) {
      const isPlain = stored?.termType === 'Literal' || isResourceLink(field)
      if (isPlain || field.datatype || readLanguageMap(blank, field)) return true
    }
    if (!stored || other || field?.many) return false
    if (stored.termType !== 'Node') return partial && field?.embed === true
    return stored.entries.length === 0 || (partial && !clearsAll(blank, stored))
  }
  return values.filter((item) => !isBlank(item) || keepsMore(item))
}

/** Whether a blank object has an input for each value that was shown of a stored node. */
function clearsAll(blank: ResourceNode, stored: ResourceNode): boolean {
  return stored.entries.every(({ field, property, values }) => {
    const [inner] = values
    const input = blank.entries.find((entry) => [field?.key, property].includes(entry.property))
    const [part] = input?.values ?? []
    if (part?.termType === 'Node' && inner?.termType === 'Node') return clearsAll(part, inner)
    if (part?.termType !== 'Node') return input !== undefined
    const { languages = [] } = (field && readLanguageMap(part, field, true)) ?? {}
    return values.every(
      (text) => text.termType !== 'Literal' || languages.includes(text.language.toLowerCase()),
    )
  })
}
