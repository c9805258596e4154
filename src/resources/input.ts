import type { Quad } from '@rdfjs/types'
import type { Model, Profile, Shape } from '../description/model.js'
import { invalid, Problem, type Violation } from '../errors/problem.js'
import { nearest, quote } from '../errors/wording.js'
import { contextAt, contextOf, definitionOf, toContextJson } from '../formats/context.js'
import type { Content } from '../formats/format.js'
import { findRoot, frame } from '../formats/frame.js'
import { isKeyed, readKeyed } from '../formats/keyed-json.js'
import { makeNode, type Node } from '../formats/node.js'
import { namespaceOf } from '../rdf/iri.js'
import { parseJsonLd } from '../rdf/json-ld.js'
import { isJsonObject, type JsonObject } from '../rdf/json.js'
import { distinctTriples } from '../rdf/terms.js'
import type { Scope } from './scope.js'

/** API Platform Admin adds these to every record, and sends them back. */
export const ECHOED_KEYS: readonly string[] = ['id', 'originId']

/** What a body is read against. */
export interface Expectation {
  readonly profile: Profile
  /** The operation's `hydra:expects`, whose keys count too. */
  readonly expects?: Shape
}

export function unknownKey(propertyPath: string, key: string, shape: Shape): Violation {
  const keys = shape.fields.filter(({ writable }) => writable).map((field) => field.key)
  const near = nearest(key, keys, Infinity)
  return {
    propertyPath,
    message: `There is no field ${quote(key)}.${near ? ` The nearest is ${quote(near)}.` : ''}`,
  }
}

/** The namespace in which a class with no fields places the keys that it is sent. */
export function vocabularyOf(model: Model, { classes: [main] }: Profile): string {
  return main ? namespaceOf(main.iri) : `${model.documentation}#`
}

/** A body as triples. JSON with no context of its own gets the shape's keys. */
export async function toQuads(
  { model, limits, contexts = {} }: Scope,
  content: Content,
  expectation: Expectation,
  base?: string,
): Promise<readonly Quad[]> {
  const shape = expectation.expects?.fields.length ? expectation.expects : expectation.profile.shape
  const unknown = new Set<string>()
  const quads =
    'quads' in content
      ? content.quads
      : await parseJsonLd(content.json, {
          base,
          limits,
          contexts: (url) =>
            contextAt(model, url)?.json ??
            (Object.hasOwn(contexts, url)
              ? (contexts[url] as Record<string, JsonObject>)['@context']
              : undefined),
          defaultContext:
            isJsonObject(content.json) && '@context' in content.json
              ? undefined
              : defaultContext(model, expectation),
          onUnknownKey:
            shape.fields.length > 0
              ? (key) => ECHOED_KEYS.includes(key) || unknown.add(key)
              : undefined,
        })
  if (unknown.size > 0) throw invalid(Array.from(unknown, (key) => unknownKey(key, key, shape)))
  if (quads.every((q) => q.graph.termType === 'DefaultGraph')) return quads
  throw new Problem('malformed-body', 'A body cannot hold named graphs.')
}

/** A body as a tree whose root is the resource at one of the IRIs, or else the one that it is about. */
export async function toDraft(
  scope: Scope,
  content: Content,
  expectation: Expectation,
  iris: readonly string[],
): Promise<Node> {
  const { model } = scope
  const {
    shape,
    classes: [main],
  } = expectation.profile
  if ('json' in content && isKeyed(content.json, contextOf(model, main).url)) {
    const extended = Object.keys(content.json).some((key) => main && key in main.context)
    if (!extended) return readKeyed(content.json, shape, model)
  }
  const quads = distinctTriples(await toQuads(scope, content, expectation))
  const root = findRoot(quads, ['', ...iris])
  return root ? frame(quads, root, model, shape) : makeNode(undefined, [], undefined, shape)
}

function defaultContext(model: Model, { profile, expects }: Expectation): JsonObject {
  const shapes = new Set(expects ? [expects] : [])
  for (const shape of shapes) for (const { nested } of shape.fields) if (nested) shapes.add(nested)
  const expected = [...shapes].reverse().flatMap(({ fields }) => fields.map(definitionOf))
  const open = profile.shape.fields.length + expected.length === 0
  return {
    ...contextOf(model, profile.classes[0]).json,
    ...toContextJson([...profile.shape.fields.map(definitionOf), ...expected]),
    ...(open && { '@vocab': vocabularyOf(model, profile) }),
  }
}
