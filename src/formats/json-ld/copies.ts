// JSON-LD shows a resource in full wherever it is embedded, and reads the copies as one. An edit of
// only one copy would be merged with the other, or lost, so such a body is refused.

import { validationFailed, Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { isJsonObject, type Json, type JsonObject } from '../../rdf/json.js'
import { meaningfulLabel } from '../../rdf/terms.js'
import { toArray } from '../../util/collections.js'

/** Throws 422 if a body holds two typed copies of one node that differ in a key. */
export function requireEqualCopies(json: Json): void {
  const firsts = new Map<string, JsonObject>()
  const visit = (value: Json): void => {
    if (Array.isArray(value)) return value.forEach(visit)
    if (!isJsonObject(value) || '@value' in value) return
    const { '@id': id, '@context': _, ...keys } = value
    if (typeof id === 'string' && (id.startsWith('_:') ? meaningfulLabel(id) : '@type' in keys)) {
      const first = firsts.get(id)
      const differing =
        first &&
        Object.keys(keys).find((key) => key in first && textOf(first[key]) !== textOf(keys[key]))
      if (differing) throw differ(id, differing)
      if (!first && Object.keys(keys).length > 0) firsts.set(id, keys)
    }
    Object.values(keys).forEach(visit)
  }
  visit(json)
}

/**
 * Equal for the same values. A node with a name counts as that name, since one copy may embed it
 * and another link it.
 */
function textOf(values: Json | undefined, isOrdered = false): string {
  const texts = toArray(values).map((value) => {
    if (!isJsonObject(value)) return JSON.stringify(value)
    if ('@id' in value) return JSON.stringify(value['@id'])
    const keys = Object.keys(value).filter((key) => key !== '@context')
    return `{${keys
      .sort()
      .map((key) => key + textOf(value[key], key === '@list'))
      .join()}}`
  })
  return `[${(isOrdered ? texts : texts.sort()).join()}]`
}

function differ(id: string, key: string): Problem {
  const message = `The body describes ${quote(id)} twice, with different values of ${quote(key)}. Change both alike, or give only its IRI the second time.`
  return validationFailed([{ propertyPath: '', message }])
}
