// Writes JSON:API's documents and errors.

import type { Failure } from '../../errors/problem.js'
import { urlFor } from '../../model/addresses.js'
import { isRelationship } from '../../model/fields.js'
import type { Model } from '../../model/model.js'
import { iriOf, makeNode, type Item, type ResourceNode } from '../../model/tree.js'
import { toUri } from '../../rdf/iri.js'
import type { Json, JsonObject } from '../../rdf/json.js'
import { parsePairs } from '../form.js'
import type { RenderInput, RenderRequest } from '../format.js'
import { keyedEntries, membersOf, oneOrMany, pageLinks, plainEntry } from '../plain.js'
import { idOf, likelyTypeOf, memberName, typeNameOf } from './identifiers.js'

const JSONAPI = { version: '1.1' }

export function write(document: RenderInput, request: RenderRequest): string {
  const { node, model, view, included = [] } = document
  const [path = '', query = ''] = request.url.split(/\?(.*)/s)
  const asked = new Map(parsePairs(query, 'bad-parameter'))
  const members = membersOf(document)?.map((item) =>
    item.termType === 'Node'
      ? item
      : makeNode(iriOf(item), view?.effectiveType.classes.map(({ iri }) => iri) ?? []),
  )
  const primary = members ?? [node]

  const typesByIri = new Map([...primary, ...included].map((one) => [iriOf(one), one.types]))
  const objects = (nodes: readonly ResourceNode[]): JsonObject[] =>
    nodes.map((one) => resourceObject(model, one, asked, typesByIri))
  const others = query
    .split('&')
    .filter((pair) => pair && !/^page(\[|%5B)number|^page=/i.test(pair))
  const pages = pageLinks(node).map(([rel, iri]) => {
    // The page's number stands last in its link, or before `_format`.
    const [, number, format = ''] = /(\d+)(&_format=[^&]*)?$/.exec(iri) ?? []
    return [rel, toUri(`${path}?${[...others, `page%5Bnumber%5D=${number}`].join('&')}${format}`)]
  })
  return JSON.stringify({
    jsonapi: JSONAPI,
    links: { self: toUri(request.url), ...Object.fromEntries(pages) },
    meta: view?.page && {
      totalItems: view.page.total,
      itemsPerPage: view.page.query.pageSize,
      currentPage: view.page.query.page,
    },
    data: members ? objects(members) : objects(primary)[0],
    included: asked.has('include') || included.length > 0 ? objects(included) : undefined,
  })
}

function resourceObject(
  model: Model,
  node: ResourceNode,
  asked: ReadonlyMap<string, string>,
  /** The types of the resources in the document, which a link must name as they do themselves. */
  typesByIri: ReadonlyMap<string | undefined, readonly string[]>,
): JsonObject {
  const effectiveType = model.effectiveType(node.types)
  const [type, iri] = [typeNameOf(effectiveType), iriOf(node) ?? '']
  const wanted = asked.get(`fields[${type}]`)?.split(',')
  const [attributes, relationships]: [JsonObject, JsonObject] = [{}, {}]
  for (const [key, entry] of keyedEntries(node)) {
    const { field, values } = entry
    const name = memberName(key)
    if (wanted && !wanted.includes(name)) continue
    const identify = (item: Item): Json => {
      const types = item.termType === 'Node' ? item.types : typesByIri.get(iriOf(item))
      const target = types
        ? model.effectiveType(types)
        : likelyTypeOf(model, field?.range, iriOf(item) ?? '')
      return { type: typeNameOf(target), id: idOf(target, iriOf(item) ?? '') }
    }
    // Stored data may hold a value there that is no link, and has no identifier.
    if (!isRelationship(field) || !values.every(iriOf)) attributes[name] = plainEntry(entry)
    else if (field.subcollection)
      relationships[name] = { links: { related: toUri(iriOf(values[0]) ?? '') } }
    else relationships[name] = { data: oneOrMany(entry, identify) ?? null }
  }
  return {
    type,
    id: idOf(effectiveType, iri),
    attributes,
    relationships,
    links: { self: toUri(urlFor(model, iri)) },
  }
}

export function writeProblem(
  { status, code, title, detail, hint, violations }: Failure,
  model: Model,
): string {
  const common = { status: String(status), code, title }
  const errors = violations?.map(({ propertyPath, message }) => {
    const [key = '', ...below] = propertyPath.replace(/\[(\d+)\]/g, '.$1').split('.')
    const part = model.fields.some((placed) => placed.key === key && isRelationship(placed.field))
      ? 'relationships'
      : 'attributes'
    const linkage = part === 'relationships' && /^\d+$/.test(below[0] ?? '') ? ['data'] : []
    const steps = key ? [part, memberName(key), ...linkage, ...below] : []
    const pointer = [
      '',
      'data',
      ...steps.map((step) => step.replaceAll('~', '~0').replaceAll('/', '~1')),
    ].join('/')
    return { ...common, detail: message, source: { pointer } }
  })
  return JSON.stringify({
    jsonapi: JSONAPI,
    errors: errors ?? [{ ...common, detail, meta: hint && { hint } }],
  })
}
