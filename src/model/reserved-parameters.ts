// The one table of the query parameters that Boxturtle reads itself, as opposed to those that
// filters add.

import type { JsonObject } from '../rdf/json.js'
import { hydra } from '../rdf/namespaces.js'

/** A query parameter with a fixed name. */
export interface ReservedParameter {
  readonly name: string
  /** The Hydra property that `hydra:search` maps it to, if Hydra has one. */
  readonly property?: string
  /** Its JSON Schema. Absent where generated documents do not list it. */
  readonly schema?: JsonObject
}

const TEXT = { type: 'string' }
const POSITIVE = { type: 'integer', minimum: 1 }

/** The reserved parameters, by what they do. */
export const RESERVED = {
  search: { name: 'q', property: hydra.freetextQuery, schema: TEXT },
  selection: { name: 'properties[]', schema: { type: 'array', items: TEXT } },
  page: { name: 'page', property: hydra.pageIndex, schema: POSITIVE },
  pageSize: { name: 'itemsPerPage', property: hydra.limit, schema: POSITIVE },
  format: { name: '_format' },
  query: { name: '_query' },
  token: { name: 'authorization' },
  iri: { name: 'iri' },
} as const satisfies Record<string, ReservedParameter>

/** Whether a filter on a field with this key would clash with a parameter of collections. */
export function isReservedKey(key: string): boolean {
  return Object.values<ReservedParameter>(RESERVED).some(
    ({ name, schema }) => schema && name.replace('[]', '') === key,
  )
}

/** Returns a raw query's pairs, without those of one parameter. */
export function pairsWithout(query: string, { name }: ReservedParameter): string[] {
  return query.split('&').filter((pair) => pair !== '' && pair.split('=', 1)[0] !== name)
}
