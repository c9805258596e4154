import { Parser } from 'n3'
import rdf from 'rdf-ext'
import { rebaseQuads } from '../../src/rdf/parse/files.js'
import { groupByResource } from '../../src/rdf/grouping.js'
import { PENDING_BASE } from '../../src/rdf/iri.js'
import { parseTurtle } from '../../src/rdf/parse/turtle.js'

export const PREFIXES = `@prefix box: <urn:boxturtle:> . @prefix code: <https://code.described.at/> . \
@prefix ex: <http://example.org/> . @prefix hydra: <http://www.w3.org/ns/hydra/core#> . \
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix schema: <http://schema.org/> . \
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . \
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix sh: <http://www.w3.org/ns/shacl#> . \
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . `

export const ex = (name) => `http://example.org/${name}`
export const hydra = (name) => `http://www.w3.org/ns/hydra/core#${name}`
export const schema = (name) => `http://schema.org/${name}`
export const xsd = (name) => `http://www.w3.org/2001/XMLSchema#${name}`

export function quads(trig, base = 'http://example.org/') {
  const parsed = parseTurtle(PREFIXES + trig, { syntax: 'TriG', base: PENDING_BASE })
  return rebaseQuads(parsed, PENDING_BASE, base)
}

/** The changes that put these resources into a store. */
export function changes(trig, base?) {
  return Array.from(groupByResource(quads(trig, base)), ([iri, own]) => ({ iri, quads: own }))
}

/** Equal for the same triples, whatever their graph and their blank nodes' labels. */
export function canonical(given) {
  const triples = [...given].map((q) => rdf.quad(q.subject, q.predicate, q.object))
  return rdf.dataset(triples.map((q) => rdf.fromQuad(q))).toCanonical()
}

export const parse = (text, format = 'Turtle') => new Parser({ format, factory: rdf }).parse(text)
