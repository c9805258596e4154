// Reads and writes the text of `rdf:JSON` literals, with every digit kept.

import { FILE_LIMITS } from '../../errors/limits.js'
import { isJsonObject, LongNumber, type Json } from '../json.js'
import { parseJson } from '../parse/parse-json.js'

/** Returns the value of a JSON text, or undefined if it is invalid. */
export function parseJsonValue(text: string): Json | undefined {
  try {
    return parseJson(text, FILE_LIMITS)
  } catch {
    return undefined
  }
}

/** Returns a value's JSON text. With `sorted`, equal values have the same text. */
export function toJsonText(json: Json, sorted = false): string {
  if (json instanceof LongNumber) return json.text
  if (Array.isArray(json)) return `[${json.map((item) => toJsonText(item, sorted)).join()}]`
  if (!isJsonObject(json)) return JSON.stringify(json)
  const keys = sorted ? Object.keys(json).sort() : Object.keys(json)
  return `{${keys.map((key) => `${JSON.stringify(key)}:${toJsonText(json[key] ?? null, sorted)}`).join()}}`
}

/** Returns a text that is equal for JSON texts with the same value. */
export function canonicalJson(text: string): string {
  const json = parseJsonValue(text)
  return json === undefined ? text : toJsonText(json, true)
}

export function hasLongNumber(json: Json): boolean {
  return (
    json instanceof LongNumber ||
    (typeof json === 'object' && Object.values(json ?? {}).some(hasLongNumber))
  )
}

/** Applies a JSON Merge Patch, as RFC 7396 has it. */
export function applyMergePatch(target: Json | undefined, patch: Json): Json {
  if (!isJsonObject(patch)) return patch
  const merged = new Map(Object.entries(isJsonObject(target) ? target : {}))
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key)
    else merged.set(key, applyMergePatch(merged.get(key), value))
  }
  return Object.fromEntries(merged)
}
