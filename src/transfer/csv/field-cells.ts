// Reads the cells that one row has for one key: one for each language, and one for values with none.

import { validationFailed } from '../../errors/problem.js'
import { languageOfItem, textInCell } from '../../formats/csv.js'
import { plainValue } from '../../formats/plain.js'
import type { Field } from '../../model/model.js'
import type { Item } from '../../model/tree.js'
import type { Json } from '../../rdf/json.js'
import { toArray } from '../../util/collections.js'
import { isUnchanged, readCell, unguarded } from './cells.js'

/** A column that holds the values of a field or of an undeclared property. */
export interface ValueColumn {
  readonly key: string
  readonly field?: Field
  readonly language?: string
}

export interface Cell extends ValueColumn {
  readonly text: string
}

/** What is known of a key in a row's resource. */
export interface StoredValues {
  readonly values: readonly Item[]
  /** The values as an export shows them, after the read hooks. */
  readonly shown: readonly Item[]
  /** Whether an empty cell says nothing, since an export leaves a hidden value out. */
  readonly isHidden: boolean
  readonly delimiter: string
}

/** Returns a key's new value, or undefined if its cells are those that an export has. */
export function readCells(cells: readonly Cell[], stored: StoredValues): Json | undefined {
  const { values, shown, isHidden, delimiter } = stored
  const isKept = ({ text }: Cell, filter: (item: Item) => boolean): boolean =>
    [values, shown].some((all) => isUnchanged(text, all.filter(filter))) ||
    (isHidden && !unguarded(text))
  const isOwn =
    ({ language = '' }: Cell) =>
    (item: Item): boolean =>
      languageOfItem(item) === language.toLowerCase()
  const [first] = cells
  const changed = cells.filter((cell) => !isKept(cell, isOwn(cell)))
  if (changed.length === 0) return undefined
  if (first && cells.length === 1 && holdsEveryLanguage(first, values))
    return isKept(first, () => true)
      ? undefined
      : readCell(unguarded(first.text), first.field, values, delimiter)

  if (first?.field?.ordered && values.length > 0)
    throw validationFailed([
      {
        propertyPath: first.key,
        message: 'A list with an order is edited in one column, with no language.',
      },
    ])

  const others = values.filter((item) => !changed.some((cell) => isOwn(cell)(item)))
  const given = changed.flatMap((cell) => {
    const { text, field, language } = cell
    const single = language && field?.uniqueLang ? { ...field, many: false } : field
    const texts = toArray(readCell(unguarded(text), single, values.filter(isOwn(cell)), delimiter))
    return language ? texts.map((value) => ({ '@value': value, '@language': language })) : texts
  })
  return [...others.map(plainValue), ...given]
}

/** Whether a key's only column has its texts of every language, as a sheet that names none may. */
function holdsEveryLanguage({ language, text }: Cell, values: readonly Item[]): boolean {
  if (language) return false
  const tagged = values.filter(languageOfItem)
  if (tagged.length === 0) return true
  const isNamed = (item: Item): boolean => unguarded(text).includes(textInCell(item).trim())
  return text.trim() !== '' && (tagged.length === values.length || tagged.some(isNamed))
}
