// Turns a resource tree into compact JSON-LD.

import type { Literal } from '@rdfjs/types'
import { LRUCache } from 'lru-cache'
import { isPlainKey } from '../../model/fields.js'
import type { Model } from '../../model/model.js'
import type { Entry, Item, ResourceNode } from '../../model/tree.js'
import { jsonValue } from '../../rdf/datatypes/literal-values.js'
import { localName, namespaceOf } from '../../rdf/iri.js'
import type { Json, JsonObject } from '../../rdf/json.js'
import { abbreviate, hydra, rdf, xsd } from '../../rdf/namespaces.js'
import { termKey } from '../../rdf/terms.js'
import { mapPaced, pause } from '../../util/pacing.js'
import { toLanguageMap } from '../language-maps.js'
import {
  basicDefinitionOf,
  define,
  definitionOf,
  HYDRA_TERMS,
  MAPPING_TERMS,
  PREFIX_TERMS,
  toContextJson,
  type JsonLdContext,
  type Definition,
} from './context.js'
import { nativeJson } from './json-fields.js'

type Overrides = ReadonlyMap<string, Definition> | undefined

/**
 * Returns a tree as compact JSON-LD. Keys that the context lacks are defined inline. With no
 * context, all are.
 */
export function compact(
  root: ResourceNode,
  model: Model,
  jsonLdContext?: JsonLdContext,
): JsonObject {
  return new Compaction(model, jsonLdContext).run(root)
}

/**
 * As `compact`, for a node with very many properties: other requests run while their keys are
 * chosen.
 */
export async function compactWide(
  root: ResourceNode,
  model: Model,
  jsonLdContext?: JsonLdContext,
): Promise<JsonObject> {
  const compaction = new Compaction(model, jsonLdContext)
  await mapPaced(root.entries, ({ field, property }) => field ?? compaction.namesOf(property))
  await pause()
  return compaction.run(root)
}

/** The ways to name a property that no shape declares. */
interface Names {
  readonly short?: Definition
  readonly long: Definition
}

const MAX_CACHED = 2000
const undeclared = new LRUCache<string, Names>({
  max: MAX_CACHED,
  maxSize: 500_000,
  sizeCalculation: (_, iri) => iri.length + 1,
})

function namesFor(property: string): Names {
  const [prefixed, name] = [abbreviate(property), localName(property)]
  return {
    short: !prefixed && isPlainKey(name) ? define(name, property) : undefined,
    long: define(prefixed ?? property, property),
  }
}

class Compaction {
  #names: Map<string, Names> | undefined
  readonly #added = new Map<string, Definition>()

  constructor(
    private readonly model: Model,
    private readonly jsonLdContext: JsonLdContext | undefined,
  ) {}

  run(root: ResourceNode): JsonObject {
    const json = this.#node(root, undefined, { '@context': null })
    const added = this.#added.size > 0 ? toContextJson(this.#added.values()) : undefined
    const parts = [this.jsonLdContext?.url, added, json['@context']].flatMap((part) => part ?? [])
    json['@context'] = parts.length > 1 ? parts : (parts[0] ?? {})
    return json
  }

