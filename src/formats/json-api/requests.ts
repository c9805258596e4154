// Reads JSON:API's queries and bodies.

import { isDeepStrictEqual } from 'node:util'
import { Problem } from '../../errors/problem.js'
import { didYouMean, nearest, quote } from '../../errors/wording.js'
import { isRelationship } from '../../model/fields.js'
import type { EffectiveType, Field, Model, Shape } from '../../model/model.js'
import { RESERVED } from '../../model/reserved-parameters.js'
import type { SkipPredicate } from '../../model/view.js'
import { isJsonObject, type Json, type JsonObject } from '../../rdf/json.js'
import { parseJson } from '../../rdf/parse/parse-json.js'
import { toArray } from '../../util/collections.js'
import { parsePairs } from '../form.js'
import type { Content, FormatQuery, QueryTarget, ReadOptions } from '../format.js'
import { fieldKey, findByTypeName, idOf, iriFrom, memberName, typeNameOf } from './identifiers.js'

const PAGING: Readonly<Record<string, string>> = {
  'page[number]': RESERVED.page.name,
  'page[size]': RESERVED.pageSize.name,
}

/** Checks JSON:API's query parameters, and returns what they ask for. */
export function readQuery(query: string, target: QueryTarget): FormatQuery {
  const include = new Map(parsePairs(query, 'bad-parameter')).get('include')
  return { query: translate(query, target), skips: skips(query), paths: includePaths(include) }
}

/**
 * Rewrites `sort`, `filter` and `page` as the built-ins spell them. `include` and `fields` are
 * checked and dropped.
 */
function translate(query: string, subject: QueryTarget): string {
  const { model, effectiveType } = subject
  const pairs = parsePairs(query, 'bad-parameter').flatMap(([name, value]): [string, string][] => {
    if (name === 'include') for (const keys of includePaths(value) ?? []) checkPath(subject, keys)
    if (name.startsWith('fields[')) checkFieldset(model, name.slice('fields['.length, -1), value)
    if (name === 'include' || name.startsWith('fields[')) return []
    if (name === 'sort') {
      return value
        .split(',')
        .filter(Boolean)
        .map((key) => [
          `order[${/^-?id$/.test(key) ? '@id' : fieldKey(key.replace(/^-/, ''), effectiveType.shape)}]`,
          key.startsWith('-') ? 'desc' : 'asc',
        ])
    }
    const [, given, rest = ''] = /^filter\[(.*?)\](.*)$/.exec(name) ?? []
    if (given === undefined)
      return [[Object.hasOwn(PAGING, name) ? (PAGING[name] ?? name) : name, value]]
    const key = fieldKey(given, effectiveType.shape)
    const field = effectiveType.shape.byKey.get(key)
    const target = field?.isIri && model.effectiveType([field.range ?? ''])
    // A bare id is found in any of the class's collections. One with a slash is the rest of an IRI.
    const whole = (id: string): string => (target && id.includes('/') ? iriFrom(target, id) : id)
    return [[key + rest, value.split(',').map(whole).join()]]
  })
  return new URLSearchParams(pairs).toString()
}

/**
 * Refuses an unknown type, and a name that just misses a field's. Any other name may be an
 * undeclared property's.
 */
function checkFieldset(model: Model, type: string, names: string): void {
  const effectiveType = findByTypeName(model, type)
  const kinds = effectiveType?.classes[0]?.selfAndSubclasses ?? []
  const keys = kinds.flatMap((kind) =>
    model.effectiveType([kind]).shape.fields.map(({ key }) => memberName(key)),
  )
  for (const name of names.split(',').filter((one) => !['', 'id', 'type', ...keys].includes(one))) {
    // Two swapped letters count as two edits.
    const near =
      nearest(name, keys, 1) ??
      nearest(
        name,
        keys.filter((key) => lettersOf(key) === lettersOf(name)),
        2,
      )
    if (near)
      throw new Problem('bad-parameter', `The type ${quote(type)} has no field ${quote(name)}.`, {
        hint: `Did you mean ${quote(near)}?`,
      })
  }
  if (effectiveType || type === typeNameOf(model.effectiveType([]))) return
  const types = [...model.classes.keys()].map((iri) => typeNameOf(model.effectiveType([iri])))
  throw new Problem('bad-parameter', `There is no type ${quote(type)} to select fields of.`, {
    hint: didYouMean(type, types),
  })
}

