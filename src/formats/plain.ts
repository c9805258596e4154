// Writes plain JSON, on which HAL, JSON:API, YAML and CSV build.

import {
  dataEntries,
  entryOf,
  iriOf,
  type Entry,
  type Item,
  type ResourceNode,
} from '../model/tree.js'
import { jsonValue } from '../rdf/datatypes/literal-values.js'
import { localName } from '../rdf/iri.js'
import type { Json, JsonObject } from '../rdf/json.js'
import { hydra, rdf } from '../rdf/namespaces.js'
import type { RenderInput } from './format.js'
import { nativeJson } from './json-ld/json-fields.js'
import { toLanguageMap } from './language-maps.js'
import { plainIdOf } from './triples/labels.js'

/** Keys that mean something of their own in one of the JSON formats. */
const RESERVED_KEY = /^(@|$|(_links|_embedded|__proto__|idField|typeField)$)/

/**
 * Returns a node's data by JSON key. An undeclared property gets its local name or, if that is
 * taken, its IRI.
 */
export function keyedEntries(node: ResourceNode): Map<string, Entry> {
  const keyed = new Map<string, Entry>()
  for (const entry of dataEntries(node)) {
    if (entry.field) keyed.set(entry.field.key, entry)
    else {
      const name = localName(entry.property)
      // On a node without a name, an `id` that looks like one would be read back as its name.
      const isNameLike =
        name === 'id' &&
        !node.id &&
        entry.values.some((item) => item.termType !== 'Literal' || /#|^_:/.test(item.value))
      const taken =
        isNameLike || RESERVED_KEY.test(name) || keyed.has(name) || node.shape.byKey.has(name)
      keyed.set(taken ? entry.property : name, entry)
    }
  }
  return keyed
}

/**
 * Converts an entry's values to an array or, for a single-valued field, to its value or undefined.
 */
export function oneOrMany<Value>(
  { field, values }: Entry,
  convert: (item: Item) => Value,
): Value | Value[] | undefined {
  const all = values.map(convert)
  return field?.many || all.length > 1 ? all : all[0]
}

/** Returns an entry's JSON: a value, an array or a language map. */
export function plainEntry(entry: Entry): Json {
  const convert = entry.field?.datatype === rdf.JSON ? jsonFieldValue : plainValue
  return toLanguageMap(entry) ?? oneOrMany(entry, convert) ?? null
}

/** Returns a value of a JSON field as it is or, where that would not come back the same, as its text. */
export function jsonFieldValue(item: Item): Json {
  if (item.termType !== 'Literal' || item.language) return plainValue(item)
  const isJson = item.datatype.value === rdf.JSON
  return isJson
    ? (nativeJson(item) ?? { '@value': item.value, '@type': 'rdf:JSON' })
    : plainValue(item)
}

export function plainValue(item: Item): Json {
  switch (item.termType) {
    case 'Node':
      return plainObject(item)
    case 'List':
      return { '@list': item.items.map(plainValue) }
    case 'Literal':
      return item.language ? { '@value': item.value, '@language': item.language } : jsonValue(item)
    default:
      return item.termType === 'BlankNode' ? `_:${item.value}` : item.value
  }
}

function plainObject(node: ResourceNode): JsonObject {
  const entries = keyedEntries(node)
  const id = plainIdOf(node)
  return {
    ...(id !== undefined && {
      [entries.has('id') || node.shape.byKey.has('id') ? '@id' : 'id']: id,
    }),
    ...Object.fromEntries(Array.from(entries, ([key, entry]) => [key, plainEntry(entry)])),
  }
}

/** Returns the members of a page, or undefined for a single resource. */
export function membersOf({ node, view }: Pick<RenderInput, 'node' | 'view'>): Item[] | undefined {
  return view?.page && (entryOf(node, hydra.member)?.values ?? [])
}

/** Returns the links to the other pages, by relation. */
export function pageLinks(node: ResourceNode): [rel: string, iri: string][] {
  const [view] = entryOf(node, hydra.view)?.values ?? []
  return Object.entries({
    first: hydra.first,
    prev: hydra.previous,
    next: hydra.next,
    last: hydra.last,
  }).flatMap(([rel, property]) => {
    const iri = view?.termType === 'Node' ? iriOf(entryOf(view, property)?.values[0]) : undefined
    return iri ? [[rel, iri] as [string, string]] : []
  })
}

/** Returns a document as plain JSON: an object, or for a page an array of them. */
export function toPlain(document: RenderInput): Json {
  const member = (item: Item): Json =>
    item.termType === 'Node' ? plainObject(item) : { id: plainValue(item) }
  return membersOf(document)?.map(member) ?? plainObject(document.node)
}
