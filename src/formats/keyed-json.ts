import type { Field, Model, Shape } from '../description/model.js'
import { OPEN_SHAPE } from '../description/shapes.js'
import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { isWellFormedIri } from '../rdf/iri.js'
import { plainLiteral } from '../rdf/json-ld.js'
import { isJsonObject, toArray, type Json, type JsonObject } from '../rdf/json.js'
import { PREFIXES } from '../rdf/namespaces.js'
import { blankNode, literal, namedNode, taggedLiteral, type Subject } from '../rdf/terms.js'
import { makeNode, type Item, type Node } from './node.js'

const KEYWORDS = ['@id', '@type', '@value', '@language', '@list', '@included']

/**
 * Whether a body needs no JSON-LD processor: its keys are those of a shape, and any context that
 * it names is the shape's own. The general path gives the same result, many times slower.
 */
export function isKeyed(json: Json, ownContext: string | undefined): json is JsonObject {
  const plain = (value: Json): boolean => {
    if (Array.isArray(value)) return value.every(plain)
    if (!isJsonObject(value)) return true
    return Object.entries(value).every(([key, inner]) => {
      if (key === '@context') return inner === ownContext
      return (key[0] !== '@' || KEYWORDS.includes(key)) && plain(inner)
    })
  }
  return isJsonObject(json) && plain(json)
}

/** Reads such a body. A key that the shape lacks becomes a property as it stands, for the caller to judge. */
export function readKeyed(json: JsonObject, shape: Shape | undefined, model: Model): Node {
  const types = toArray(json['@type']).map((type) => typeNamed(text(type, '@type'), model))
  const own = shape ?? model.profile(types).shape
  const id = json['@id'] ?? undefined
  const node = makeNode(
    id === undefined ? undefined : subjectNamed(text(id, '@id')),
    types,
    undefined,
    own,
  )
  for (const [key, value] of Object.entries(json)) {
    if (key === '@included')
      node.included = toArray(value).map((other) => readKeyed(object(other, key), undefined, model))
    else if (key[0] !== '@') {
      const field = own.byKey.get(key) ?? own.byProperty.get(expand(key))
      node.entries.push({
        property: field?.property ?? expand(key),
        field,
        values: readItems(value, field, model),
      })
    } else if (!['@id', '@type', '@context'].includes(key))
      throw malformed(`${key} cannot stand beside the keys of a resource.`)
  }
  return node
}

function readItems(value: Json, field: Field | undefined, model: Model): Item[] {
  return toArray(value).flatMap((item): Item | Item[] => {
    if (item === null) return []
    if (Array.isArray(item)) return readItems(item, field, model)
    if (!isJsonObject(item)) return plainLiteral(item)
    if ('@value' in item) return readLiteral(item)
    if ('@list' in item)
      return {
        termType: 'List',
        items: readItems(only(item, ['@list'])['@list'] ?? [], field, model),
      }
    const node = readKeyed(
      field?.embed ? withKeyword(item, field, model) : item,
      shapeFor(item, field, model),
      model,
    )
    return node.id && node.types.length + node.entries.length + node.included.length === 0
      ? node.id
      : node
  })
}

/** Plain JSON names an embedded resource by `id`. Sent back, that must not create another. */
function withKeyword(item: JsonObject, { range }: Field, model: Model): JsonObject {
  const { id } = item
  const isName = typeof id === 'string' && !model.classes.get(range ?? '')?.shape.byKey.has('id')
  return isName ? { '@id': id, ...item } : item
}

/** An embedded resource may be of a subclass, with more keys than the field's range has. */
function shapeFor(item: JsonObject, field: Field | undefined, model: Model): Shape | undefined {
  if (field?.nested?.fields.length) return field.nested
  if ('@type' in item) return undefined
  return model.classes.get(field?.range ?? '')?.shape ?? OPEN_SHAPE
}

function readLiteral(item: JsonObject): Item[] {
  const tag = '@type' in item ? '@type' : '@language'
  const { '@value': value = null, [tag]: given } = only(item, ['@value', tag])
  if (value === null) return []
  if (Array.isArray(value) || isJsonObject(value))
    throw malformed('@value takes a string, a number or a boolean.')
  const plain = plainLiteral(value)
  if (given === undefined) return [plain]
  if (tag === '@type') return [literal(plain.value, expand(text(given, tag)))]
  return [taggedLiteral(text(value, '@value'), text(given, tag))]
}

function expand(name: string): string {
  const [, prefix = '', rest] = /^(\w+):(.*)$/s.exec(name) ?? []
  return Object.hasOwn(PREFIXES, prefix) ? PREFIXES[prefix as keyof typeof PREFIXES] + rest : name
}

function typeNamed(name: string, model: Model): string {
  for (const apiClass of model.classes.values()) if (apiClass.name === name) return apiClass.iri
  return subjectNamed(expand(name)).value
}

function subjectNamed(id: string): Subject {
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
