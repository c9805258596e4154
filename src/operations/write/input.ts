// Reads a parsed body into a resource tree, or into triples for a handler.

import type { Quad, Term } from '@rdfjs/types'
import { validationFailed, Problem, type Violation } from '../../errors/problem.js'
import { nearest, quote } from '../../errors/wording.js'
import { DIALECTS, type Dialect } from '../../formats/dialects.js'
import { withoutEmptyObjects } from '../../formats/form.js'
import type { Content } from '../../formats/format.js'
import {
  jsonLdContextAt,
  jsonLdContextOf,
  definitionOf,
  toContextJson,
} from '../../formats/json-ld/context.js'
import { withoutRepeatedValues } from '../../formats/json-ld/copies.js'
import { wrapJsonValues } from '../../formats/json-ld/json-fields.js'
import { isKeyed, readKeyed } from '../../formats/json-ld/keyed-json.js'
import { markNulls, specialKeysIn, unmarkNulls } from '../../formats/json-ld/nulls.js'
import { findRoot, frameBody } from '../../formats/triples/frame.js'
import { shapesIn } from '../../model/fields.js'
import type { Model, EffectiveType, Shape } from '../../model/model.js'
import { makeNode, type ResourceNode } from '../../model/tree.js'
import { hasScheme, localName, namespaceOf } from '../../rdf/iri.js'
import { isJsonObject, type Json, type JsonObject } from '../../rdf/json.js'
import { rdf } from '../../rdf/namespaces.js'
import { lookupIn, type ContextLookup } from '../../rdf/parse/contexts.js'
import { parseJsonLd, undefinedKey, type JsonLdOptions } from '../../rdf/parse/json-ld.js'
import {
  hasIri,
  isSubject,
  namedNode,
  quad,
  termKey,
  tripleKey,
  type Subject,
} from '../../rdf/terms.js'
import { groupBy, toArray } from '../../util/collections.js'
import { pause } from '../../util/pacing.js'
import type { OperationContext } from '../operation-context.js'

/**
 * Keys that are ignored in a body, since API Platform Admin adds them to every record and sends
 * them back.
 */
export const ECHOED_KEYS: readonly string[] = ['id', 'originId']

/** The shapes by which a body's keys are understood. */
export interface Expectation {
  readonly effectiveType: EffectiveType
  /** The operation's `hydra:expects`, whose keys count too. */
  readonly expects?: Shape
  /** Whether the body is a patch. */
  readonly partial?: boolean
}

/** A body as a tree. Its entries have JSON keys or IRIs, which the merge matches with fields. */
export interface ParsedBody {
  readonly root: ResourceNode
  readonly dialect: Dialect
  /** Whether it was read as triples, so that its named nodes all stand beside the root. */
  readonly isGraph: boolean
  /** Whether it is a merge patch. */
  readonly isPatch: boolean
  /** Whether it was JSON, in which a plain string leaves its type and language open. */
  readonly isJson: boolean
  /** Whether a patch reaches into the values of `rdf:JSON` fields, or replaces them. */
  readonly mergesJson: boolean
  /** The language of its plain strings. */
  readonly language: string | undefined
}

/** Reports a key that is no field. `subclasses` are the shapes that a `@type` could have chosen. */
export function unknownKey(
  propertyPath: string,
  key: string,
  shape: Shape,
  subclasses: ReadonlyMap<string, Shape> = new Map(),
): Violation {
  const [owner] = [...subclasses].find(([, { byKey }]) => byKey.get(key)?.writable) ?? []
  if (owner) {
    const message = `${quote(key)} is a field of a subclass. Say which, as in "@type": ${quote(localName(owner))}.`
    return { propertyPath, message }
  }
  const keys = shape.fields.filter(({ writable }) => writable).map((field) => field.key)
  const near = nearest(key, keys, Infinity)
  return {
    propertyPath,
    message: `There is no field ${quote(key)}.${near ? ` The nearest is ${quote(near)}.` : ''}`,
  }
}

/** Returns the namespace of the keys that are sent to a class with no fields. */
export function vocabularyOf(model: Model, { classes: [main] }: EffectiveType): string {
  return main ? namespaceOf(main.iri) : `${model.documentation}#`
}

