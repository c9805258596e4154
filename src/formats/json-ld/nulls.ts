// Carries `null` and `[]` through JSON-LD expansion, which drops them, though in a merge patch they
// remove a value. They travel as marks, which survive as text or as an IRI under any context.

import { randomUUID } from 'node:crypto'
import { forEachNode, type Item, type ResourceNode } from '../../model/tree.js'
import { isJsonObject, type Json, type JsonObject } from '../../rdf/json.js'
import { bundledContext, type ContextLookup } from '../../rdf/parse/contexts.js'
import { termKey, type Value } from '../../rdf/terms.js'
import { groupBy, toArray } from '../../util/collections.js'

const MARK = `urn:uuid:${randomUUID()}:`
const [NULL, EMPTY, LANGUAGE] = [`${MARK}null`, `${MARK}empty`, `${MARK}language`]

/** The keys of a body that its contexts give a special meaning. */
export interface SpecialKeys {
  /** Mapped to `null`, which is JSON-LD's way to have a key ignored. */
  readonly ignored: Set<string>
  readonly languageMaps: Set<string>
  /** Reverse terms, whose values must be nodes. */
  readonly reversed: Set<string>
  /** Aliases of keywords. */
  readonly keywords: Set<string>
  /** Keys whose values are literals, and hold no JSON-LD. */
  readonly literals: Set<string>
}

/** Finds the special keys in every context that a body holds or names. */
export function specialKeysIn(json: Json, lookUp: ContextLookup): SpecialKeys {
  const keys: SpecialKeys = {
    ignored: new Set(),
    languageMaps: new Set(),
    reversed: new Set(),
    keywords: new Set(),
    literals: new Set(['@context', '@value']),
  }
  const seen = new Set<string>()
  function readContext(context: Json): void {
    if (typeof context === 'string' && seen.size < seen.add(context).size)
      readContext(lookUp(context) ?? bundledContext(context) ?? null)
    if (Array.isArray(context)) context.forEach(readContext)
    for (const [key, term] of Object.entries(isJsonObject(context) ? context : {})) {
      const definition = isJsonObject(term) ? term : { '@id': term }
      const { '@id': id, '@type': type, '@container': container } = definition
      if (id === null) keys.ignored.add(key)
      if ('@reverse' in definition) keys.reversed.add(key)
      if (toArray(container).includes('@language')) keys.languageMaps.add(key)
      if (typeof id === 'string' && id[0] === '@') keys.keywords.add(key)
      if (type === '@json' || id === '@value') keys.literals.add(key)
      readContext(definition['@context'] ?? null)
    }
  }
  function walk(value: Json): void {
    if (!isJsonObject(value) && !Array.isArray(value)) return
    for (const [key, inner] of Object.entries(value))
      (key === '@context' ? readContext : walk)(inner)
  }
  walk(json)
  return keys
}

/**
 * Replaces each `null` and `[]` by a mark. With `byLanguage`, a language map is marked to replace
 * only its own languages.
 */
export function markNulls(json: Json, keys: SpecialKeys, byLanguage: boolean): Json {
  const mark = (value: Json, isReversed = false): Json => {
    if (Array.isArray(value)) return value.map((item) => mark(item))
    if (!isJsonObject(value)) return value
    return Object.fromEntries(
      Object.entries(value).map(([key, inner]) => [key, markKey(key, inner, isReversed)]),
    )
  }
  const markKey = (key: string, value: Json, isReversed: boolean): Json => {
    const isKeyword = (key[0] === '@' && key !== '@set') || keys.keywords.has(key)
    const asValue = (text: string): Json =>
      isReversed || keys.reversed.has(key) ? { '@id': text } : text
    if (value === null) return isKeyword ? null : asValue(NULL)
    if (keys.literals.has(key)) return value
    if (keys.languageMaps.has(key) && isJsonObject(value)) {
      const tagged = Object.entries(value).map(([tag, texts]) => [
        tag,
        [...toArray(texts), LANGUAGE],
      ])
      return byLanguage ? (Object.fromEntries(tagged) as JsonObject) : value
    }
    const isEmpty = Array.isArray(value) && value.every((item) => item === null)
    return isEmpty && !isKeyword ? asValue(EMPTY) : mark(value, key === '@reverse')
  }
  return mark(json)
}

const isMark = (item: Item): item is Value => 'value' in item && item.value.includes(MARK)

/** Takes the marks out of a body's tree, leaving an entry with no values where each stood. */
export function unmarkNulls(root: ResourceNode): void {
  const marks = root.included.filter(({ id }) => id && isMark(id))
  root.included = root.included.filter((node) => !marks.includes(node))
  const unmark = (items: readonly Item[]): Item[] =>
    items.flatMap((item): Item | [] => {
      if (item.termType !== 'List') return isMark(item) ? [] : item
      const [first] = item.items
      if (first && isMark(first) && first.value === NULL) return []
      return { ...item, items: unmark(item.items) }
    })
  // Under a reverse term, the mark is a node that links here.
  const reversed = groupBy(
    marks
      .flatMap(({ entries }) => entries)
      .flatMap(({ property, values }) => values.map((target) => ({ property, target }))),
    ({ target }) =>
      target.termType === 'Node' || target.termType === 'List' ? target : termKey(target),
  )
  forEachNode(root, (node) => {
    node.entries = node.entries.map((entry) => {
      const languages = entry.values.flatMap((item) =>
        item.termType === 'Literal' && item.value === LANGUAGE ? item.language.toLowerCase() : [],
      )
      return { ...entry, values: unmark(entry.values), ...(languages.length > 0 && { languages }) }
    })
    for (const { property } of (node.id && reversed.get(termKey(node.id))) ?? [])
      node.entries.push({ property: `^${property}`, field: undefined, values: [] })
  })
}