  #node(node: ResourceNode, inherited: Overrides, json: JsonObject = {}): JsonObject {
    // Where two undeclared properties share a local name, the one in the class's namespace gets it.
    let namespace: string | undefined
    for (const entry of node.entries) {
      if (
        !entry.field &&
        entry.property.startsWith((namespace ??= namespaceOf(node.types[0] ?? '')))
      )
        this.#definitionFor(entry, node, inherited)
    }
    const definitions = node.entries.map((entry) => this.#definitionFor(entry, node, inherited))
    let overrides = inherited
    const clashing = definitions.filter((definition) => !this.#claim(definition, inherited))
    if (clashing.length > 0) {
      json['@context'] = toContextJson(clashing)
      overrides = new Map([...(inherited ?? []), ...clashing.map((d) => [d.key, d] as const)])
    }

    // Map the key of a repeated list to null. JSON clients still see it, and it adds no second list
    // to the graph.
    const repeats = definitions.filter((_, at) => node.entries[at]?.repeated)
    if (repeats.length > 0) {
      const ignored = repeats.map(({ key }) => [key, null])
      json['@context'] = {
        ...toContextJson(clashing),
        ...(Object.fromEntries(ignored) as JsonObject),
      }
      overrides = new Map([
        ...(overrides ?? []),
        ...repeats.map(({ key }) => [key, define(key, '')] as const),
      ])
    }
    const id = node.id ?? node.alias
    if (id) json['@id'] = termKey(id)
    const types = node.types.map((type) => this.#type(type, overrides))
    if (types.length > 0) json['@type'] = types.length > 1 ? types : (types[0] ?? null)
    for (let at = 0; at < definitions.length; at++) {
      const definition = definitions[at] as Definition
      const entry = node.entries[at] as Entry
      const { values } = entry
      if (definition.container === '@language') json[definition.key] = toLanguageMap(entry) ?? null
      else if (definition.many || values.length > 1)
        json[definition.key] = values.map(
          (v) => asJsonLiteral(v, entry) ?? this.#item(v, definition, overrides),
        )
      else if (values[0]) json[definition.key] = this.#item(values[0], definition, overrides)
    }
    if (node.included.length > 0) {
      json['@included'] = node.included.map((other) => this.#node(other, overrides))
    }
    return json
  }

  #definitionFor(entry: Entry, node: ResourceNode, overrides: Overrides): Definition {
    const { property, field } = entry
    if (field) {
      const definition = definitionOf(field)
      return fits(entry, definition) ? definition : basicDefinitionOf(field)
    }
    const known =
      (node.types[0] === hydra.IriTemplateMapping ? MAPPING_TERMS.get(property) : undefined) ??
      HYDRA_TERMS.get(property)
    if (known) return known
    const { short, long } = this.namesOf(property)
    // The local name serves as a key only where it could not be taken for something else.
    return short && !node.shape.byKey.has(short.key) && this.#claim(short, overrides) ? short : long
  }

  /**
   * Returns the possible keys of an undeclared property. A document with very many keeps them out
   * of the shared cache, which they would flush.
   */
  namesOf(property: string): Names {
    const known = this.#names?.get(property) ?? undeclared.get(property)
    if (known) return known
    const names = namesFor(property)
    if ((this.#names ??= new Map()).set(property, names).size < MAX_CACHED / 10)
      undeclared.set(property, names)
    return names
  }

  /** Defines a key, and returns false if it already means something else. */
  #claim(definition: Definition, overrides: Overrides): boolean {
    const { key, type, reverse, many, container } = definition
    const active = this.#lookUp(key, overrides)
    if (active) return active.meaning === definition.meaning
    const colon = key.indexOf(':')
    if (colon !== -1) this.#usePrefixOf(key)
    // A whole or prefixed IRI needs a definition only for a type, a container or a reverse
    // direction.
    if (colon === -1 || type || reverse || many || container) this.#added.set(key, definition)
    return true
  }

  #lookUp(key: string, overrides: Overrides): Definition | undefined {
    return overrides?.get(key) ?? this.jsonLdContext?.definitions.get(key) ?? this.#added.get(key)
  }

  #usePrefixOf(name: string): string {
    const prefix = this.jsonLdContext
      ? undefined
      : PREFIX_TERMS.get(name.slice(0, name.indexOf(':')))
    if (prefix) this.#added.set(prefix.key, prefix)
    return name
  }

  #type(iri: string, overrides: Overrides): string {
    const name = this.model.classes.get(iri)?.name
    if (name && this.#lookUp(name, overrides)?.iri === iri) return name
    const prefixed = abbreviate(iri)
    if (prefixed) return this.#usePrefixOf(prefixed)
    return name && this.#claim(define(name, iri), overrides) ? name : iri
  }

  #item(item: Item, definition: Definition, overrides: Overrides): Json {
    switch (item.termType) {
      case 'Literal':
        return this.#literal(item, definition.type)
      case 'Node':
        return this.#node(item, overrides)
      case 'List':
        return { '@list': item.items.map((inner) => this.#item(inner, definition, overrides)) }
      default: {
        const id = item.termType === 'BlankNode' ? `_:${item.value}` : item.value
        if (definition.type === '@vocab') return this.#keyFor(id, overrides) ?? id
        return definition.type === '@id' ? id : { '@id': id }
      }
    }
  }

  #keyFor(iri: string, overrides: Overrides): string | undefined {
    for (const { key, iri: defined, reverse } of this.jsonLdContext?.definitions.values() ?? []) {
      if (defined === iri && !reverse && !overrides?.has(key)) return key
    }
    return undefined
  }

  #literal(literal: Literal, coercion: string | undefined): Json {
    const { value, language, datatype } = literal
    if (language) return { '@value': value, '@language': language }
    if (coercion === '@json') return nativeJson(literal) ?? null
    if (datatype.value === xsd.string) return coercion ? { '@value': value } : value
    const native = jsonValue(literal)
    // jsonld.js takes 1e-7 for a whole number, unless the context says that it is a double.
    const misread =
      typeof native === 'number' && String(native).includes('e') && coercion !== xsd.double
    if (datatype.value === coercion) return misread ? value : native
    if (!coercion && !misread && datatype.value === impliedDatatype(native)) return native
    return {
      '@value': value,
      '@type': this.#usePrefixOf(abbreviate(datatype.value) ?? datatype.value),
    }
  }
}

/** Whether an entry's values can stand in the list, language map or JSON value that a definition has. */
function fits(entry: Entry, { container, type }: Definition): boolean {
  const { values, list } = entry
  if (container === '@list') return list !== undefined || values.length === 0
  if (container === '@language') return toLanguageMap(entry) !== undefined
  return type !== '@json' || (values.length === 1 && nativeJson(values[0] as Item) !== undefined)
}

/** Returns one of several values of a JSON field as a value object. */
function asJsonLiteral(item: Item, { field }: Entry): Json | undefined {
  const json = field?.datatype === rdf.JSON ? nativeJson(item) : undefined
  return json === undefined ? undefined : { '@value': json, '@type': '@json' }
}

function impliedDatatype(native: string | number | boolean): string {
  if (typeof native === 'number') return Number.isInteger(native) ? xsd.integer : xsd.double
  return typeof native === 'boolean' ? xsd.boolean : xsd.string
}
