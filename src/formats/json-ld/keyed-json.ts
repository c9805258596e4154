// Reads JSON that uses the class's own keys, without a JSON-LD processor.

import type { Literal } from '@rdfjs/types'
import { Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import type { Model } from '../../model/model.js'
import { isEmpty, makeNode, type Item, type ResourceNode } from '../../model/tree.js'
import { toJsonText } from '../../rdf/datatypes/json-values.js'
import { isWellFormedIri } from '../../rdf/iri.js'
import { isJsonObject, type Json, type JsonObject } from '../../rdf/json.js'
import { PREFIXES, rdf } from '../../rdf/namespaces.js'
import { plainLiteral } from '../../rdf/parse/json-ld.js'
import { blankNode, literal, namedNode, taggedLiteral, type Subject } from '../../rdf/terms.js'
import { toArray } from '../../util/collections.js'
import { NO_LANGUAGE } from '../language-maps.js'
import { HYDRA_TERMS } from './context.js'
import { isWrapper } from './json-fields.js'

const KEYWORDS = ['@id', '@type', '@value', '@language', '@list', '@included', NO_LANGUAGE]

/** The literals that a body gave with `@value`, whose datatype is therefore not guessed. */
const spelledOut = new WeakSet<Literal>()

/** Where each item stood in an array that also had nulls, which are not items. */
const indexesAmongNulls = new WeakMap<Item, number>()

/**
 * The key under which optional keys are attached. It is a symbol, so that a JSON-LD processor
 * ignores it.
 */
const OPTIONAL = Symbol.for('boxturtle.optionalKeys')

/** Attaches keys that count as data only if the resource already has them. */
export function withOptionalKeys(json: JsonObject, optional: JsonObject): JsonObject {
  return Object.assign(json, { [OPTIONAL]: optional })
}

export const indexAmongNulls = (item: Item): number | undefined => indexesAmongNulls.get(item)

export const isSpelledOut = (given: Literal): boolean => spelledOut.has(given)

/**
 * Whether JSON needs no JSON-LD processor: any context that it names is the class's own, and it
 * uses no term that `box:context` adds. The general path gives the same result, many times slower.
 */
export function isKeyed(json: Json, ownContext: string, addedTerms: JsonObject): boolean {
  const isAdded = (name: Json): boolean =>
    typeof name === 'string' && Object.hasOwn(addedTerms, name.replace(/:.*/s, ''))
  const plain = (value: Json): boolean => {
    if (Array.isArray(value)) return value.every(plain)
    if (!isJsonObject(value) || value['@type'] === '@json') return true
    return Object.entries(value).every(([key, inner]) => {
      if (key === '@context') return inner === ownContext
      if ((key === '@type' || key === '@id') && toArray(inner).some(isAdded)) return false
      return (key[0] === '@' ? KEYWORDS.includes(key) : !isAdded(key)) && plain(inner)
    })
  }
  return plain(json)
}

/**
 * Reads keyed JSON into a tree. Keys stay as they are, since only the merge knows which shape each
 * belongs to.
 */
export function readKeyed(json: JsonObject, model: Model): ResourceNode {
  const types = toArray(json['@type']).map((type) => typeNamed(text(type, '@type'), model))
  const id = json['@id'] ?? undefined
  const node = makeNode(id === undefined ? undefined : subjectNamed(text(id, '@id')), types)
  for (const [key, value] of Object.entries(json)) {
    if (key === '@included')
      node.included = toArray(value).map((other) => readKeyed(object(other, key), model))
    else if (key[0] !== '@' || key === NO_LANGUAGE) {
      const property = expandPrefix(key)
      const isLink = HYDRA_TERMS.get(property)?.type === '@id'
      const hasInnerArrays = Array.isArray(value) && value.some(Array.isArray)
      const values = readItems(value, isLink, model)
      const isArray = Array.isArray(value) && !hasInnerArrays && value.length === values.length
      if (Array.isArray(value) && !hasInnerArrays && !isArray) noteIndexes(value, values)
      node.entries.push({ property, field: undefined, values, isArray, hasInnerArrays })
    } else if (!['@id', '@type', '@context'].includes(key))
      throw malformed(`${key} cannot stand beside the keys of a resource.`)
  }
  for (const [property, value] of Object.entries(
    (json as { [OPTIONAL]?: JsonObject })[OPTIONAL] ?? {},
  ))
    node.entries.push({
      property,
      field: undefined,
      values: readItems(value, false, model),
      isOptional: true,
    })
  return node
}

function noteIndexes(array: readonly Json[], items: readonly Item[]): void {
  const indexes = array.flatMap((one, index) => (one === null ? [] : index))
  if (indexes.length === items.length)
    items.forEach((item, at) => indexesAmongNulls.set(item, indexes[at] ?? at))
}

function readItems(value: Json, isLink: boolean, model: Model): Item[] {
  return toArray(value).flatMap((item): Item | Item[] => {
    if (item === null) return []
    if (Array.isArray(item)) return readItems(item, isLink, model)
    if (isLink && typeof item === 'string') return subjectNamed(item)
    if (!isJsonObject(item)) return plainLiteral(item)
    if (isWrapper(item)) return readLiteral(item)
    if ('@value' in item) return readLiteral(item).map((given) => (spelledOut.add(given), given))
    if ('@list' in item)
      return {
        termType: 'List',
        items: readItems(only(item, ['@list'])['@list'] ?? [], isLink, model),
      }
    const node = readKeyed(item, model)
    return node.id && isEmpty(node) ? node.id : node
  })
}

function readLiteral(item: JsonObject): Literal[] {
  const tag = '@type' in item ? '@type' : '@language'
  const { '@value': value = null, [tag]: given } = only(item, ['@value', tag])
  if (given === '@json') return [literal(toJsonText(value), rdf.JSON)]
  if (value === null) return []
  if (Array.isArray(value) || isJsonObject(value))
    throw malformed('@value takes a string, a number or a boolean.')
  const plain = plainLiteral(value)
  if (given === undefined) return [plain]
  if (tag === '@type') return [literal(plain.value, expandPrefix(text(given, tag)))]
  return [taggedLiteral(text(value, '@value'), text(given, tag))]
}

/** Expands a prefix that every document may use. */
export function expandPrefix(name: string): string {
  const [, prefix = '', rest] = /^(\w+):(.*)$/s.exec(name) ?? []
  return Object.hasOwn(PREFIXES, prefix) ? PREFIXES[prefix as keyof typeof PREFIXES] + rest : name
}

function typeNamed(name: string, model: Model): string {
  for (const apiClass of model.classes.values()) if (apiClass.name === name) return apiClass.iri
  return subjectNamed(expandPrefix(name)).value
}

export function subjectNamed(id: string): Subject {
  if (id.startsWith('_:')) return blankNode(`given ${id}`)
  if (isWellFormedIri(id)) return namedNode(id)
  throw malformed(`${quote(id)} is not a valid IRI.`)
}

function only(item: JsonObject, keys: readonly string[]): JsonObject {
  const stray = Object.keys(item).find((key) => !keys.includes(key))
  if (stray) throw malformed(`${quote(stray)} cannot stand beside ${keys[0]}.`)
  return item
}

function text(value: Json, keyword: string): string {
  if (typeof value === 'string') return value
  throw malformed(`${keyword} takes a string here.`)
}

function object(value: Json, keyword: string): JsonObject {
  if (isJsonObject(value)) return value
  throw malformed(`${keyword} takes objects.`)
}

function malformed(detail: string): Problem {
  return new Problem('malformed-body', detail)
}
