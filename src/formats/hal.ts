import { toUri } from '../rdf/iri.js'
import { isJsonObject, parseJson, type Json, type JsonObject } from '../rdf/json.js'
import type { Content, Document, ReadOptions } from './format.js'
import { iriOf, type Item, type Node } from './node.js'
import { keyedEntries, membersOf, oneOrMany, pageLinks, plainValue } from './plain.js'

const linkTo = (item: Item): JsonObject => ({ href: toUri(iriOf(item) ?? '') })

function resource(node: Node, own: { links?: JsonObject; embedded?: JsonObject } = {}): JsonObject {
  const links: JsonObject = { self: linkTo(node), ...own.links }
  const embedded: JsonObject = { ...own.embedded }
  const state: JsonObject = {}
  for (const [key, entry] of keyedEntries(node)) {
    const { field, values } = entry
    const isLink =
      values.every(
        (item) => iriOf(item) !== undefined && (item.termType !== 'Node' || field?.embed),
      ) &&
      (field?.link ?? values.length > 0)
    if (!isLink) state[key] = oneOrMany(entry, plainValue) ?? null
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

export function write(document: Document): string {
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

/** Links with a field's key are its values. Embedded resources are copies, and are not written. */
export function read(text: string, { limits, profile }: ReadOptions): Content {
  const json = parseJson(text, limits)
  if (!isJsonObject(json)) return { json }
  const { _links: links, _embedded, ...state } = json
  const href = (link: Json): Json =>
    Array.isArray(link) ? link.map(href) : isJsonObject(link) ? (link['href'] ?? null) : link
  const values = Object.entries(isJsonObject(links) ? links : {}).filter(([rel]) =>
    profile?.shape.byKey.has(rel),
  )
  return {
    json: { ...Object.fromEntries(values.map(([rel, link]) => [rel, href(link)])), ...state },
  }
}
