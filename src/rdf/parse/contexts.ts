// Built-in copies of the Hydra and schema.org contexts, so that neither is ever fetched.

import type { JsonObject } from '../json.js'
import { hydra, PREFIXES, SCHEMA } from '../namespaces.js'

/** Finds a JSON-LD context by its URL, without fetching it. */
export type ContextLookup = (url: string) => JsonObject | undefined

/** Returns a lookup among context documents, which are given by URL. */
export function lookupIn(documents: Readonly<Record<string, object>> = {}): ContextLookup {
  return (url) =>
    Object.hasOwn(documents, url)
      ? (documents[url] as Record<string, JsonObject>)['@context']
      : undefined
}

const typed = (type: string, names: string): JsonObject =>
  Object.fromEntries(names.split(' ').map((name) => [name, { '@type': type }]))

const HYDRA: JsonObject = {
  ...PREFIXES,
  schema: SCHEMA,
  ...Object.fromEntries(Object.entries(hydra)),
  '@vocab': PREFIXES.hydra,
  ...typed('@id', 'entrypoint collection member view first last next previous possibleStatus'),
  ...typed('@vocab', 'supportedClass property subject object expects returns'),
  ...typed('@vocab', 'variableRepresentation'),
  label: 'rdfs:label',
  comment: 'rdfs:comment',
  ...Object.fromEntries(
    ['domain', 'range', 'subClassOf'].map((name) => [
      name,
      { '@id': `rdfs:${name}`, '@type': '@vocab' },
    ]),
  ),
}

/**
 * A reduced schema.org context. Values of other properties become links or dates through the field
 * that receives them.
 */
const SCHEMA_ORG: JsonObject = {
  '@vocab': SCHEMA,
  schema: SCHEMA,
  id: '@id',
  type: '@type',
  ...typed('@id', 'url sameAs image logo license mainEntityOfPage additionalType'),
}

export const bundledContext: ContextLookup = (url) => {
  if (/^https?:\/\/www\.w3\.org\/ns\/hydra\/(context\.jsonld|core)$/.test(url)) return HYDRA
  if (/^https?:\/\/schema\.org\/?(docs\/jsonldcontext\.json(ld)?)?$/.test(url)) return SCHEMA_ORG
  return undefined
}
