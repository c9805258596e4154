// Reads and writes JSON-LD, and reads merge patches.

import type { Model } from '../../model/model.js'
import { makeNode, type Entry } from '../../model/tree.js'
import { parseJson } from '../../rdf/parse/parse-json.js'
import { pause } from '../../util/pacing.js'
import type { RenderInput, Format } from '../format.js'
import { compact, compactWide } from './compaction.js'
import type { JsonLdContext } from './context.js'

const read: Format['read'] = (text, { limits }) => ({ json: parseJson(text, limits) })

const MANY_PROPERTIES = 1000

async function writeWide({ node, model, jsonLdContext }: RenderInput): Promise<string> {
  const json = await compactWide(node, model, jsonLdContext)
  await pause()
  return JSON.stringify(json)
}

const constantTexts = new WeakMap<Entry, Map<JsonLdContext, string | undefined>>()

/**
 * Writes what `JSON.stringify(compact(…))` would, but reuses the text of the constant entries at
 * the end of a node.
 */
function write({ node, model, jsonLdContext }: RenderInput): string {
  const firstConstant = node.entries.findLastIndex(({ constant }) => !constant) + 1
  const texts =
    jsonLdContext && node.included.length === 0
      ? node.entries.slice(firstConstant).map((entry) => textOf(entry, model, jsonLdContext))
      : []
  if (texts.length > 0 && !texts.includes(undefined)) {
    const json = compact(
      { ...node, entries: node.entries.slice(0, firstConstant) },
      model,
      jsonLdContext,
    )
    if (json['@context'] === jsonLdContext?.url)
      return `${JSON.stringify(json).slice(0, -1)}${texts.join('')}}`
  }
  return JSON.stringify(compact(node, model, jsonLdContext))
}

/** Returns a constant entry's JSON text, or undefined if it needs terms that the context lacks. */
function textOf(entry: Entry, model: Model, jsonLdContext: JsonLdContext): string | undefined {
  let texts = constantTexts.get(entry)
  if (!texts) constantTexts.set(entry, (texts = new Map<JsonLdContext, string | undefined>()))
  if (!texts.has(jsonLdContext)) {
    const { '@context': needed, ...json } = compact(
      { ...makeNode(undefined, []), entries: [entry] },
      model,
      jsonLdContext,
    )
    texts.set(
      jsonLdContext,
      needed === jsonLdContext.url
        ? JSON.stringify(json)
            .slice(1, -1)
            .replace(/^(?=.)/, ',')
        : undefined,
    )
  }
  return texts.get(jsonLdContext)
}

export const jsonLd = {
  mediaType: 'application/ld+json',
  name: 'jsonld',
  label: 'JSON-LD',
  rdf: true,
  read,
  write: (document) =>
    (document.node.entries.length > MANY_PROPERTIES ? writeWide : write)(document),
} satisfies Format

export const mergePatch: Format = { mediaType: 'application/merge-patch+json', read }