/** Returns a test for the fields that a sparse fieldset leaves out and `include` does not need. */
function skips(query: string): SkipPredicate {
  const asked = new Map(parsePairs(query, 'bad-parameter'))
  const included = includePaths(asked.get('include'))?.flat() ?? []
  return ({ key }, effectiveType) =>
    asked
      .get(`fields[${typeNameOf(effectiveType)}]`)
      ?.split(',')
      .includes(memberName(key)) === false && !included.includes(key)
}

const lettersOf = (word: string): string => Array.from(word).sort().join('')

function includePaths(include: string | undefined): string[][] | undefined {
  return include
    ?.split(',')
    .filter(Boolean)
    .map((path) => path.split('.').map((name) => fieldKey(name)))
}

function checkPath(
  { model, effectiveType, linkDepth }: QueryTarget,
  keys: readonly string[],
): void {
  if (keys.length > linkDepth)
    throw new Problem('query-too-large', `"include" may follow ${linkDepth} links here.`)
  keys.reduce((shape, key) => {
    const links = shape.fields.filter(
      (field) => isRelationship(field) && field.readable && !field.subcollection,
    )
    const field = links.find((one) => one.key === key)
    if (field) return model.effectiveType([field.range ?? '']).shape
    throw new Problem(
      'bad-parameter',
      `${quote(key)} is not a relationship that can be included.`,
      {
        hint: didYouMean(
          key,
          links.map((one) => one.key),
        ),
      },
    )
  }, effectiveType.shape)
}

const malformed = (detail: string): Problem => new Problem('malformed-body', detail)

/** Reads a JSON:API document into plain JSON. */
export function read(
  text: string,
  { limits, model, effectiveType, iri, charset }: ReadOptions,
): Content {
  if (charset) throw new Problem('unsupported-media-type', 'JSON:API forbids a charset parameter.')
  const document = parseJson(text, limits)
  const { data, included } = isJsonObject(document) ? document : ({} as JsonObject)
  if (!isJsonObject(data) || typeof data['type'] !== 'string')
    throw malformed('The body needs "data", an object with a "type".')
  const [expected] = effectiveType?.classes ?? []
  // A new resource may have the type of a subclass.
  const named = iri === undefined && findByTypeName(model, data['type'], [expected?.iri ?? ''])
  const subclass =
    named && expected && named.classes.slice(1).includes(expected) ? named : undefined
  if (effectiveType && expected)
    checkIdentity(subclass ?? effectiveType, iri, data['type'], data['id'])

  // An included resource describes the first embedded link to it.
  const unused = byIdentifier(toArray(included))
  const root: JsonObject = subclass ? { '@type': subclass.classes[0]?.iri ?? null } : {}
  const queue: [JsonObject, Shape | undefined, JsonObject][] = [
    [data, (subclass ?? effectiveType)?.shape, root],
  ]
  const link = (identifier: Json, field: Field | undefined, isDescribed = field?.embed): Json => {
    if (identifier === null) return null
    if (Array.isArray(identifier)) return identifier.map((one) => link(one, field))
    const [type, id] = identify(identifier)
    if (
      field &&
      isJsonObject(identifier) &&
      (identifier['attributes'] ?? identifier['relationships'])
    )
      throw malformed(
        `The "data" of ${quote(field.key)} takes only a "type" and an "id". Describe that resource in "included".`,
      )
    const target =
      findByTypeName(model, type, model.classes.get(field?.range ?? '')?.selfAndSubclasses) ??
      model.effectiveType([])
    const object = isDescribed && unused.get(JSON.stringify([type, id]))
    if (!object) return iriFrom(target, id)
    unused.delete(JSON.stringify([type, id]))
    const json = { '@id': iriFrom(target, id) }
    queue.push([object, target.shape, json])
    return json
  }
  const fill = (): void => {
    for (let next; (next = queue.shift());) {
      const [object, shape, json] = next
      const { attributes = {}, relationships = {} } = object
      refuseMisplacedMembers(object, shape)
      if (!isJsonObject(attributes) || !isJsonObject(relationships))
        throw malformed('"attributes" and "relationships" take objects.')
      const links = Object.entries(relationships).flatMap(
        ([name, relationship]): [string, Json][] => {
          if (!isJsonObject(relationship))
            throw malformed(`The relationship ${quote(name)} takes an object.`)
          if (!['data', 'links', 'meta'].some((member) => member in relationship))
            throw malformed(`The relationship ${quote(name)} needs "data".`)
          const { data: linkage } = relationship
          if (linkage !== undefined && Object.hasOwn(attributes, name))
            throw malformed(`${quote(name)} is given as both an attribute and a relationship.`)
          return linkage === undefined
            ? []
            : [[name, link(linkage, shape?.byKey.get(fieldKey(name, shape)))]]
        },
      )
      for (const [name, value] of [...Object.entries(attributes), ...links])
        Object.defineProperty(json, fieldKey(name, shape), {
          value,
          enumerable: true,
          configurable: true,
        })
    }
  }
  fill()
  // Pass on the included resources that no link describes. The merge accepts them only if they are
  // unchanged.
  const others = [...unused.values()].map((object) => link(object, undefined, true))
  fill()
  return { json: others.length > 0 ? { ...root, '@included': others } : root }
}

