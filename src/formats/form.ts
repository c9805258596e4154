// Reads HTML forms and query strings.

import { limitExceeded, type Limits } from '../errors/limits.js'
import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { isJsonObject, type Json, type JsonObject } from '../rdf/json.js'
import { decodeAll } from '../rdf/parse/text.js'
import { toArray } from '../util/collections.js'
import { DIALECTS } from './dialects.js'
import type { Format } from './format.js'

export const form: Format = {
  mediaType: 'application/x-www-form-urlencoded',
  read(text, { limits, charset }) {
    // This is what `curl -d` sends where no header says otherwise.
    if (/^\s*(\{\s*"|\[\s*\{)/.test(text))
      throw new Problem('malformed-body', 'The body looks like JSON, but was sent as a form.', {
        hint: 'Send the header "Content-Type: application/json".',
      })
    if (text.split('&', limits.triples + 1).length > limits.triples)
      throw limitExceeded(limits, 'triples')
    return {
      json: formToJson(parsePairs(text.replace(/\r?\n$/, ''), 'malformed-body', charset), limits),
      dialect: DIALECTS.form,
    }
  },
}

type ParseErrorCode = 'malformed-body' | 'bad-parameter'

/**
 * Decodes a query or a form. Unlike `URLSearchParams`, it refuses bytes that are not valid in the
 * charset.
 */
export function parsePairs(
  text: string,
  code: ParseErrorCode,
  charset?: string,
): [string, string][] {
  return splitPairs(text).map(([name, value]) => [
    decodePart(name, code, charset),
    decodePart(value, code, charset),
  ])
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

export function decodePart(part: string, code: ParseErrorCode, charset = 'utf-8'): string {
  const text = part.replaceAll('+', ' ')
  if (!text.includes('%')) return text
  try {
    // In UTF-16, escapes still stand for UTF-8. A percent sign that escapes nothing means itself.
    const decoder = new TextDecoder(/^utf-?16/i.test(charset) ? 'utf-8' : charset, {
      fatal: true,
      ignoreBOM: true,
    })
    return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) =>
      decodeAll(decoder, Buffer.from(run.replaceAll('%', ''), 'hex')),
    )
  } catch {
    throw new Problem(code, `${quote(part)} is not percent-encoded ${charset.toUpperCase()}.`)
  }
}

/**
 * Turns a form into JSON. `a.b=` and `a[b]=` nest, a repeated name, `a[]=` or `a[0]=` makes a list, and an
 * empty value becomes null.
 */
function formToJson(pairs: readonly (readonly [string, string])[], limits: Limits): JsonObject {
  const root = Object.create(null) as JsonObject
  for (const [keys, value] of inListOrder(pairs)) {
    if (keys.length > limits.nesting) throw limitExceeded(limits, 'nesting')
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
  return root
}

/**
 * Returns each value with its keys, sorted by index. A value with no index follows the highest index
 * that its list had before it.
 */
function inListOrder(pairs: readonly (readonly [string, string])[]): [string[], string][] {
  const highest = new Map<string, number>()
  return pairs
    .map(([name, value]) => {
      const keys = name
        .replace(/\[\d*\]$/, '')
        .replaceAll(']', '')
        .split(/[.[]/)
      const list = keys.join('.')
      const index = Number(/\[(\d+)\]$/.exec(name)?.[1] ?? highest.get(list) ?? 0)
      highest.set(list, Math.max(index, highest.get(list) ?? 0))
      return { keys, value, index }
    })
    .sort((a, b) => a.index - b.index)
    .map(({ keys, value }) => [keys, value])
}

/** Returns a form's JSON with null for each nested object whose inputs were all left empty. */
export function withoutEmptyObjects(json: Json): Json {
  if (!isJsonObject(json)) return json
  const entries = Object.entries(json).map(([key, value]) => {
    const inner = withoutEmptyObjects(value)
    const isEmpty = isJsonObject(inner) && Object.values(inner).every((part) => part === null)
    return [key, isEmpty ? null : inner] as const
  })
  return Object.fromEntries(entries)
}
