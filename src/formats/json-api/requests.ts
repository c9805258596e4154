import type { Profile } from '../../description/model.js'
import { Problem } from '../../errors/problem.js'
import { didYouMean, quote } from '../../errors/wording.js'
import { isJsonObject, parseJson, type Json } from '../../rdf/json.js'
import { parsePairs } from '../form.js'
import type { Content, Queried, ReadOptions } from '../format.js'
import { fieldKey, idOf, iriFrom, isRelationship, profileNamed, typeOf } from './identifiers.js'

const PAGING: Readonly<Record<string, string>> = {
  'page[number]': 'page',
  'page[size]': 'itemsPerPage',
}

/** `sort`, `filter` and `page` in the API's own spelling. `include` and `fields` only shape the answer. */
export function translate(query: string, subject: Queried): string {
  const { model, profile } = subject
  const pairs = parsePairs(query, 'bad-parameter').flatMap(([name, value]): [string, string][] => {
    if (name === 'include') for (const keys of includePaths(value) ?? []) checkPath(subject, keys)
    if (name === 'include' || name.startsWith('fields[')) return []
    if (name === 'sort') {
      return value
        .split(',')
        .filter(Boolean)
        .map((key) => [
          `order[${fieldKey(key.replace(/^-/, ''))}]`,
          key.startsWith('-') ? 'desc' : 'asc',
        ])
    }
    const [, given, rest = ''] = /^filter\[(.*?)\](.*)$/.exec(name) ?? []
    if (given === undefined)
      return [[Object.hasOwn(PAGING, name) ? (PAGING[name] ?? name) : name, value]]
    const key = fieldKey(given)
    const field = profile.shape.byKey.get(key)
    return [
      [
        key + rest,
        field?.link && value ? iriFrom(model.profile([field.range ?? '']), value) : value,
      ],
    ]
  })
  return new URLSearchParams(pairs).toString()
}

export function includePaths(include: string | undefined): string[][] | undefined {
  return include
    ?.split(',')
    .filter(Boolean)
    .map((path) => path.split('.').map(fieldKey))
}

function checkPath({ model, profile, linkDepth }: Queried, keys: readonly string[]): void {
  if (keys.length > linkDepth)
    throw new Problem('query-too-large', `"include" may follow ${linkDepth} links here.`)
  keys.reduce((shape, key) => {
    const links = shape.fields.filter(
      (field) => isRelationship(field) && field.readable && !field.subcollection,
    )
    const field = links.find((one) => one.key === key)
    if (field) return model.profile([field.range ?? '']).shape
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
  }, profile.shape)
}

const malformed = (detail: string): Problem => new Problem('malformed-body', detail)

/** A resource object as plain JSON. */
export function read(text: string, { limits, model, profile, iri, charset }: ReadOptions): Content {
  if (charset) throw new Problem('unsupported-media-type', 'JSON:API forbids a charset parameter.')
  const document = parseJson(text, limits)
  const data = isJsonObject(document) ? document['data'] : undefined
  if (!isJsonObject(data) || typeof data['type'] !== 'string')
    throw malformed('The body needs "data", an object with a "type".')
  const { type, id, attributes = {}, relationships = {} } = data
  if (!isJsonObject(attributes) || !isJsonObject(relationships))
    throw malformed('"attributes" and "relationships" take objects.')
  if (profile?.classes.length) checkIdentity(profile, iri, type, id)

  const link = (identifier: Json): Json => {
    if (identifier === null) return null
    if (Array.isArray(identifier)) return identifier.map(link)
    const { type: named, id: own } = isJsonObject(identifier) ? identifier : {}
    if (typeof named !== 'string' || typeof own !== 'string')
      throw malformed('A relationship\'s "data" takes a "type" and an "id".')
    return iriFrom(profileNamed(model, named) ?? model.profile([]), own)
  }
  const links = Object.entries(relationships).flatMap(([name, relationship]): [string, Json][] => {
    if (!isJsonObject(relationship))
      throw malformed(`The relationship ${quote(name)} takes an object.`)
    return relationship['data'] === undefined ? [] : [[name, link(relationship['data'])]]
  })
  return {
    json: Object.fromEntries(
      [...Object.entries(attributes), ...links].map(([name, value]) => [fieldKey(name), value]),
    ),
  }
}

function checkIdentity(
  profile: Profile,
  iri: string | undefined,
  type: string,
  id: Json | undefined,
): void {
  if (type !== typeOf(profile))
    throw new Problem(
      'wrong-identity',
      `The type here is ${quote(typeOf(profile))}, not ${quote(type)}.`,
    )
  if (id === undefined) return
  if (iri === undefined)
    throw new Problem('forbidden', 'The server chooses the id of a new resource.', {
      hint: 'To choose one, PUT it at its URL.',
    })
  if (id !== idOf(profile, iri) && id !== iri)
    throw new Problem('wrong-identity', `The id here is ${quote(idOf(profile, iri))}.`)
}
