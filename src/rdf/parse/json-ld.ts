// Parses JSON-LD into quads, with jsonld.js for the expansion.

import { randomUUID } from 'node:crypto'
import type { Literal, Quad, Term } from '@rdfjs/types'
import { checkExpansion, checkSize, FILE_LIMITS, type Limits } from '../../errors/limits.js'
import { messageOf, Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { toArray } from '../../util/collections.js'
import { pause } from '../../util/pacing.js'
import { isWellFormedIri } from '../iri.js'
import { isJsonObject, LongNumber, type Json, type JsonObject } from '../json.js'
import { rdf, xsd } from '../namespaces.js'
import { blankScope, literal, namedNode, quad, taggedLiteral } from '../terms.js'
import { bundledContext, type ContextLookup } from './contexts.js'

export interface JsonLdOptions {
  /** Without one, relative IRIs stay relative. */
  readonly base?: string
  readonly contexts?: ContextLookup
  /** Applies before the document's own context. */
  readonly defaultContext?: JsonObject
  /**
   * Called for each key that the context does not define. Without it, the first such key is an
   * error.
   */
  readonly onUnknownKey?: (key: string) => void
  /** Called for each node at the top of the document. */
  readonly onRoot?: (node: Term) => void
  /**
   * Called for a property that is a blank node, which RDF does not allow. Without it, that is an
   * error.
   */
  readonly onBlankProperty?: (key: string) => void
  readonly limits?: Limits
  readonly blankNode?: (label?: string) => Term
}

/**
 * A prefix that turns a long number into a string while jsonld.js handles it, which would round it.
 */
const LONG = `${randomUUID()}:`

/**
 * Divides the estimate of a body's expanded size. A real context has many terms, so no one IRI is
 * as long as all of it.
 */
const CONTEXT_SHARE = 2

/** Reads JSON-LD without fetching anything or dropping anything. Its blank nodes are fresh. */
export async function parseJsonLd(json: Json, options: JsonLdOptions = {}): Promise<Quad[]> {
  if (!toArray(json).every(isJsonObject) || json === null) {
    throw new Problem('malformed-body', 'JSON-LD is an object, or an array of objects.')
  }
  const { limits = FILE_LIMITS, blankNode = blankScope() } = options
  const { keys, contexts } = weigh(json)
  // Any key may expand to an IRI that is as long as the contexts are.
  checkExpansion(limits, (keys * contexts) / CONTEXT_SHARE)
  await pause()
  const expanded = await expand(markLongNumbers(json), options)
  await pause()
  const quads = toQuads(expanded, { ...options, blankNode })
  checkSize(limits, quads)
  return quads
}

function weigh(json: Json, weight = { keys: 0, contexts: 0 }): { keys: number; contexts: number } {
  if (!isJsonObject(json) && !Array.isArray(json)) return weight
  for (const [key, value] of Object.entries(json)) {
    weight.keys++
    if (key === '@context') weight.contexts += JSON.stringify(withoutScopedNests(value)).length
    else weigh(value, weight)
  }
  return weight
}

/** Returns a context, and throws if it scopes another on an alias of `@nest`, which jsonld.js would ignore. */
function withoutScopedNests(context: Json): Json {
  for (const [term, definition] of toArray(context)
    .filter(isJsonObject)
    .flatMap((one) => Object.entries(one))) {
    if (!isJsonObject(definition) || definition['@context'] === undefined) continue
    if (definition['@id'] === '@nest')
      throw new Problem(
        'malformed-body',
        `A context on ${quote(term)}, an alias of @nest, is not supported.`,
        {
          hint: 'Define its terms in the outer context.',
        },
      )
    withoutScopedNests(definition['@context'])
  }
  return context
}

async function expand(json: Json, options: JsonLdOptions): Promise<JsonObject[]> {
  const { default: jsonld } = await import('jsonld')
  let refusal: Problem | undefined
  const refuse = (detail: string, hint?: string): never => {
    throw (refusal = new Problem('malformed-body', detail, { hint }))
  }
  try {
    return await jsonld.expand(json, {
      base: options.base ?? null,
      ...(options.defaultContext && { expandContext: options.defaultContext }),
      documentLoader: (url) => {
        const context =
          options.contexts?.(url) ??
          bundledContext(url) ??
          refuse(
            `The context ${quote(url)} is not known here.`,
            `None is fetched: put it inline${options.limits ? '' : ', or give a copy with --context URL=FILE'}.`,
          )
        return Promise.resolve({
          documentUrl: url,
          document: { '@context': withoutScopedNests(context) },
        })
      },
      eventHandler: ({ event: { code, message, details } }) => {
        if (code === 'invalid property') {
          const key = details.property ?? ''
          if (options.onUnknownKey) options.onUnknownKey(key)
          else throw (refusal = undefinedKey(key))
        } else if (
          /^(invalid @language|reserved|free-floating|object with only @[lv])/.test(code)
        ) {
          refuse(`Invalid JSON-LD: ${message}`)
        }
      },
    })
  } catch (error) {
    throw refusal ?? new Problem('malformed-body', `Invalid JSON-LD: ${messageOf(error)}`)
  }
}

export function undefinedKey(key: string): Problem {
  return new Problem('malformed-body', `The key ${quote(key)} is not in the @context.`, {
    hint: 'Define it, or remove it.',
  })
}

function markLongNumbers(json: Json): Json {
  if (json instanceof LongNumber) return LONG + json.text
  if (Array.isArray(json)) return json.map(markLongNumbers)
  if (!isJsonObject(json)) return json
  return Object.fromEntries(Object.entries(json).map(([k, value]) => [k, markLongNumbers(value)]))
}

/** Returns the literal that JSON-LD makes of a plain value, with every digit kept. */
export function plainLiteral(value: string | number | boolean | LongNumber): Literal {
  if (value instanceof LongNumber) {
    if (/e/i.test(value.text)) return literal(value.text, xsd.double)
    return literal(value.text, value.text.includes('.') ? xsd.decimal : xsd.integer)
  }
  const whole = typeof value !== 'number' || (Number.isInteger(value) && Math.abs(value) < 1e21)
  return whole ? literal(value) : literal(value, xsd.double)
}

/**
 * Turns expanded JSON-LD into quads. jsonld.js's own `toRDF` rounds doubles, drops relative IRIs,
 * and takes quadratic time on lists.
 */
function toQuads(
  document: JsonObject[],
  {
    blankNode,
    onRoot,
    onBlankProperty = refuseBlankProperty,
  }: JsonLdOptions & { blankNode: (label?: string) => Term },
): Quad[] {
  const quads: Quad[] = []
  const items = (json: Json | undefined): JsonObject[] => toArray(json).filter(isJsonObject)

  function identify(id: Json | undefined): Term {
    if (typeof id !== 'string') return blankNode()
    if (id.startsWith('_:')) return blankNode(id)
    if (isWellFormedIri(id)) return namedNode(id)
    throw new Problem('malformed-body', `${quote(id)} is not a valid IRI.`)
  }

  function read(item: JsonObject, graph: Term | undefined): Term {
    if ('@value' in item) return toLiteral(item)
    if ('@list' in item) {
      return items(item['@list']).reduceRight<Term>((rest, first) => {
        const cell = blankNode()
        quads.push(quad(cell, rdf.first, read(first, graph), graph))
        quads.push(quad(cell, rdf.rest, rest, graph))
        return cell
      }, namedNode(rdf.nil))
    }
    const subject = identify(item['@id'])
    const link = (from: Term, property: string, to: Term): void =>
      void quads.push(quad(from, identify(property), to, graph))
    for (const [key, values] of Object.entries(item)) {
      if (key.startsWith('_:')) onBlankProperty(key)
      else if (key === '@type') toArray(values).forEach((t) => link(subject, rdf.type, identify(t)))
      else if (key === '@graph') items(values).forEach((node) => read(node, subject))
      else if (key === '@included') items(values).forEach((node) => read(node, graph))
      else if (key === '@reverse' && isJsonObject(values)) {
        for (const [property, nodes] of Object.entries(values)) {
          if (property.startsWith('_:')) onBlankProperty(property)
          else items(nodes).forEach((node) => link(read(node, graph), property, subject))
        }
      } else if (!key.startsWith('@')) {
        items(values).forEach((value) => link(subject, key, read(value, graph)))
      }
    }
    return subject
  }

  for (const node of document) {
    const root = read(node, undefined)
    onRoot?.(root)
  }
  return quads
}

function refuseBlankProperty(key: string): never {
  throw new Problem(
    'malformed-body',
    `The key ${quote(key)} is a blank node, and a property needs an IRI.`,
  )
}

function toLiteral(item: JsonObject): Literal {
  const { '@value': value = null, '@type': type, '@language': language } = item

  if (type === '@json' || typeof value === 'object') {
    return literal(JSON.stringify(value).replace(new RegExp(`"${LONG}(.*?)"`, 'g'), '$1'), rdf.JSON)
  }
  const long = typeof value === 'string' && value.startsWith(LONG)
  const plain = plainLiteral(long ? new LongNumber(value.slice(LONG.length)) : value)
  if (typeof type === 'string') return literal(plain.value, type)
  return typeof language === 'string' && !long ? taggedLiteral(plain.value, language) : plain
}