/** Returns the types that a JSON body names at its top, since they decide what its keys mean. */
export function typesNamedIn(content: Content, model: Model): string[] {
  const json = 'json' in content && isJsonObject(content.json) ? content.json : {}
  const names = toArray(json['@type']).filter((name) => typeof name === 'string')
  return [...model.classes.values()].flatMap(({ iri, name }) =>
    names.includes(name) || names.includes(iri) ? iri : [],
  )
}

/** Returns a body as triples. JSON with no context of its own is read with the shape's keys. */
export async function toQuads(
  context: OperationContext,
  content: Content,
  expectation: Expectation,
  options: Pick<JsonLdOptions, 'base' | 'onRoot'> = {},
): Promise<readonly Quad[]> {
  if ('quads' in content) return content.quads
  const json = content.dialect?.hasBlankInputs ? withoutEmptyObjects(content.json) : content.json
  return expandJson(context, json, expectation, options)
}

/** Reads a body whose root is the resource at one of the IRIs, or else the one that it is about. */
export async function readBody(
  context: OperationContext,
  content: Content,
  expectation: Expectation,
  iris: readonly string[],
): Promise<ParsedBody> {
  await pause()
  const isPatch = expectation.partial ?? false
  const { language } = content
  if ('quads' in content) {
    const root = await readGraph(context, content, expectation, iris)
    const traits = { isGraph: true, isJson: false, mergesJson: false }
    return { root, dialect: DIALECTS.rdf, isPatch, language, ...traits }
  }
  const { model } = context
  const { classes, shape } = expectation.effectiveType
  const [main] = classes
  const json = withOneRoot(content.json)
  const isPlain = isJsonObject(json) && !('@context' in json)
  const dialect: Dialect =
    content.dialect ?? (isPlain && !('@graph' in json) ? DIALECTS.json : DIALECTS.rdf)
  const mergesJson = !dialect.selectsFields && !dialect.untyped
  const common = { dialect, isPatch, isJson: true, mergesJson, language }
  const keyed = (part: Json): boolean =>
    isKeyed(part, jsonLdContextOf(model, main).url, main?.contextTerms ?? {})
  const wrapped = (part: JsonObject): JsonObject =>
    dialect.untyped ? part : (wrapJsonValues(part, shape, model) as JsonObject)
  const whole = isJsonObject(json) && wrapped(json)
  if (whole && keyed(whole)) return { ...common, root: readKeyed(whole, model), isGraph: false }

  const pruned = withoutRepeatedValues(json)
  // Give the JSON-LD processor only the keys of plain JSON that need it, since it would refuse
  // undeclared ones.
  const apart = groupBy(
    Object.entries(isPlain ? (pruned as JsonObject) : {}),
    ([key, value]) => key[0] !== '@' && keyed(wrapped({ [key]: value })),
  )
  const [simple, rest] = [true, false].map((is) => Object.fromEntries(apart.get(is) ?? [])) as [
    JsonObject,
    JsonObject,
  ]
  const keys = specialKeysIn(
    [
      json,
      { '@context': isPlain ? jsonLdContextOf(model, main).json : (main?.contextTerms ?? null) },
    ],
    contextsOf(context),
  )
  const marked = markNulls(isPlain ? rest : pruned, keys, isPatch)
  const root = await readGraph(context, { json: marked }, expectation, iris)
  unmarkNulls(root)
  root.entries.push(...readKeyed(wrapped(simple), model).entries)
  return { ...common, root, isGraph: true }
}

/**
 * Unwraps an array of one object. An array of several is refused unless it is JSON-LD, whose nodes
 * may form one resource.
 */
function withOneRoot(json: Json): Json {
  if (!Array.isArray(json)) return json
  const [only = null] = json
  if (json.length === 1 && isJsonObject(only)) return only
  const isJsonLd = (node: Json): boolean =>
    !isJsonObject(node) || Object.keys(node).some((key) => key[0] === '@' || hasScheme(key))
  if (json.length > 0 && json.every(isJsonLd)) return json
  throw validationFailed([
    {
      propertyPath: '',
      message: `The body is an array of ${json.length}. Send one resource in each request.`,
    },
  ])
}

