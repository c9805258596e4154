// JSON-LD shows a resource in full wherever it is embedded, and reads the copies as one. So an edit
// of one copy would be mixed with the other, and a nested value added to both would be added twice.

import { validationFailed, type Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { isJsonObject, type Json, type JsonObject } from '../../rdf/json.js'
import { meaningfulLabel } from '../../rdf/terms.js'
import { toArray } from '../../util/collections.js'

/**
 * Returns a body without the anonymous values that a later copy of a node repeats. Throws 422 if two
 * typed copies of one node differ in a key.
 */
export function withoutRepeatedValues(json: Json): Json {
  const firsts = new Map<string, JsonObject>()
  const visit = (value: Json): Json => {
    if (Array.isArray(value)) return value.map(visit)
    if (!isJsonObject(value) || '@value' in value) return value
    const { '@id': id, '@context': _, ...keys } = value
    const isCopy =
      typeof id === 'string' &&
      (id.startsWith('_:') ? meaningfulLabel(id) : '@type' in keys || id.includes('#'))
    const first = isCopy ? firsts.get(id) : undefined
    if (isCopy && !first && Object.keys(keys).length > 0) firsts.set(id, keys)
    const entries = Object.entries(value).flatMap(([key, inner]): [string, Json][] => {
      if (key === '@context')
        return [[key, isCopy && !first ? withoutIgnoredLists(inner, keys) : inner]]
      const isRepeat = first !== undefined && key in first
      if (isRepeat && textOf(first[key]) !== textOf(inner)) throw differ(id as string, key)
      const visited = visit(inner)
      if (!isRepeat || !toArray(inner).some(isAnonymous)) return [[key, visited]]
      // A value that differs as JSON may embed more than the first copy does, so it stays.
      const stated = new Set(toArray(first[key]).map(exactTextOf))
      const given = toArray(inner)
      const rest = toArray(visited).filter(
        (_item, at) => !isAnonymous(given[at]) || !stated.has(exactTextOf(given[at])),
      )
      return rest.length > 0 ? [[key, rest]] : []
    })
    return Object.fromEntries(entries)
  }
  return visit(json)
}

/**
 * Returns a node's context without the mappings to null of its lists. A response has those on a
 * later copy, which has become the first.
 */
function withoutIgnoredLists(context: Json, node: JsonObject): Json {
  if (!isJsonObject(context)) return context
  const holdsList = (key: string): boolean =>
    toArray(node[key]).some((value) => isJsonObject(value) && '@list' in value)
  return Object.fromEntries(
    Object.entries(context).filter(([key, term]) => term !== null || !holdsList(key)),
  )
}

const isAnonymous = (value: Json | undefined): boolean =>
  isJsonObject(value) && !('@id' in value) && !('@value' in value)

/** Returns a value's JSON with its keys sorted. */
const exactTextOf = (value: Json | undefined): string =>
  JSON.stringify(value, (_key, inner: Json) =>
    isJsonObject(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner,
  )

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
