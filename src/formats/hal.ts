// Reads and writes HAL.

import { isDeepStrictEqual } from 'node:util'
import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { iriOf, type Item, type ResourceNode } from '../model/tree.js'
import { hasScheme, toUri } from '../rdf/iri.js'
import { isJsonObject, type Json, type JsonObject } from '../rdf/json.js'
import { parseJson } from '../rdf/parse/parse-json.js'
import { toArray } from '../util/collections.js'
import type { Content, RenderInput, ReadOptions } from './format.js'
import { withOptionalKeys } from './json-ld/keyed-json.js'
import { keyedEntries, membersOf, oneOrMany, pageLinks, plainEntry } from './plain.js'

/** The relations that HAL reserves. A field with such a key is written as an ordinary value. */
const OWN_RELATIONS = ['self', 'curies']

/**
 * Relations that clients copy from the Link header, as they do any that is an IRI. They count as
 * data only if the resource has such a key.
 */
const PROTOCOL_RELATION =
  /^(mercure|first|prev|next|last|alternate|canonical|describedby|profile|preload|collection|up)$/

const linkTo = (item: Item): JsonObject => ({ href: toUri(iriOf(item) ?? '') })

function resource(
  node: ResourceNode,
  own: { links?: JsonObject; embedded?: JsonObject } = {},
): JsonObject {
  const links: JsonObject = { self: linkTo(node), ...own.links }
  const embedded: JsonObject = { ...own.embedded }
  const state: JsonObject = {}
  for (const [key, entry] of keyedEntries(node)) {
    const { field, values } = entry
    const isLink =
      !OWN_RELATIONS.includes(key) &&
      values.every(
        (item) => iriOf(item) !== undefined && (item.termType !== 'Node' || field?.embed),
      ) &&
      (field ? field.isIri && field.branches.length === 0 : values.length > 0)
    if (!isLink) state[key] = plainEntry(entry)
    else if (values.length > 0) links[key] = oneOrMany(entry, linkTo) ?? null
    const inside = isLink
      ? values.filter((item) => item.termType === 'Node').map((one) => resource(one))
      : []
    if (inside.length > 0) embedded[key] = Array.isArray(links[key]) ? inside : (inside[0] ?? null)
  }
  return {
    _links: links,
    ...state,
    ...(Object.keys(embedded).length > 0 && { _embedded: embedded }),
  }
}

export function write(document: RenderInput): string {
  const { node, view } = document
  const members = membersOf(document)
  if (!members || !view?.page) return JSON.stringify(resource(node))
  const pages = Object.fromEntries(pageLinks(node).map(([rel, iri]) => [rel, { href: toUri(iri) }]))
  const item = members
    .filter((member) => member.termType === 'Node')
    .map((member) => resource(member))
  const page = resource(node, {
    links: { ...pages, item: members.map(linkTo) },
    embedded: { item },
  })
  return JSON.stringify({
    ...page,
    totalItems: view.page.total,
    itemsPerPage: view.page.query.pageSize,
  })
}

export function read(text: string, { limits }: ReadOptions): Content {
  const json = parseJson(text, limits)
  if (!isJsonObject(json)) return { json }
  // The merge accepts an embedded resource that nothing links to only if it is unchanged.
  const unlinked: JsonObject[] = []
  const plain = toPlainJson(json, unlinked)
  return { json: unlinked.length > 0 ? Object.assign(plain, { '@included': unlinked }) : plain }
}

function hrefOf(link: Json | undefined): Json {
  if (!isJsonObject(link)) return link ?? null
  if (link['href'] !== undefined) return link['href']
  throw new Problem('malformed-body', 'A link needs an "href".', {
    hint: 'To remove it, give null.',
  })
}

function partOf(resource: JsonObject, key: string): JsonObject {
  const { [key]: part = null } = resource
  if (part === null || isJsonObject(part)) return part ?? {}
  throw new Problem('malformed-body', `${quote(key)} takes an object.`)
}

/**
 * Returns a relation's links with its embedded resources that have no IRI yet. Each of those stands
 * before the linked resource that follows it in `_embedded`, or else at the end.
 */
function withNewResources(linked: readonly Json[], embedded: readonly JsonObject[]): Json[] {
  const before = new Map<Json, JsonObject[]>(linked.map((one) => [one, []]))
  let waiting: JsonObject[] = []
  for (const one of embedded) {
    if (one['@id'] === null) waiting.push(one)
    else if (waiting.length > 0 && before.get(one)?.length === 0) {
      before.set(one, waiting)
      waiting = []
    }
  }
  return [...linked.flatMap((one) => [...(before.get(one)?.splice(0) ?? []), one]), ...waiting]
}

/**
 * Turns a HAL resource into plain JSON. A link becomes a value of its relation, and an embedded
 * resource describes the link to it. One that describes no link is added to `unlinked`.
 */
function toPlainJson(resource: JsonObject, unlinked: JsonObject[]): JsonObject {
  const { _links, _embedded, ...state } = resource
  const [links, embedded] = [partOf(resource, '_links'), partOf(resource, '_embedded')]
  const relations = Object.keys({ ...links, ...embedded }).filter(
    (rel) => !OWN_RELATIONS.includes(rel),
  )
  const values = relations.flatMap((rel): [string, Json][] => {
    const described = toArray(embedded[rel]).map((one) => {
      if (!isJsonObject(one)) throw new Problem('malformed-body', '"_embedded" takes resources.')
      const self = hrefOf(partOf(one, '_links')['self'])
      return Object.assign(toPlainJson(one, unlinked), { '@id': self })
    })
    const byHref = new Map(described.map((one) => [one['@id'], one]))
    for (const one of described) {
      if (one['@id'] !== null && !isDeepStrictEqual(one, byHref.get(one['@id'])))
        throw new Problem('malformed-body', `${quote(rel)} embeds one resource twice, differently.`)
    }
    const linked = toArray(links[rel])
      .map(hrefOf)
      .map((href) => (href ? (byHref.get(href) ?? { '@id': href }) : null))
    // In a body that came from a GET, only `_links` says what the values are: a client may remove a
    // link and leave its embedded copy.
    const isEcho = rel in links || 'self' in links
    if (!isEcho) return [[rel, described]]
    const isLinked = new Set<Json>(linked)
    for (const [href, one] of byHref) if (href !== null && !isLinked.has(one)) unlinked.push(one)
    const all = withNewResources(linked, described)
    return rel in links || all.length > 0 ? [[rel, all]] : []
  })
  const [likely = [], doubtful = []] = [false, true].map((is) =>
    values.filter(([rel]) => (hasScheme(rel) || PROTOCOL_RELATION.test(rel)) === is),
  )
  return withOptionalKeys({ ...Object.fromEntries(likely), ...state }, Object.fromEntries(doubtful))
}