/** Returns resource objects by their type and id. Throws if two with the same ones differ. */
function byIdentifier(objects: readonly Json[]): Map<string, JsonObject> {
  const found = new Map<string, JsonObject>()
  for (const object of objects) {
    const [type, id] = identify(object)
    const key = JSON.stringify([type, id])
    if (found.has(key) && !isDeepStrictEqual(found.get(key), object))
      throw malformed(`"included" describes ${quote(id)} of ${quote(type)} twice, differently.`)
    found.set(key, object as JsonObject)
  }
  return found
}

const MEMBERS = ['type', 'id', 'lid', 'attributes', 'relationships', 'links', 'meta']

/**
 * Throws for a member of a resource object that is a field or a misspelt member. JSON:API has any
 * other ignored.
 */
function refuseMisplacedMembers(object: JsonObject, shape: Shape | undefined): void {
  for (const name of Object.keys(object).filter((key) => !MEMBERS.includes(key))) {
    const hint = shape?.byKey.has(name)
      ? 'Put it in "attributes" or "relationships".'
      : didYouMean(name, ['attributes', 'relationships'])
    if (hint)
      throw new Problem('malformed-body', `A resource object has no member ${quote(name)}.`, {
        hint,
      })
  }
}

function identify(object: Json): [type: string, id: string] {
  const { type, id } = isJsonObject(object) ? object : ({} as JsonObject)
  if (typeof type === 'string' && typeof id === 'string') return [type, id]
  throw malformed('A relationship\'s "data", and each of "included", takes a "type" and an "id".')
}

function checkIdentity(
  effectiveType: EffectiveType,
  iri: string | undefined,
  type: string,
  id: Json | undefined,
): void {
  if (type !== typeNameOf(effectiveType))
    throw new Problem(
      'wrong-identity',
      `The type here is ${quote(typeNameOf(effectiveType))}, not ${quote(type)}.`,
    )
  if (id === undefined) return
  if (iri === undefined)
    throw new Problem('forbidden', 'The server chooses the id of a new resource.', {
      hint: 'To choose one, PUT it at its URL.',
    })
  if (id !== idOf(effectiveType, iri) && id !== iri)
    throw new Problem('wrong-identity', `The id here is ${quote(idOf(effectiveType, iri))}.`)
}