async function readGraph(
  context: OperationContext,
  content: Content,
  expectation: Expectation,
  iris: readonly string[],
): Promise<ResourceNode> {
  const tops: Term[] = []
  const all = await toQuads(context, content, expectation, { onRoot: (node) => tops.push(node) })
  if (all.some((q) => q.graph.termType !== 'DefaultGraph'))
    throw new Problem('malformed-body', 'A body cannot hold named graphs.')
  // Keep repeated literals. They may stand for two stored ones that JSON shows alike, such as 1 and
  // 1.0.
  await pause()
  const links = new Set<string>()
  const quads = all.filter(
    (q) => q.object.termType === 'Literal' || links.size < links.add(tripleKey(q)).size,
  )
  await pause()
  const root = rootOf(quads, ['', ...iris], tops, expectation.effectiveType)
  return root ? frameBody(quads, root, context.model) : makeNode(undefined, [])
}

/**
 * Returns the node that a body is about: one with a preferred IRI, its only top node, or one that
 * nothing links to.
 */
function rootOf(
  quads: readonly Quad[],
  preferred: readonly string[],
  tops: readonly Term[],
  { shape, classes }: EffectiveType,
): Subject | undefined {
  // Reverse the links of inverse fields first, so that a child is not taken for the root.
  const inverse = shape.fields.filter(
    (field) => field.inverse && !shape.byProperty.has(field.property),
  )
  const turned = quads.map((q) =>
    isSubject(q.object) && inverse.some(({ property }) => property === q.predicate.value)
      ? quad(q.object, q.predicate, q.subject)
      : q,
  )
  const [top, rival] = tops.filter(isSubject)
  for (const iri of preferred)
    if (turned.some(({ subject }) => hasIri(subject, iri))) return namedNode(iri)
  if (top && !rival) return top
  const linked = new Set(turned.map((q) => termKey(q.object)))
  const typed = quads.find(
    ({ subject, predicate, object }) =>
      predicate.value === rdf.type &&
      classes[0]?.selfAndSubclasses.includes(object.value) &&
      !linked.has(termKey(subject)),
  )
  return typed && isSubject(typed.subject) ? typed.subject : findRoot(turned, [])
}

async function expandJson(
  context: OperationContext,
  json: Json,
  expectation: Expectation,
  options: JsonLdOptions,
): Promise<Quad[]> {
  const { model, limits } = context
  const shape = expectation.expects?.fields.length
    ? expectation.expects
    : expectation.effectiveType.shape
  const contexts = contextsOf(context)
  const unknown = new Set<string>()
  const quads = await parseJsonLd(json, {
    ...options,
    limits,
    contexts,
    defaultContext:
      isJsonObject(json) && '@context' in json ? undefined : defaultContext(model, expectation),
    onUnknownKey: (key) => unknown.add(key),
  })
  const ignored = unknown.size > 0 ? specialKeysIn(json, contexts).ignored : unknown
  const [first, ...more] = [...unknown].filter(
    (key) => !ignored.has(key) && !(shape.fields.length > 0 && ECHOED_KEYS.includes(key)),
  )
  if (first === undefined) return quads
  if (shape.fields.length === 0) throw undefinedKey(first)
  throw validationFailed([first, ...more].map((key) => unknownKey(key, key, shape)))
}

/** Returns a lookup of the API's own contexts and of those that the operator gave. */
function contextsOf({ model, contexts }: OperationContext): ContextLookup {
  const given = lookupIn(contexts)
  return (url) => jsonLdContextAt(model, url)?.json ?? given(url)
}

function defaultContext(model: Model, { effectiveType, expects }: Expectation): JsonObject {
  const shapes = new Set(expects ? [expects] : [])
  for (const shape of shapes) for (const inner of shape.fields.flatMap(shapesIn)) shapes.add(inner)
  const expected = [...shapes].reverse().flatMap(({ fields }) => fields.map(definitionOf))
  const open = effectiveType.shape.fields.length + expected.length === 0
  return {
    ...jsonLdContextOf(model, effectiveType.classes[0]).json,
    ...toContextJson([...effectiveType.shape.fields.map(definitionOf), ...expected]),
    ...(open && { '@vocab': vocabularyOf(model, effectiveType) }),
  }
}
