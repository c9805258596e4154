// The list of built-in formats.

import { markupEscapeBytes } from '../model/tree.js'
import { form } from './form.js'
import type { Format } from './format.js'
import { jsonLd, mergePatch } from './json-ld/codec.js'
import { toPlain } from './plain.js'
import { nQuads, nTriples } from './triples/n-triples.js'
import { n3, trig, turtle } from './triples/turtle-writer.js'

/**
 * The formats, in the server's order of preference. The rarer ones load their code on first use.
 */
export const FORMATS: readonly Format[] = [
  jsonLd,
  turtle,
  nTriples,
  nQuads,
  n3,
  trig,
  {
    mediaType: 'application/json',
    name: 'json',
    label: 'JSON',
    isBareList: true,
    read: jsonLd.read,
    write: (document) => JSON.stringify(toPlain(document)),
  },
  {
    mediaType: 'application/hal+json',
    name: 'hal',
    label: 'HAL',
    read: async (...given) => (await import('./hal.js')).read(...given),
    write: async (document) => (await import('./hal.js')).write(document),
  },
  {
    mediaType: 'application/vnd.api+json',
    name: 'jsonapi',
    label: 'JSON:API',
    readQuery: async (...given) => (await import('./json-api/requests.js')).readQuery(...given),
    read: async (...given) => (await import('./json-api/requests.js')).read(...given),
    write: async (...given) => (await import('./json-api/responses.js')).write(...given),
    writeProblem: async (failure, model) =>
      (await import('./json-api/responses.js')).writeProblem(failure, model),
  },
  {
    mediaType: 'application/yaml',
    name: 'yaml',
    label: 'YAML',
    isBareList: true,
    write: async (document) => (await import('./yaml.js')).write(document),
  },
  {
    mediaType: 'application/rdf+xml',
    name: 'rdf',
    label: 'RDF/XML',
    extraBytes: ({ node }) => markupEscapeBytes(node),
    rdf: true,
    read: async (text, { base, limits }) => ({
      quads: await (await import('../rdf/parse/rdf-xml.js')).parseRdfXml(text, { base, limits }),
    }),
    write: async (document) => (await import('./triples/rdf-xml.js')).write(document),
  },
  {
    mediaType: 'text/csv',
    name: 'csv',
    label: 'CSV',
    isBareList: true,
    write: async (document) => (await import('./csv.js')).write(document),
  },
  mergePatch,
  form,
]
