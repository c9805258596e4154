// The keys under which a column of the index holds its values.

import type { Term } from '@rdfjs/types'
import type { Condition, Path, Sort } from '../../model/query.js'
import { valueKey } from '../../rdf/datatypes/literal-values.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import { languageOf } from '../../rdf/languages.js'
import { termKey } from '../../rdf/terms.js'
import { fold } from '../../util/folding.js'

/** Which values a column holds, and in what form. By default, a key is the `valueKey`. */
export interface ColumnSpec {
  readonly path: Path
  /** `folded` has text without case and accents, and `identity` tells blank nodes apart. */
  readonly form?: 'folded' | 'identity'
  /** Whether each key starts with the value's language tag and a space. */
  readonly tagged?: boolean
}

export const nameOfColumn = ({ path, form, tagged }: ColumnSpec): string =>
  `${form ?? ''} ${tagged ?? false} ${path.join(' ')}`

export function specOfSort({ path, folded, languages }: Sort): ColumnSpec {
  return { path, form: folded ? 'folded' : undefined, tagged: languages !== undefined }
}

/** Returns the columns that a test of a path reads. */
export function specsOfTest(condition: Condition & { path: Path }): ColumnSpec[] {
  const { path } = condition
  if (condition.is === 'present' && condition.alsoOn)
    return [path, condition.alsoOn].map((one) => ({ path: one, form: 'identity' }))
  return [{ path, form: condition.is === 'like' ? 'folded' : undefined }]
}

export function keyOf(value: Term, { form, tagged }: ColumnSpec): string {
  const key = form === 'identity' ? termKey(value) : form ? foldedKey(value) : valueKey(value)
  return tagged ? `${languageOf(value).toLowerCase()} ${key}` : key
}

function foldedKey(value: Term): string {
  const key = valueKey(value)
  const isText =
    value.termType === 'Literal' && (key[0] === 's' || datatypeOf(value.datatype.value).isTextual)
  return isText ? `s${fold(value.value)}` : key
}

export function splitTagged(key: string): [tag: string, key: string] {
  const space = key.indexOf(' ')
  return [key.slice(0, space), key.slice(space + 1)]
}
