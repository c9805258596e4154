import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { isJsonObject, toArray, tooDeep, type JsonObject } from '../rdf/json.js'
import type { Format } from './format.js'

export const form: Format = {
  mediaType: 'application/x-www-form-urlencoded',
  read: (text, { nesting }) => ({ json: formToJson(parsePairs(text, 'malformed-body'), nesting) }),
}

/** Unlike URLSearchParams, refuses bytes that are not UTF-8 instead of garbling them. */
export function parsePairs(
  text: string,
  code: 'malformed-body' | 'bad-parameter',
): [string, string][] {
  return splitPairs(text).map(([name, value]) => [decodePart(name, code), decodePart(value, code)])
}

export function splitPairs(text: string): [string, string][] {
  return text
    .split('&')
    .filter(Boolean)
    .map((pair) => {
      const equals = pair.indexOf('=')
      return equals === -1 ? [pair, ''] : [pair.slice(0, equals), pair.slice(equals + 1)]
    })
}

export function decodePart(part: string, code: 'malformed-body' | 'bad-parameter'): string {
  try {
    // A percent sign that escapes nothing can only mean itself.
    return decodeURIComponent(part.replaceAll('+', ' ').replace(/%(?![0-9a-f]{2})/gi, '%25'))
  } catch {
    throw new Problem(code, `${quote(part)} is not percent-encoded UTF-8.`)
  }
}

/** `a.b=` and `a[b]=` nest, a repeated name or `a[]=` lists, and an empty value is no value. */
export function formToJson(
  pairs: Iterable<readonly [string, string]>,
  nesting: number,
): JsonObject {
  const root = Object.create(null) as JsonObject
  for (const [name, value] of pairs) {
    const keys = name
      .replace(/\[\d*\]$/, '')
      .replaceAll(']', '')
      .split(/[.[]/)
    if (keys.length > nesting) throw tooDeep(nesting)
    const last = keys.pop() ?? ''
    let holder = root
    for (const key of keys) {
      const inner = (holder[key] ??= Object.create(null) as JsonObject)
      if (!isJsonObject(inner))
        throw new Problem('malformed-body', `${quote(key)} has both a value and parts.`)
      holder = inner
    }
    const values = toArray(holder[last])
    if (value !== '') values.push(value)
    holder[last] = values.length > 1 ? values : (values[0] ?? null)
  }
  return withoutEmptyObjects(root)
}

/** A nested group whose inputs were all left empty is no value either. */
function withoutEmptyObjects(object: JsonObject): JsonObject {
  for (const [key, value] of Object.entries(object)) {
    if (!isJsonObject(value)) continue
    if (Object.values(withoutEmptyObjects(value)).every((part) => part === null)) object[key] = null
  }
  return object
}
